#include "db/io/id_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/encoding.hpp"
#include "db/io/fields.hpp"
#include "db/support/limits.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

bool take(std::string_view& text, std::string_view any_of) {
  if (text.empty() || any_of.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view take_digits(std::string_view& text) {
  const auto* end = std::ranges::find_if(text, [](char byte) { return byte < '0' || byte > '9'; });
  const std::string_view digits(text.begin(), end);
  text.remove_prefix(digits.size());
  return digits;
}

template <class Integer>
bool to_integer(std::string_view digits, Integer& value) {
  return std::from_chars(digits.begin(), digits.end(), value).ec == std::errc();
}

IdText bad_number(const char* flaw) { return {IdText::Kind::bad_number, 0, flaw}; }

constexpr const char* kTooLarge = "is larger than the largest id, 18446744073709551615";

// The number `digits` times ten to the `exponent`, written as a float would be.
IdText from_decimal(std::string digits, std::int64_t exponent) {
  constexpr std::uint64_t kExactInADouble = std::uint64_t{1} << 53U;
  constexpr std::uint64_t kRoundedBySpreadsheets = 100'000'000'000;
  const bool padded = exponent > 0 && digits.size() > 1;
  for (; exponent < 0 && digits.ends_with('0'); ++exponent) digits.pop_back();
  if (digits.find_first_not_of('0') == std::string::npos) return {IdText::Kind::integer, 0};
  if (exponent < 0) return bad_number("is not a whole number");
  digits.append(static_cast<std::size_t>(std::min<std::int64_t>(exponent, 21)), '0');
  std::uint64_t value = 0;
  if (!to_integer(digits, value)) return bad_number(kTooLarge);
  if (value > kExactInADouble || (padded && value >= kRoundedBySpreadsheets)) {
    return bad_number("has probably been rounded, and is not an exact id");
  }
  return {IdText::Kind::integer, value};
}

}  // namespace

IdText IdText::classify(std::string_view text) {
  const bool negative = text.starts_with('-');
  take(text, "+-");
  const std::string_view whole = take_digits(text);
  const bool has_point = take(text, ".");
  const std::string_view fraction = take_digits(text);
  int exponent = 0;
  const bool has_exponent = take(text, "eE");
  if (has_exponent) {
    const bool divides = text.starts_with('-');
    take(text, "+-");
    if (!to_integer(take_digits(text), exponent)) return {};
    if (divides) exponent = -exponent;
  }
  if (!text.empty() || whole.size() + fraction.size() == 0) return {};
  std::uint64_t value = 0;
  const bool fits = to_integer(whole, value);
  if (whole.size() > 1 && whole.front() == '0')
    return {Kind::leading_zeros, value, "has leading zeros"};
  if (negative) return bad_number("is negative");
  if (has_point || has_exponent) {
    return from_decimal(std::string(whole).append(fraction),
                        exponent - static_cast<std::int64_t>(fraction.size()));
  }
  return fits ? IdText{Kind::integer, value} : bad_number(kTooLarge);
}

bool marks_missing_value(std::string_view text) {
  if (text.empty() || text.size() > 9 || (text.back() >= '0' && text.back() <= '9')) return false;
  // In small letters, "na" and "none" are ordinary words.
  constexpr std::array<std::string_view, 8> kExactly{"\\N", "NA",   "<NA>", "NaN",
                                                     "nan", "None", "?",    "-"};
  return std::ranges::find(kExactly, text) != kExactly.end() ||
         is_one_of(text,
                   {"null", "(null)", "[null]", "<null>", "n/a", "#n/a", "(blank)", "undefined"});
}

IdKind kind_of_ids(std::span<const std::vector<std::string>> rows) {
  std::size_t rows_with_words = 0;
  for (const std::vector<std::string>& ids : rows) {
    bool has_word = false;
    for (const std::string& id : ids) {
      if (id.empty() || marks_missing_value(id)) continue;
      const IdText::Kind kind = IdText::classify(id).kind;
      if (kind == IdText::Kind::leading_zeros) return IdKind::name;
      has_word = has_word || kind == IdText::Kind::word;
    }
    rows_with_words += has_word ? 1 : 0;
  }
  return 2 * rows_with_words <= rows.size() ? IdKind::integer : IdKind::name;
}

bool is_time(std::string_view text) {
  const std::size_t first = take_digits(text).size();
  const std::string_view mark = text.substr(0, 1);
  if (first == 0 || !take(text, "-/.:")) return false;
  const std::size_t second = take_digits(text).size();
  const std::size_t third = take(text, mark) ? take_digits(text).size() : 0;
  if (mark == ":") return first <= 2 && second == 2 && (text.empty() || take(text, ". "));
  const bool has_year =
      (first == 4 && third <= 2) || (first <= 2 && (third == 4 || (third == 2 && mark == "/")));
  return has_year && second != 0 && second <= 2 && third != 0 && (text.empty() || take(text, "T "));
}

std::uint64_t read_integer(std::string_view text, std::string_view advice) {
  const IdText id = IdText::classify(text);
  if (id.kind == IdText::Kind::integer) return id.value;
  throw BadInput{fmt::format("{} {}{}", excerpt(text), id.flaw, advice)};
}

std::string_view NameDecoder::decode(std::string_view text) {
  if (!is_ascii(text)) {
    const bool utf8 = is_utf8(text);
    (utf8 ? saw_utf8_ : saw_windows_1252_) = true;
    if (saw_utf8_ && saw_windows_1252_) {
      throw BadInput{fmt::format("{} is {}UTF-8, unlike earlier names; save the file as UTF-8",
                                 excerpt(text), utf8 ? "" : "not ")};
    }
    if (!utf8) text = converted_ = from_windows_1252(text);
  }
  if (text.size() <= kMaxNameBytes) return text;
  throw BadInput{fmt::format("a name is longer than the limit of {} bytes", kMaxNameBytes),
                 ErrorCode::limit};
}

}  // namespace gspdb::io
