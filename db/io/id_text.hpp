// Reading one node id from text.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/types.hpp>

#include "storage/poison.hpp"

namespace gspdb::io {

struct IdText {
  enum class Kind {
    integer,
    leading_zeros,  // A name, so that 007 and 7 stay apart.
    bad_number,     // Negative, fractional, too large or rounded; `flaw` says which.
    word,
  };

  // Takes 10, +10, 10.0 and 1.0e+01 alike.
  static IdText classify(std::string_view text);

  Kind kind = Kind::word;
  std::uint64_t value = 0;
  const char* flaw = "is not an integer";
};

inline bool is_number(std::string_view text) {
  return IdText::classify(text).kind != IdText::Kind::word;
}

// Whether it is a number with a decimal point, as weights are and the ends of names rarely are.
inline bool is_fractional(std::string_view text) {
  return text.find('.') != std::string_view::npos && is_number(text);
}

// Whether it is how a database, a spreadsheet, R or Python writes "no value".
bool marks_missing_value(std::string_view text);

// Takes the ids of some rows. They are integers if at least half of the rows have no word, and none
// has leading zeros.
IdKind kind_of_ids(std::span<const std::vector<std::string>> rows);

// Whether it is a date, a time of day, or both.
bool is_time(std::string_view text);

// Throws BadInput, with `advice` after the cause.
std::uint64_t read_integer(std::string_view text, std::string_view advice);

// The fast path for plain decimal ids. Returns the end of the digits, or null if they are not
// plainly an id. It reads up to 8 bytes past them.
inline const char* read_digits(const char* at, std::uint64_t& value) {
  auto bytes = storage::load_overrunning<std::uint64_t>(at);
  bytes ^= 0x3030303030303030U;
  const std::uint64_t non_digits = ((bytes + 0x0606060606060606U) | bytes) & 0xF0F0F0F0F0F0F0F0U;
  const unsigned digits = static_cast<unsigned>(std::countr_zero(non_digits)) / 8;
  if (digits == 0 || (*at == '0' && digits > 1)) return nullptr;
  // Eight digits at once: pairs, then fours, then all.
  bytes <<= 64 - 8 * digits;
  bytes = (bytes * (10 * 0x100 + 1) >> 8U) & 0x00FF00FF00FF00FFU;
  bytes = (bytes * (100 * 0x10000 + 1) >> 16U) & 0x0000FFFF0000FFFFU;
  value = bytes * (10'000 * 0x100000000U + 1) >> 32U;
  const char* end = at + digits;
  if (digits < 8) return end;
  constexpr int kDigitsThatAlwaysFit = 19;
  for (; *end >= '0' && *end <= '9'; ++end) value = value * 10 + static_cast<unsigned>(*end - '0');
  return end - at <= kDigitsThatAlwaysFit ? end : nullptr;
}

// Checks names, and converts those that are not UTF-8 from Windows-1252.
class NameDecoder {
 public:
  // Valid until the next call. Throws BadInput.
  std::string_view decode(std::string_view text);

 private:
  std::string converted_;
  bool saw_utf8_ = false;
  bool saw_windows_1252_ = false;
};

}  // namespace gspdb::io
