// The times that versions have, and their text. All functions are thread-safe, and none depends on
// the process's time zone or locale.
#pragma once

#include <chrono>
#include <string>
#include <string_view>

namespace gspdb {

/// A moment from the year 1678 to 2261.
using Time = std::chrono::sys_time<std::chrono::nanoseconds>;

/// What a date means if it has no time of day.
enum class DateAlone { start_of_day, end_of_day };

/// Reads ISO 8601, in UTC unless it has an offset, or `@` and Unix seconds. A time outside those
/// years gives Time::min() or Time::max(), which no version can have. Throws invalid_argument.
Time parse_time(std::string_view text, DateAlone date = DateAlone::start_of_day);

/// Reads a length of time, such as "7d" or "1.5h". The units are ms, s, min, h, d and w. Throws
/// invalid_argument.
std::chrono::nanoseconds parse_duration(std::string_view text);

/// Such as "2020-05-01T12:00:00Z", with a fraction of a second if there is one.
std::string time_text(Time time);

}  // namespace gspdb
