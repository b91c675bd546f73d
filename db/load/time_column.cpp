#include "db/load/time_column.hpp"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/support/message.hpp"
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
};

TimeColumn::TimeColumn(std::optional<TimeFormat> format) : format_(format) {
  for (const DateOrder order : kDateOrders) orders_[order] = format == kFormatOfOrder[order];
  if (orders_.none()) orders_.set();
}

std::int64_t TimeColumn::add_text(std::string_view text, std::uint64_t line) {
  if (text.empty()) throw BadInput{"the time is missing"};
  if (const std::optional<Decimal> number = Decimal::read(text)) {
    if (!format_ && has_lost_digits(text))
      throw BadInput{
          "the time " + excerpt(text) +
          " has probably been rounded; save it in full, or pass " OPTION("--time-format")};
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
                 (format_ ? OPTION("--time-format") " says" : "the dates before it")};
}

void TimeColumn::fail(const Entry& entry, const std::string& cause) const {
  const auto index = static_cast<std::size_t>(&entry - entries_.data());
  const auto later =
      std::ranges::find_if(sources_, [&](const auto& source) { return source.first > index; });
  throw std::prev(later)->second.error(entry.line, {cause});
}

Time TimeColumn::settle_date(const Entry& entry) const {
  constexpr std::array kNames{"ymd", "dmy", "mdy"};
  const auto& readings = open_dates_[static_cast<std::size_t>(entry.value)];
  const DateOrder first =
      *std::ranges::find_if(kDateOrders, [&](DateOrder order) { return orders_[order]; });
  for (const DateOrder other : kDateOrders) {
    if (!orders_[other] || readings[other] == readings[first]) continue;
    fail(entry,
         fmt::format("the date may be {} or {}, and no row tells which; pass " OPTION(
                         "--time-format {}") " or " OPTION("--time-format {}"),
                     time_text(readings[first]).substr(0, 10),
                     time_text(readings[other]).substr(0, 10), kNames[first], kNames[other]));
  }
  return readings[first];
}

Time TimeColumn::settle_number(const Entry& entry, TimeFormat format) const {
  const Decimal number{entry.value, entry.billionths};
  if (format == TimeFormat::ymd) {
    constexpr std::array kExamples{"20200531", "31052020", "05312020"};
    const std::optional<Time> date = date_in_digits(number.whole, digit_form_);
    if (!date || number.billionths != 0)
      fail(entry, fmt::format("{} spells no date, as {} does", number.whole,
                              kExamples[digit_form_.order]));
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
  Numbers numbers;
  for (const Entry& entry : entries_) {
    if (entry.kind != Kind::number) continue;
    if (numbers.smallest == nullptr) numbers.smallest = numbers.largest = &entry;
    if (std::abs(entry.value) < std::abs(numbers.smallest->value)) numbers.smallest = &entry;
    if (std::abs(entry.value) > std::abs(numbers.largest->value)) numbers.largest = &entry;
  }
  return numbers;
}

// From 1800 to 2199.
bool TimeColumn::all_spell_dates(DigitForm form) const {
  constexpr Time kEarliest = std::chrono::sys_days(std::chrono::year(1800) / 1 / 1);
  constexpr Time kTooLate = std::chrono::sys_days(std::chrono::year(2200) / 1 / 1);
  return std::ranges::all_of(entries_, [&](const Entry& entry) {
    if (entry.kind != Kind::number) return true;
    const Time date = date_in_digits(entry.value, form).value_or(kTooLate);
    return entry.billionths == 0 && date >= kEarliest && date < kTooLate;
  });
}

// Decides whether the years have their century. Returns false if the numbers fit neither way.
bool TimeColumn::choose_digit_form(DateOrder order, std::optional<std::string>& doubt) {
  const Entry& example = *survey_numbers().largest;
  const bool fits_long = all_spell_dates({order, true});
  const bool fits_short = example.value > 9999 && all_spell_dates({order, false});
  digit_form_ = {order, fits_long || !fits_short};
  // Eight digits are hardly ever a short date and an hour.
  if (fits_long && fits_short && example.value < 1'000'000) {
    doubt = fmt::format(
        "the time {} was taken for {}, and not for {}; if that is wrong, write the dates in full",
        example.value, time_text(*date_in_digits(example.value, digit_form_)).substr(0, 7),
        time_text(*date_in_digits(example.value, {order, false})).substr(0, 10));
  }
  return fits_long || fits_short;
}

TimeFormat TimeColumn::judge_numbers(std::optional<std::string>& doubt) {
  const auto [smallest, largest] = survey_numbers();
  if (smallest == nullptr) return TimeFormat::s;
  const std::int64_t least = std::abs(smallest->value);
  const std::int64_t most = std::abs(largest->value);
  if (format_) {
    const auto* order = std::ranges::find(kFormatOfOrder, *format_);
    if (order == kFormatOfOrder.end()) return *format_;
    // Unix times may stand among dates whose day or month comes first.
    if (choose_digit_form(kDateOrders[order - kFormatOfOrder.begin()], doubt) ||
        format_ == TimeFormat::ymd || least < kUnixUnits[0].least)
      return TimeFormat::ymd;
    digit_form_ = {};
  }
  const auto ask = [&](const Entry& entry, std::string_view problem, std::string_view format,
                       std::string_view others) {
    fail(entry, fmt::format("the time {} {}; pass " OPTION("--time-format {}") ", or {}",
                            entry.value, problem, format, others));
  };
  const std::size_t digits = std::to_string(most).size();
  if (std::to_string(least).size() == digits && all_spell_dates({})) {
    if (digits == 8 || digits == 14) return TimeFormat::ymd;
    ask(*smallest, "may spell a date, or be a Unix time", "ymd", "s or ms");
  }
  if (least >= 20'000 && most < 80'000)  // The years 1954 to 2119.
    ask(*smallest, "may be a spreadsheet's count of days, or Unix seconds", "excel", "s");
  if (digits == 8 && least >= 18'000'000 && most < 22'000'000)
    ask(*smallest, "may spell a date, though some of the others spell none", "ymd", "s");
  if (most < 100 * kUnixUnits[0].least) {
    if (least < kUnixUnits[0].least) {
      doubt = fmt::format(
          "the time {} was taken for Unix seconds, which makes it {}; if it has another unit or "
          "spells a date, pass " OPTION("--time-format"),
          smallest->value, time_text(settle_number(*smallest, TimeFormat::s)));
    }
    return TimeFormat::s;
  }
  for (const UnixUnit& unit : kUnixUnits) {
    if (most < unit.least || most / 100 >= unit.least) continue;
    if (least < unit.least)
      ask(*smallest, fmt::format("seems to have another unit than {}", largest->value), "s",
          "ms, us or ns");
    return unit.format;
  }
  ask(*largest, "is in no usual unit", "s", "ms, us or ns");
  return TimeFormat::s;
}

std::optional<std::string> TimeColumn::settle() {
  std::optional<std::string> doubt;
  format_of_numbers_ = judge_numbers(doubt);
  return doubt;
}

Time TimeColumn::unchecked_time(const Entry& entry) const {
  if (entry.kind == Kind::number) return settle_number(entry, format_of_numbers_);
  return entry.kind == Kind::open_date ? settle_date(entry) : Time(Time::duration(entry.value));
}

Time TimeColumn::time(std::int64_t index) const {
  constexpr Time kEarliest = std::chrono::sys_days(std::chrono::year(1678) / 1 / 1);
  const Entry& entry = entries_[static_cast<std::size_t>(index)];
  const Time time = unchecked_time(entry);
  if (time < kEarliest || !is_in_range(time)) fail(entry, std::string("the time ") + kOutOfRange);
  return time;
}

Time TimeColumn::end(std::int64_t index, Time start) const {
  const Entry& entry = entries_[static_cast<std::size_t>(index)];
  if (unchecked_time(entry) == Time::max()) return Time::max();
  const Time end = time(index);
  if (end < start) {
    fail(entry,
         fmt::format(
             "the row ends at {}, before it starts at {}; leave the end empty if it has none",
             time_text(end), time_text(start)));
  }
  return end;
}

std::pair<std::int64_t, std::int32_t> TimeColumn::order(std::int64_t index) const {
  const Entry& entry = entries_[static_cast<std::size_t>(index)];
  if (entry.kind != Kind::open_date) return {entry.value, entry.billionths};
  return {settle_date(entry).time_since_epoch().count(), 0};
}

}  // namespace gspdb::io
