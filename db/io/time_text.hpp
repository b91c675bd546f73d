// Reading one date, time or length of time from text. docs/time.md lists the forms.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include <gspdb/time.hpp>

namespace gspdb::io {

// A number with up to nine decimals. Its two parts have the same sign.
struct Decimal {
  // Nothing if the text is no such number.
  static std::optional<Decimal> read(std::string_view text);
  // So many units, or the least or greatest length if that is too long.
  [[nodiscard]] std::chrono::nanoseconds times(std::chrono::nanoseconds unit) const;

  std::int64_t whole = 0;
  std::int32_t billionths = 0;
};

enum DateOrder : std::size_t { kYearFirst, kDayFirst, kMonthFirst };
inline constexpr std::array kDateOrders{kYearFirst, kDayFirst, kMonthFirst};

// A date, perhaps with a time of day and an offset; or `@` and Unix seconds.
struct DateText {
  // Throws BadInput unless some reading is possible.
  static DateText read(std::string_view text);

  // By order; nothing for an impossible one. Out of range, they are Time::min() or Time::max().
  std::array<std::optional<Time>, kDateOrders.size()> readings;
  bool shows_order = false;  // If so, all readings are the same.
  bool has_day = true;       // Otherwise it names a month, and is its first day.
  bool has_time_of_day = false;
};

// How digits alone spell a date, which the hour, the minute and the second may follow.
struct DigitForm {
  DateOrder order = kYearFirst;
  bool has_century = true;  // If it comes first, the month and the day may be left out too.
};

// Nothing if they spell none.
std::optional<Time> date_in_digits(std::int64_t digits, DigitForm form = {});

// Whether the field goes on with a time that blanks have cut in two, as "12:30" or "PM" does. The
// field that `follows` may tell, and an offset counts only after a time of day.
bool continues_time(std::string_view so_far, std::string_view field, std::string_view follows);

constexpr bool is_in_range(Time time) { return time != Time::min() && time != Time::max(); }
inline constexpr const char* kOutOfRange = "is not within the years 1678 to 2261";

}  // namespace gspdb::io
