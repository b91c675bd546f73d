// What the formats share that number their nodes and declare their size.
#pragma once

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/sample.hpp"
#include "db/load/batch.hpp"

namespace gspdb::io {

// The blank-separated words of one line.
class Words {
 public:
  explicit Words(std::string_view line) : rest_(trim(line)) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  std::string_view next() {
    const std::string_view word(rest_.begin(), std::ranges::find_if(rest_, is_blank));
    rest_ = trim(rest_.substr(word.size()));
    return word;
  }
  std::uint64_t integer() {
    if (done()) throw BadInput{"the line has too few numbers"};
    return read_integer(next(), "");
  }
  // Most are whole, and are then read here at once.
  Value weight() {
    const std::string_view text = next();
    std::uint32_t whole = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), whole);
    return error == std::errc() && end == text.end() ? Value::of(std::uint64_t{whole})
                                                     : Value::of(text, Value::Type::field);
  }
  std::uint64_t node(std::uint64_t node_count) {
    const std::uint64_t number = integer();
    if (number >= 1 && number <= node_count) return number;
    throw BadInput{fmt::format("node {} is outside the declared 1 to {}", number, node_count)};
  }

 private:
  std::string_view rest_;
};

inline void check_count(std::uint64_t found, std::uint64_t declared, std::string_view what) {
  if (found == declared) return;
  throw BadInput{fmt::format("the file declares {} {} and has {}{}", declared, what, found,
                             found < declared ? "; is it truncated?" : "")};
}

// The first line that is neither empty nor starts with `comment`.
inline std::string_view first_line(const Sample& sample, char comment) {
  for (const std::string& line : sample.lines) {
    if (!trim(line).empty() && !trim(line).starts_with(comment)) return line;
  }
  return {};
}

}  // namespace gspdb::io
