#include "db/io/weight_text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/id_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

constexpr const char* kWhatAWeightIs = "a weight is a finite number, 0 or more";

// A number that is out of range gives infinity.
std::optional<Cost> parse_decimal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  std::string with_point;
  if (const std::size_t comma = text.find(','); comma != std::string_view::npos) {
    with_point = text;
    with_point[comma] = '.';
    text = with_point;
  }
  Cost number = HUGE_VAL;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error == std::errc::invalid_argument || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// Such as 1,250.75, 1.250.000 or 1'250.
bool has_thousands(std::string_view text) {
  const std::size_t mark = text.find_first_of(",.' _");
  return mark != std::string_view::npos &&
         text.find_first_not_of("0123456789,.' _") == std::string_view::npos &&
         may_be_one_number(text.substr(0, mark), text.substr(mark + 1, 3));
}

bool is_exact_whole(Cost cost) { return cost >= 0 && cost <= 0x1p53 && cost == std::floor(cost); }

}  // namespace

Cost read_weight(std::string_view text) {
  const std::optional<Cost> number = parse_decimal(text);
  if (number && is_weight(*number)) return std::fabs(*number);  // -0 is 0.
  if (text.empty()) throw BadInput{"the weight is missing"};
  if (!number && has_thousands(text))
    throw BadInput{"the weight " + excerpt(text) +
                   " has separators of thousands; save it without them"};
  const char* flaw = marks_missing_value(text)        ? "marks a missing value"
                     : !number || std::isnan(*number) ? "is not a number"
                     : *number < 0                    ? "is negative"
                                                      : "is out of range";
  throw BadInput{fmt::format("the weight {} {}; {}", excerpt(text), flaw, kWhatAWeightIs)};
}

bool marks_no_weight(std::string_view text) {
  return text.empty() || marks_missing_value(text) ||
         is_one_of(text, {"nan", "inf", "+inf", "infinity", "+infinity", "∞"});
}

bool looks_like_weight(std::string_view text) {
  const std::optional<Cost> number = parse_decimal(text);
  return number && std::isfinite(*number);
}

bool may_be_one_number(std::string_view first, std::string_view second) {
  const auto is_digits = [](std::string_view text) {
    return text.find_first_not_of("0123456789") == std::string_view::npos;
  };
  return !first.empty() && first.size() <= 3 && first[0] != '0' && second.size() == 3 &&
         is_digits(first) && is_digits(second);
}

bool may_group_thousands(std::string_view text, char mark) {
  const std::size_t place = text.find(mark);
  return place != std::string_view::npos &&
         may_be_one_number(text.substr(0, place), text.substr(place + 1));
}

Cost checked_weight(Cost weight, std::string_view item, std::size_t index) {
  if (is_weight(weight)) return std::fabs(weight);
  throw Error(ErrorCode::invalid_argument, fmt::format("the {} at index {} has the weight {}; {}",
                                                       item, index, weight, kWhatAWeightIs));
}

std::string exact_text(Cost weight) {
  return is_exact_whole(weight) ? fmt::format_int(static_cast<std::uint64_t>(weight)).str()
                                : fmt::format("{}", weight);
}

// A sum of thousands of fractions is still right to twelve digits. A large one gets more, so that
// it keeps what follows the point.
std::string rounded_text(Cost cost) {
  return is_exact_whole(cost) ? exact_text(cost)
                              : fmt::format("{:.{}g}", cost, cost < 1e9 ? 12 : 15);
}

}  // namespace gspdb::io
