#include "db/io/time_text.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/fields.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

namespace chrono = std::chrono;

constexpr std::int64_t kBillion = 1'000'000'000;

// Reads a text from left to right.
class TimeScanner {
 public:
  explicit TimeScanner(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool is_done() const { return rest_.empty(); }
  [[nodiscard]] char next() const { return rest_.empty() ? '\0' : rest_.front(); }
  bool skip_one_of(std::string_view marks) {
    const bool is_there = !rest_.empty() && std::ranges::count(marks, next()) != 0;
    rest_.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }
  // Also the space without a break, and the narrow one, that some systems put before "PM".
  void skip_blanks() {
    for (const std::string_view blank : {"\xC2\xA0", "\xE2\x80\xAF"})
      rest_.remove_prefix(rest_.starts_with(blank) ? blank.size() : 0);
    while (skip_one_of(" \t")) {
    }
  }
  std::string_view digits(std::size_t most = SIZE_MAX) {
    return take_while([](char byte) { return byte >= '0' && byte <= '9'; }, most);
  }
  std::string_view letters() { return take_while(is_letter); }
  // Whether it was "pm" or "p.m."; nothing if neither that nor "am" comes next.
  std::optional<bool> take_half_of_day() {
    if (!is_at_letter()) return std::nullopt;
    for (const std::string_view word : {"a.m.", "p.m.", "a.m", "p.m"}) {
      if (!is_one_of(rest_.substr(0, word.size()), {word})) continue;
      rest_.remove_prefix(word.size());
      return word[0] == 'p';
    }
    if (skip_word({"pm"})) return true;
    return skip_word({"am"}) ? std::optional(false) : std::nullopt;
  }
  [[nodiscard]] std::string_view rest() const { return rest_; }
  bool skip_word(std::initializer_list<std::string_view> words) {
    if (!is_at_letter()) return false;
    TimeScanner ahead = *this;
    const bool is_there = is_one_of(ahead.letters(), words);
    if (is_there) *this = ahead;
    return is_there;
  }

 private:
  static bool is_letter(char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }
  [[nodiscard]] bool is_at_letter() const { return is_letter(next()); }

  template <class Test>
  std::string_view take_while(const Test& test, std::size_t most = SIZE_MAX) {
    std::size_t count = 0;
    while (count < std::min(most, rest_.size()) && test(rest_[count])) ++count;
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  std::string_view rest_;
};

// Of at most nine digits.
int value_of(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

int billionths_of(std::string_view decimals) {
  int value = value_of(decimals.substr(0, 9));
  for (std::size_t place = decimals.size(); place < 9; ++place) value *= 10;
  return value;
}

// From 1, or 0 if the word is no English month.
int month_named(std::string_view word) {
  constexpr std::array<std::string_view, 12> kMonths{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  if (word.size() < 3) return 0;
  const std::string start = lower_case(word);
  for (std::size_t month = 0; month < kMonths.size(); ++month) {
    if (kMonths[month].starts_with(start)) return static_cast<int>(month) + 1;
  }
  return 0;
}

// One of the three parts of a date.
struct DatePart {
  static DatePart of(std::string_view digits) { return {value_of(digits), digits.size()}; }

  int value = 0;
  std::size_t digits = 0;  // 0 for the name of a month.
};
using DateParts = std::array<DatePart, 3>;

void skip_weekday(TimeScanner& text) {
  if (text.skip_word({"mon", "tue", "wed", "thu", "fri", "sat", "sun", "monday", "tuesday",
                      "wednesday", "thursday", "friday", "saturday", "sunday"})) {
    text.skip_one_of(",");
    text.skip_blanks();
  }
}

std::optional<DateParts> scan_date(TimeScanner& text) {
  skip_weekday(text);
  DateParts parts;
  for (DatePart& part : parts) {
    const bool is_first = &part == parts.data();
    if (!is_first) text.skip_one_of("-/.,"), text.skip_blanks();
    const std::string_view digits = text.digits(9);
    if (is_first && digits.size() == 8) {
      return DateParts{DatePart::of(digits.substr(0, 4)), DatePart::of(digits.substr(4, 2)),
                       DatePart::of(digits.substr(6))};
    }
    part = digits.empty() ? DatePart{month_named(text.letters())} : DatePart::of(digits);
    if (part.digits > 4 || (part.digits == 0 && part.value == 0)) return std::nullopt;
    if (part.digits != 0) text.skip_word({"st", "nd", "rd", "th"});
  }
  return parts;
}

// For 2020-05 and May 2020: the first day of that month.
std::optional<DateParts> scan_month(TimeScanner text) {
  const int named = month_named(text.letters());
  if (named != 0) text.skip_one_of(" -");
  const DatePart year = DatePart::of(text.digits(4));
  const DatePart month =
      named == 0 && text.skip_one_of("-/") ? DatePart::of(text.digits(2)) : DatePart{named};
  if (year.digits != 4 || month.value == 0 || !text.is_done()) return std::nullopt;
  return DateParts{year, month, {1, 1}};
}

// C, git and Twitter write the year after the time of day: Fri May 1 10:00:00 2020 -0700. This
// moves it to the date, and gives nothing for a text of any other form.
std::optional<std::string> with_year_in_date(std::string_view text) {
  TimeScanner scanner(text);
  skip_weekday(scanner);
  if (month_named(scanner.letters()) == 0) return std::nullopt;
  scanner.skip_blanks();
  scanner.digits(2);
  const std::string_view day = text.substr(0, text.size() - scanner.rest().size());
  const std::string_view rest = scanner.rest();
  if (rest.find(':') > 3) return std::nullopt;
  for (auto at = rest.find(' '); at != std::string_view::npos; at = rest.find(' ', at + 1)) {
    const std::string_view word = rest.substr(at + 1, rest.find(' ', at + 1) - at - 1);
    if (word.size() == 4 && TimeScanner(word).digits() == word)
      return fmt::format("{} {}{}{}", day, word, rest.substr(0, at), rest.substr(at + 5));
  }
  return std::nullopt;
}

std::optional<chrono::sys_days> day_of(const DateParts& parts, DateOrder order) {
  constexpr std::array<std::array<std::size_t, 3>, 3> kPlaces{{{0, 1, 2}, {2, 1, 0}, {2, 0, 1}}};
  const auto [year, month, day] =
      DateParts{parts[kPlaces[order][0]], parts[kPlaces[order][1]], parts[kPlaces[order][2]]};
  if ((year.digits != 2 && year.digits != 4) || month.digits > 2 || day.digits == 0 ||
      day.digits > 2)
    return std::nullopt;
  // Two digits are a year from 1969 to 2068, as in POSIX.
  const int century = year.digits == 4 ? 0 : year.value < 69 ? 2000 : 1900;
  const chrono::year_month_day date{chrono::year(century + year.value),
                                    chrono::month(static_cast<unsigned>(month.value)),
                                    chrono::day(static_cast<unsigned>(day.value))};
  return date.ok() ? std::optional(chrono::sys_days(date)) : std::nullopt;
}

std::optional<chrono::nanoseconds> since_midnight(int hour, int minute, int second,
                                                  int billionths) {
  const bool is_midnight = hour == 24 && minute == 0 && second == 0 && billionths == 0;
  const bool is_leap = minute == 59 && second == 60;  // Unix time has it as the next second.
  if ((hour > 23 && !is_midnight) || minute > 59 || (second > 59 && !is_leap)) return std::nullopt;
  return chrono::hours(hour) + chrono::minutes(minute) + chrono::seconds(second) +
         chrono::nanoseconds(billionths);
}

std::optional<chrono::nanoseconds> scan_time_of_day(TimeScanner& text) {
  std::array<int, 3> parts{};
  std::size_t count = 0;
  for (; count < parts.size(); ++count) {
    const bool is_promised = count == 0 || text.skip_one_of(":");
    const std::string_view digits = text.digits(2);
    if (digits.empty() && !is_promised) break;
    if (digits.size() < (count == 0 ? 1 : 2)) return std::nullopt;
    parts[count] = value_of(digits);
  }
  const int billionths = count == 3 && text.skip_one_of(".,") ? billionths_of(text.digits()) : 0;
  text.skip_blanks();
  if (const std::optional<bool> is_pm = text.take_half_of_day()) {
    if (parts[0] == 0 || parts[0] > 12) return std::nullopt;
    parts[0] = parts[0] % 12 + (*is_pm ? 12 : 0);
  }
  return since_midnight(parts[0], parts[1], parts[2], billionths);
}

// The zone's name may follow an offset, as in (PDT) or [Europe/Paris], and adds nothing.
void skip_zone_name(TimeScanner& text) {
  text.skip_blanks();
  const bool is_enclosed = text.skip_one_of("([");
  while (!text.letters().empty() && text.skip_one_of(is_enclosed ? "/_- " : "/_-")) {
  }
  text.skip_one_of(")]");
}

// How far the time is ahead of UTC.
std::optional<chrono::minutes> scan_offset(TimeScanner& text) {
  text.skip_blanks();
  const bool names_utc = text.skip_word({"z", "utc", "gmt"});
  if (names_utc && text.next() == '[') skip_zone_name(text);
  const int sign = text.next() == '-' ? -1 : 1;
  if (!text.skip_one_of("+-")) return chrono::minutes(0);
  const std::string_view hours = text.digits(2);
  const bool has_colon = text.skip_one_of(":");
  const std::string_view minutes = text.digits(2);
  if (hours.empty() || value_of(hours) > 23 || value_of(minutes) > 59 ||
      (minutes.size() != 2 && (has_colon || !minutes.empty())))
    return std::nullopt;
  skip_zone_name(text);
  return chrono::minutes(sign * (60 * value_of(hours) + value_of(minutes)));
}

Time time_on(chrono::sys_days day, chrono::nanoseconds later) {
  if (day < chrono::sys_days(chrono::year(1678) / 1 / 1)) return Time::min();
  return day >= chrono::sys_days(chrono::year(2262) / 1 / 1) ? Time::max() : day + later;
}

[[noreturn]] void refuse_time(std::string_view text, std::string_view flaw) {
  throw BadInput{excerpt(text) + ' ' + std::string(flaw)};
}

constexpr const char* kNoTime =
    "is not a time such as 2020-05-01, 2020-05-01T12:30:00Z or @1588336200";

// What follows the date: the time of day, less the offset.
chrono::nanoseconds scan_rest(TimeScanner& scanner, std::string_view text) {
  if (!scanner.skip_one_of("Tt:,_ ")) refuse_time(text, kNoTime);
  scanner.skip_blanks();
  if (scanner.skip_word({"at"})) scanner.skip_blanks();
  if (scanner.next() < '0' || scanner.next() > '9') refuse_time(text, kNoTime);
  const std::optional<chrono::nanoseconds> clock = scan_time_of_day(scanner);
  if (!clock) refuse_time(text, "has an impossible time of day");
  const std::optional<chrono::minutes> offset = scan_offset(scanner);
  if (!offset) refuse_time(text, "has an impossible offset");
  if (scanner.is_done()) return *clock - *offset;
  refuse_time(text, scanner.letters().empty()
                        ? kNoTime
                        : "names a time zone, which is not read; give its offset, such as +02:00");
}

}  // namespace

std::optional<Decimal> Decimal::read(std::string_view text) {
  TimeScanner scanner(text);
  const int sign = scanner.next() == '-' ? -1 : 1;
  scanner.skip_one_of("+-");
  std::string_view whole = scanner.digits();
  std::string_view decimals = scanner.skip_one_of(".,") ? scanner.digits() : "";
  if (whole.empty()) return std::nullopt;
  std::string shifted;
  if (scanner.skip_one_of("eE")) {
    scanner.skip_one_of("+");
    const std::string_view exponent = scanner.digits(2);
    if (exponent.empty()) return std::nullopt;
    const std::size_t point = whole.size() + static_cast<std::size_t>(value_of(exponent));
    shifted = std::string(whole).append(decimals).append(point, '0');
    whole = std::string_view(shifted).substr(0, point);
    decimals = std::string_view(shifted).substr(point);
  }
  std::int64_t value = 0;
  if (!scanner.is_done() || std::from_chars(whole.begin(), whole.end(), value).ec != std::errc())
    return std::nullopt;
  return Decimal{sign * value, decimals.empty() ? 0 : sign * billionths_of(decimals)};
}

chrono::nanoseconds Decimal::times(chrono::nanoseconds unit) const {
  const std::int64_t part =
      unit.count() / kBillion * billionths + unit.count() % kBillion * billionths / kBillion;
  std::int64_t length = 0;
  if (__builtin_mul_overflow(whole, unit.count(), &length) ||
      __builtin_add_overflow(length, part, &length))
    return whole < 0 ? chrono::nanoseconds::min() : chrono::nanoseconds::max();
  return chrono::nanoseconds(length);
}

DateText DateText::read(std::string_view text) {
  DateText date;
  if (text.starts_with('@')) {
    const std::optional<Decimal> seconds = Decimal::read(text.substr(1));
    if (!seconds) refuse_time(text, kNoTime);
    date.readings.fill(Time(seconds->times(chrono::seconds(1))));
    date.shows_order = date.has_time_of_day = true;
    return date;
  }
  const std::optional<std::string> reordered = with_year_in_date(text);
  TimeScanner scanner(reordered ? *reordered : text);
  std::optional<DateParts> parts = scan_month(scanner);
  date.has_day = !parts;
  if (date.has_day) parts = scan_date(scanner);
  if (!parts) refuse_time(text, kNoTime);
  if (scanner.next() == ':' && (*parts)[0].digits != 4 && (*parts)[2].digits != 4)
    refuse_time(text, "has no year");
  date.has_time_of_day = date.has_day && !scanner.is_done();
  const auto later = date.has_time_of_day ? scan_rest(scanner, text) : chrono::nanoseconds(0);
  // The form of 2020-05-01, of May 1, 2020 and of 01-May-20 allows one order only.
  const DateOrder shown = (*parts)[0].digits == 4   ? kYearFirst
                          : (*parts)[0].digits == 0 ? kMonthFirst
                                                    : kDayFirst;
  date.shows_order = shown != kDayFirst || (*parts)[1].digits == 0;
  for (const DateOrder order : kDateOrders) {
    if (const auto day = day_of(*parts, date.shows_order ? shown : order))
      date.readings[order] = time_on(*day, later);
  }
  if (date.readings == DateText().readings) refuse_time(text, "is an impossible date");
  return date;
}

std::optional<Time> date_in_digits(std::int64_t digits, DigitForm form) {
  std::string text = std::to_string(digits);
  const std::size_t year = form.has_century ? 4 : 2;
  const bool starts_with_century = form.has_century && form.order == kYearFirst;
  // As a number, 01052020 has lost its first digit, and 000105 three.
  if (!starts_with_century && text.size() % 2 != 0) text.insert(0, "0");
  if (!form.has_century && form.order == kYearFirst && text.size() == 4) text.insert(0, "00");
  if (digits < 0 || text.size() < (starts_with_century ? year : year + 4) || text.size() % 2 != 0 ||
      text.size() > year + 10)
    return std::nullopt;
  text += std::string_view("00000101000000").substr(text.size() + 4 - year);
  TimeScanner scanner(text);
  const auto next = [&](std::size_t count = 2) { return DatePart::of(scanner.digits(count)); };
  const bool is_year_first = form.order == kYearFirst;
  const auto day =
      day_of({next(is_year_first ? year : 2), next(), next(is_year_first ? 2 : year)}, form.order);
  const std::array clock_parts{next().value, next().value, next().value};
  const auto clock = since_midnight(clock_parts[0], clock_parts[1], clock_parts[2], 0);
  return day && clock ? std::optional(time_on(*day, *clock)) : std::nullopt;
}

bool continues_time(std::string_view so_far, std::string_view field, std::string_view follows) {
  if (is_one_of(field, {"am", "pm", "a.m.", "p.m.", "z"})) return true;
  TimeScanner scanner(field);
  if (scanner.skip_word({"utc", "gmt"})) return scanner.is_done() || scanner.skip_one_of("+-");
  const bool has_sign = scanner.skip_one_of("+-");
  const std::size_t digits = scanner.digits().size();
  if (digits == 0 || scanner.next() == ':') return digits != 0;
  if (has_sign) return digits % 2 == 0 && so_far.find(':') != std::string_view::npos;
  return is_one_of(follows, {"am", "pm"}) || scanner.skip_word({"am", "pm"});
}

}  // namespace gspdb::io
