#include "db/io/time_column.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

using namespace std::chrono_literals;

constexpr std::array kFormatOfOrder{TimeFormat::ymd, TimeFormat::dmy, TimeFormat::mdy};

// A Unix time from 1973 to 2261 is this large, or up to a hundred times as large. No number is so
// in two units.
struct UnixUnit {
  TimeFormat format;
  std::chrono::nanoseconds length;
  std::int64_t least;
};
constexpr std::array<UnixUnit, 4> kUnixUnits{{{TimeFormat::s, 1s, 100'000'000},
                                              {TimeFormat::ms, 1ms, 100'000'000'000},
                                              {TimeFormat::us, 1us, 100'000'000'000'000},
                                              {TimeFormat::ns, 1ns, 100'000'000'000'000'000}}};

// Spreadsheets and awk write a long number as 1.58834E+12.
bool has_lost_digits(std::string_view number) {
  const std::size_t mark = number.find_first_of("eE");
  const std::optional<Decimal> exponent =
      mark == std::string_view::npos ? std::nullopt : Decimal::read(number.substr(mark + 1));
  return exponent && exponent->whole + 2 > static_cast<std::int64_t>(mark);
}

}  // namespace

// What the plain numbers among the times have in common.
struct TimeColumn::Numbers {
  const Entry* smallest = nullptr;  // Signs aside.
  const Entry* largest = nullptr;
  bool all_spell_dates = true;  // From 1800 to 2199.
};

TimeColumn::TimeColumn(std::optional<TimeFormat> format) : format_(format) {
  for (const DateOrder order : kDateOrders) orders_[order] = format == kFormatOfOrder[order];
  if (orders_.none()) orders_.set();
}

std::int64_t TimeColumn::add(std::string_view text, std::uint64_t line) {
  if (const std::optional<Decimal> number = Decimal::read(text)) {
    if (!format_ && has_lost_digits(text))
      throw BadInput{"the time " + excerpt(text) +
                     " has probably been rounded; save it in full, or pass --time-format"};
    return add(*number, line);
  }
  const DateText date = DateText::read(text);
  if (date.shows_order)
    return keep({date.readings[0].value().time_since_epoch().count(), 0, Kind::known, line});
  auto& readings = open_dates_.emplace_back();
  for (const DateOrder order : kDateOrders) {
    readings[order] = date.readings[order].value_or(Time());
    if (!date.readings[order]) orders_.reset(order);
  }
  if (orders_.any()) return keep({std::ssize(open_dates_) - 1, 0, Kind::open_date, line});
  throw BadInput{excerpt(text) + " has its day, month and year in another order than " +
                 (format_ ? "--time-format says" : "the dates before it")};
}

void TimeColumn::fail(const Entry& entry, const std::string& cause) const {
  const auto index = static_cast<std::size_t>(&entry - entries_.data());
  const auto later =
      std::ranges::find_if(files_, [&](const auto& file) { return file.first > index; });
  throw Error(ErrorCode::bad_input,
              fmt::format("{}:{}: {}", printable(std::prev(later)->second), entry.line, cause));
}

Time TimeColumn::settle_date(const Entry& entry) const {
  constexpr std::array kNames{"ymd", "dmy", "mdy"};
  const auto& readings = open_dates_[static_cast<std::size_t>(entry.value)];
  const DateOrder first =
      *std::ranges::find_if(kDateOrders, [&](DateOrder order) { return orders_[order]; });
  for (const DateOrder other : kDateOrders) {
    if (!orders_[other] || readings[other] == readings[first]) continue;
    fail(entry,
         fmt::format("the date may be {} or {}, and no row tells which; pass --time-format "
                     "{} or --time-format {}",
                     time_text(readings[first]).substr(0, 10),
                     time_text(readings[other]).substr(0, 10), kNames[first], kNames[other]));
  }
  return readings[first];
}

Time TimeColumn::settle_number(const Entry& entry, TimeFormat format) const {
  const Decimal number{entry.value, entry.billionths};
  if (format == TimeFormat::ymd) {
    const std::optional<Time> date = date_in_digits(number.whole);
    if (!date || number.billionths != 0)
      fail(entry, fmt::format("{} spells no date, as 20200501 does", number.whole));
    return *date;
  }
  if (format == TimeFormat::excel) {
    constexpr std::int64_t kDaysUpTo1970 = 25569;
    constexpr std::int64_t kFarDays = 1'000'000;
    const std::int64_t days = std::clamp(number.whole, -kFarDays, kFarDays) - kDaysUpTo1970;
    const Time time(Decimal{days, number.billionths}.times(24h));
    // A fraction of a day is never exact, and spreadsheets show no less than a millisecond.
    return is_in_range(time) ? Time(std::chrono::round<std::chrono::milliseconds>(time)) : time;
  }
  return Time(number.times(std::ranges::find(kUnixUnits, format, &UnixUnit::format)->length));
}

TimeColumn::Numbers TimeColumn::survey_numbers() const {
  constexpr Time kEarliest = std::chrono::sys_days(std::chrono::year(1800) / 1 / 1);
  constexpr Time kTooLate = std::chrono::sys_days(std::chrono::year(2200) / 1 / 1);
  Numbers numbers;
  for (const Entry& entry : entries_) {
    if (entry.kind != Kind::number) continue;
    if (numbers.smallest == nullptr) numbers.smallest = numbers.largest = &entry;
    if (std::abs(entry.value) < std::abs(numbers.smallest->value)) numbers.smallest = &entry;
    if (std::abs(entry.value) > std::abs(numbers.largest->value)) numbers.largest = &entry;
    if (!numbers.all_spell_dates) continue;
    const Time date = date_in_digits(entry.value).value_or(kTooLate);
    numbers.all_spell_dates = entry.billionths == 0 && date >= kEarliest && date < kTooLate;
  }
  return numbers;
}

TimeFormat TimeColumn::judge_numbers(std::optional<std::string>& doubt) const {
  if (format_ && format_ != TimeFormat::dmy && format_ != TimeFormat::mdy) return *format_;
  const auto [smallest, largest, all_spell_dates] = survey_numbers();
  if (smallest == nullptr) return TimeFormat::s;
  const std::int64_t least = std::abs(smallest->value);
  const std::int64_t most = std::abs(largest->value);
  const auto ask = [&](const Entry& entry, std::string_view problem, std::string_view formats) {
    fail(entry,
         fmt::format("the time {} {}; pass --time-format {}", entry.value, problem, formats));
  };
  constexpr std::string_view kAnyUnit = "s, ms, us or ns";
  const std::size_t digits = std::to_string(most).size();
  if (all_spell_dates && std::to_string(least).size() == digits) {
    if (digits == 8 || digits == 14) return TimeFormat::ymd;
    ask(*smallest, "may spell a date, or be a Unix time", "ymd, or s or ms");
  }
  if (least >= 20'000 && most < 80'000)  // The years 1954 to 2119.
    ask(*smallest, "may be a spreadsheet's count of days, or Unix seconds", "excel, or s");
  if (digits == 8 && least >= 18'000'000 && most < 22'000'000)
    ask(*smallest, "may spell a date, though some of the others spell none", "ymd, or s");
  if (most < 100 * kUnixUnits[0].least) {
    if (least < kUnixUnits[0].least) {
      doubt = fmt::format(
          "the time {} was taken for Unix seconds, which makes it {}; if it has "
          "another unit, pass --time-format",
          smallest->value, time_text(settle_number(*smallest, TimeFormat::s)));
    }
    return TimeFormat::s;
  }
  for (const UnixUnit& unit : kUnixUnits) {
    if (most < unit.least || most / 100 >= unit.least) continue;
    if (least < unit.least)
      ask(*smallest, fmt::format("seems to have another unit than {}", largest->value), kAnyUnit);
    return unit.format;
  }
  ask(*largest, "is in no usual unit", kAnyUnit);
  return TimeFormat::s;
}

std::optional<std::string> TimeColumn::settle() {
  std::optional<std::string> doubt;
  format_of_numbers_ = judge_numbers(doubt);
  return doubt;
}

Time TimeColumn::time(std::int64_t index) const {
  const Entry& entry = entries_[static_cast<std::size_t>(index)];
  const Time time = entry.kind == Kind::number      ? settle_number(entry, format_of_numbers_)
                    : entry.kind == Kind::open_date ? settle_date(entry)
                                                    : Time(std::chrono::nanoseconds(entry.value));
  if (!is_in_range(time)) fail(entry, std::string("the time ") + kOutOfRange);
  return time;
}

}  // namespace gspdb::io
