// Cutting a row into fields, with CSV's quoting.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace gspdb::io {

// As a delimiter, any run of spaces and tabs.
inline constexpr char kBlanks = ' ';

constexpr bool is_blank(char byte) { return byte == ' ' || byte == '\t'; }
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
// Whether `text`, in any case, is one of the `words`, which are in lower case.
bool is_one_of(std::string_view text, std::initializer_list<std::string_view> words);

// Whether the line is STATIC, DYNAMIC, STATIC GRAPH or DYNAMIC GRAPH.
bool is_workload_kind_line(std::string_view line);

// Whether the name starts with an escape such as %C3, which no comment would.
bool starts_with_url_escape(std::string_view text);

struct Field {
  std::string_view text;  // Without its quotes, or the blanks around it.
  bool quoted = false;
  bool spans_lines = false;

  // Whether it opens a comment or an attribute dictionary, if it stands after the two ids.
  [[nodiscard]] bool starts_remark() const {
    return !quoted && (text.starts_with('#') || text.starts_with('{'));
  }
};

// Reusable, so that a row allocates nothing.
class Row {
 public:
  enum class Outcome { whole, open_quote };

  // A row keeps no more fields than this, unless its ids come later still. The last that it keeps
  // stands for all the rest. A field takes far more memory than its text may.
  static constexpr std::size_t kMostFields = std::size_t{1} << 16;

  // From now on a field after the ids may also be written as name="text", and keeps those quotes.
  void allow_named_fields() { has_named_fields_ = true; }

  // Splits the row at the start of `text`, which must end in a line end. Quoted fields may span
  // lines unless the delimiter is kBlanks. Quotes mean nothing in a remark from field `ids_end` on.
  // Empty fields at the end are dropped.
  Outcome split(std::string_view text, char delimiter, std::size_t ids_end = 2);

  [[nodiscard]] std::size_t size() const { return fields_.size(); }
  // With the empty fields at the end.
  [[nodiscard]] std::size_t width() const { return width_; }
  const Field& operator[](std::size_t index) const { return fields_[index]; }
  // Empty past the last field.
  [[nodiscard]] std::string_view text(std::size_t index) const {
    return index < size() ? fields_[index].text : std::string_view();
  }
  // Forgets the fields from this one on.
  void cut_at(std::size_t index) { fields_.resize(std::min(index, size())); }
  // A field's text without the quotes around it, and with those in it single. It lasts until the
  // next split().
  std::string_view unquote(std::string_view text) {
    const bool is_quoted = text.size() > 1 && text.starts_with('"') && text.ends_with('"');
    return is_quoted ? unescape(text.substr(1, text.size() - 2)) : text;
  }
  // Of the row that was split, with its line end.
  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  [[nodiscard]] std::uint64_t lines() const { return lines_; }

 private:
  const char* take_quoted(const char* quote, const char* end, char delimiter);
  static const char* skip_named_value(const char* at, const char* end);
  void keep(const Field& field);
  std::string_view unescape(std::string_view text);

  std::vector<Field> fields_;
  std::deque<std::string> unescaped_;
  bool has_named_fields_ = false;
  std::size_t most_fields_ = 0;
  std::size_t width_ = 0;
  std::size_t bytes_ = 0;
  std::uint64_t lines_ = 0;
};

}  // namespace gspdb::io
