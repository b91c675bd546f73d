#include "db/support/message.hpp"

#include <algorithm>

namespace gspdb {

std::vector<MessagePart> parts_of(std::string_view marked) {
  constexpr std::string_view kOpening = "\x02--";
  std::vector<MessagePart> parts;
  while (!marked.empty()) {
    const std::size_t begin = marked.find(kOpening);
    const std::size_t end = marked.find('\x03', begin);
    const bool has_option = end != std::string_view::npos;
    parts.push_back({std::string(has_option ? marked.substr(0, begin) : marked)});
    if (!has_option) break;
    const std::string text(marked.substr(begin + 1, end - begin - 1));
    const std::size_t space = std::min(text.find(' '), text.size());
    parts.push_back(
        {text, text.substr(2, space - 2), text.substr(std::min(space + 1, text.size()))});
    marked.remove_prefix(end + 1);
  }
  return parts;
}

std::string without_marks(std::string_view marked) {
  std::string text;
  for (const MessagePart& part : parts_of(marked)) text += part.text;
  return text;
}

std::string with_marks(const Error& error) {
  std::string marked;
  for (const MessagePart& part : error.parts())
    marked += part.option.empty() ? part.text : '\x02' + part.text + '\x03';
  return marked;
}

Error::Error(ErrorCode code, const std::string& message)
    : std::runtime_error(without_marks(message)),
      code_(code),
      parts_(std::make_shared<const std::vector<MessagePart>>(parts_of(message))) {}

}  // namespace gspdb
