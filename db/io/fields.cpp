#include "db/io/fields.hpp"

#include <algorithm>
#include <cctype>
#include <cstring>

#include "db/io/text_source.hpp"

namespace gspdb::io {
namespace {

bool ends_field(char byte, char delimiter) {
  return byte == delimiter || is_line_end(byte) || (delimiter == kBlanks && byte == '\t');
}

const char* skip_padding(const char* at, char delimiter) {
  while (*at == ' ' || (*at == '\t' && delimiter != '\t')) ++at;
  return at;
}

std::uint64_t count_line_ends(std::string_view text) {
  std::uint64_t count = 0;
  for (std::size_t index = 0; index < text.size(); ++index) {
    count += is_line_end(text[index]) && !text.substr(index).starts_with("\r\n") ? 1 : 0;
  }
  return count;
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& byte : lowered) {
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  }
  return lowered;
}

bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](std::string_view word) {
    return word.size() == text.size() && (word[0] | ' ') == (text[0] | ' ') &&
           word == lower_case(text);
  });
}

bool is_workload_kind_line(std::string_view line) {
  std::string words = lower_case(trim(line.substr(0, 64)));
  words.erase(words.find_last_not_of(",;|") + 1);  // As a spreadsheet pads it.
  return words == "static" || words == "dynamic" || words == "static graph" ||
         words == "dynamic graph";
}

bool starts_with_url_escape(std::string_view text) {
  const auto is_hex = [](char byte) {
    return std::isxdigit(static_cast<unsigned char>(byte)) != 0;
  };
  if (text.size() < 3 || text[0] != '%' || !is_hex(text[1]) || !is_hex(text[2])) return false;
  // Words such as "%added" start with two hexadecimal letters too.
  return text[1] < 'a' || text[2] < 'a' || text.substr(3).starts_with('%');
}

std::string_view Row::unescape(std::string_view text) {
  std::string& plain = unescaped_.emplace_back();
  for (std::size_t index = 0; index < text.size(); index += text[index] == '"' ? 2 : 1) {
    plain += text[index];
  }
  return plain;
}

void Row::keep(const Field& field) {
  if (fields_.size() < most_fields_) return fields_.push_back(field);
  if (!field.text.empty()) fields_.back() = field;
}

// Returns the end of the field; or `quote` if it only starts with a quoted word, as some titles do,
// and is to be taken literally; or null if the quote is never closed.
const char* Row::take_quoted(const char* quote, const char* end, char delimiter) {
  if (delimiter == kBlanks) end = std::find_if(quote, end, is_line_end);
  bool has_escapes = false;
  const char* closing = std::find(quote + 1, end, '"');
  for (; closing != end && closing[1] == '"'; closing = std::find(closing + 2, end, '"')) {
    has_escapes = true;
  }
  if (closing == end) return nullptr;
  const std::string_view inner(quote + 1, closing);
  const std::uint64_t line_ends = count_line_ends(inner);
  const char* next = delimiter == kBlanks ? closing + 1 : skip_padding(closing + 1, delimiter);
  if (!ends_field(*next, delimiter)) return quote;
  keep({has_escapes && fields_.size() < most_fields_ ? unescape(inner) : inner, true,
        line_ends != 0});
  lines_ += line_ends;
  return next;
}

// If the field is name="text", returns its closing quote, or null if its line has none.
const char* Row::skip_named_value(const char* at, const char* end) {
  const char* sign = at;
  while (*sign >= 'a' && *sign <= 'z') ++sign;
  if (sign == at || sign[0] != '=' || sign[1] != '"') return at;
  end = std::find_if(sign, end, is_line_end);
  const char* closing = std::find(sign + 2, end, '"');
  while (closing != end && closing[1] == '"') closing = std::find(closing + 2, end, '"');
  return closing == end ? nullptr : closing;
}

Row::Outcome Row::split(std::string_view text, char delimiter, std::size_t ids_end) {
  const char* end = text.data() + text.size();
  fields_.clear();
  if (!unescaped_.empty()) unescaped_.clear();
  lines_ = 1;
  most_fields_ = std::max(kMostFields, ids_end + 1);
  const char* at = text.data();
  for (bool in_remark = false;; ++at) {
    const char* start = at = skip_padding(at, delimiter);
    if (*at == '"' && !in_remark) at = take_quoted(at, end, delimiter);
    if (at == nullptr) return Outcome::open_quote;
    if (at == start) {
      if (has_named_fields_ && !in_remark && fields_.size() >= ids_end)
        at = skip_named_value(at, end);
      if (at == nullptr) return Outcome::open_quote;
      while (!ends_field(*at, delimiter)) ++at;
      const char* last = at;
      while (last != start && is_blank(last[-1])) --last;
      keep({{start, last}});
      in_remark = in_remark || (fields_.size() > ids_end && fields_.back().starts_remark());
    }
    if (is_line_end(*at)) break;
  }
  width_ = fields_.size();
  while (!fields_.empty() && fields_.back().text.empty()) fields_.pop_back();
  bytes_ = after_line_end(at, end) - text.data();
  return Outcome::whole;
}

}  // namespace gspdb::io
