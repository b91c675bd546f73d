#include "db/load/text_table/dictionary.hpp"

namespace gspdb::io {
namespace {

// Removes from `text`, and returns, what comes before the first of the `marks` that stands outside
// of quotes and brackets.
std::string_view take_until(std::string_view& text, std::string_view marks) {
  std::size_t end = 0;
  char quote = 0;
  for (int depth = 0; end < text.size(); ++end) {
    const char byte = text[end];
    if (quote != 0) {
      end += byte == '\\' ? 1 : 0;
      if (byte == quote) quote = 0;
    } else if (depth == 0 && marks.find(byte) != std::string_view::npos) {
      break;
    } else if (byte == '\'' || byte == '"') {
      quote = byte;
    } else {
      depth += (byte == '{' || byte == '[' || byte == '(' ? 1 : 0) -
               (byte == '}' || byte == ']' || byte == ')' ? 1 : 0);
    }
  }
  const std::string_view taken = trim(text.substr(0, end));
  text.remove_prefix(std::min(end + 1, text.size()));
  return taken;
}

std::string_view bare(std::string_view text) {
  // NumPy 2 shows a number as np.float64(2.5).
  if (text.starts_with("np.") && text.ends_with(')')) {
    text.remove_suffix(1);
    text = text.substr(text.find('(') + 1);
  }
  const bool is_quoted =
      text.size() > 1 && (text[0] == '\'' || text[0] == '"') && text.back() == text[0];
  return is_quoted ? text.substr(1, text.size() - 2) : text;
}

}  // namespace

std::optional<std::size_t> find_dictionary(const Row& row) {
  for (std::size_t field = 2; field < row.size(); ++field) {
    if (!row[field].starts_remark()) continue;
    const bool is_dictionary = row.text(field).starts_with('{') && !row[row.size() - 1].quoted;
    return is_dictionary ? std::optional(field) : std::nullopt;
  }
  return std::nullopt;
}

void read_dictionary(const Row& row, std::size_t first, std::vector<DictionaryEntry>& entries) {
  entries.clear();
  std::string_view rest(row.text(first).data() + 1, row.text(row.size() - 1).end());
  for (std::string_view text = take_until(rest, "}"); !text.empty();) {
    const std::string_view key = bare(take_until(text, ":"));
    entries.push_back({key, bare(take_until(text, ","))});
  }
}

}  // namespace gspdb::io
