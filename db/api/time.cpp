#include <gspdb/time.hpp>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/fields.hpp"
#include "db/io/time_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {

Time parse_time(std::string_view text, DateAlone date) try {
  const io::DateText read = io::DateText::read(io::trim(text));
  if (!read.shows_order)
    throw io::BadInput{excerpt(text) + " must have its year first, as 2020-05-01 does"};
  if (!read.has_day) throw io::BadInput{excerpt(text) + " has no day, as 2020-05-01 does"};
  const Time time = read.readings[0].value();
  if (read.has_time_of_day || date == DateAlone::start_of_day || !io::is_in_range(time))
    return time;
  return time + std::chrono::days(1) - Time::duration(1);
} catch (const io::BadInput& problem) {
  throw Error(ErrorCode::invalid_argument, problem.cause);
}

std::chrono::nanoseconds parse_duration(std::string_view text) {
  using namespace std::chrono_literals;
  const std::size_t start = std::min(text.find_first_not_of("0123456789."), text.size());
  const std::optional<io::Decimal> count = io::Decimal::read(text.substr(0, start));
  const auto is = [&](std::initializer_list<std::string_view> names) {
    // A capital M means months to many.
    return text.substr(start) != "M" && io::is_one_of(io::trim(text.substr(start)), names);
  };
  const std::chrono::nanoseconds unit = is({"ms"})                              ? 1ms
                                        : is({"s", "sec", "second", "seconds"}) ? 1s
                                        : is({"m", "min", "minute", "minutes"}) ? 1min
                                        : is({"h", "hour", "hours"})            ? 1h
                                        : is({"d", "day", "days"})              ? 24h
                                        : is({"w", "week", "weeks"})            ? 7 * 24h
                                                                                : 0ns;
  if (count && count->times(unit) > 0ns) return count->times(unit);
  throw Error(ErrorCode::invalid_argument,
              excerpt(text) + " is not a length of time such as 90s, 15min, 12h, 30d or 2w");
}

std::string time_text(Time time) {
  namespace chrono = std::chrono;
  const auto second = chrono::floor<chrono::seconds>(time);
  const auto day = chrono::floor<chrono::days>(second);
  const chrono::year_month_day date(day);
  const chrono::hh_mm_ss clock(second - day);
  constexpr std::int64_t kBillion = 1'000'000'000;
  std::string fraction =
      fmt::format(".{:09}", (time.time_since_epoch().count() % kBillion + kBillion) % kBillion);
  while (fraction.ends_with("000")) fraction.resize(fraction.size() - 3);
  return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}{}Z", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     fraction == "." ? "" : fraction);
}

}  // namespace gspdb
