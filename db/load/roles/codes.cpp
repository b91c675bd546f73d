#include "db/load/roles/codes.hpp"

#include <charconv>
#include <cmath>

#include "db/io/column_names.hpp"
#include "db/io/fields.hpp"
#include "db/io/id_text.hpp"

namespace gspdb::io {
namespace {

std::optional<Way> way_in_words(std::string_view text) {
  if (is_one_of(text, {"forward", "forwards", "oneway", "one-way", "one way"})) return Way::forward;
  if (is_one_of(text, {"backward", "backwards", "back", "reverse", "reversed"}))
    return Way::backward;
  if (is_one_of(text, {"both", "twoway", "two-way", "two way"})) return Way::both;
  return way_in_plain_words(text);
}

std::optional<Way> way_in_one_way(std::string_view text) {
  if (const std::optional<bool> truth = truth_in(text)) return *truth ? Way::forward : Way::both;
  if (is_one_of(text, {"ft"})) return Way::forward;
  if (is_one_of(text, {"-1", "-1.0", "tf"})) return Way::backward;
  // Traffic lights let a narrow street run each way in turn, and osm2pgrouting calls no tag
  // unknown.
  return is_one_of(text, {"b", "alternating", "unknown"}) ? Way::both : way_in_words(text);
}

std::optional<Way> way_in_from_and_to(std::string_view text) {
  if (is_one_of(text, {"f", "ft"})) return Way::forward;
  if (is_one_of(text, {"t", "tf"})) return Way::backward;
  if (is_one_of(text, {"n"})) return Way::neither;
  return is_one_of(text, {"b"}) ? Way::both : way_in_words(text);
}

}  // namespace

bool is_no_code(std::string_view text) {
  return text.empty() || (text != "-" && marks_missing_value(text));
}

std::optional<bool> truth_in(std::string_view text) {
  if (is_one_of(text, {"true", "t", "yes", "y", "1", "1.0"})) return true;
  if (is_one_of(text, {"false", "f", "no", "n", "0", "0.0"})) return false;
  return std::nullopt;
}

std::optional<Way> way_in_plain_words(std::string_view text) {
  if (is_one_of(text, {"directed", "->", "-->", "=>"})) return Way::forward;
  if (is_one_of(text, {"undirected", "mutual", "bidirectional", "--", "<->", "<-->", "<=>"}))
    return Way::both;
  if (is_one_of(text, {"<-", "<--", "<="})) return Way::backward;
  return std::nullopt;
}

std::optional<Way> way_in(std::string_view text, WayCodes codes) {
  if (is_no_code(text))
    return codes == WayCodes::is_one_way || codes == WayCodes::from_and_to ? Way::both
                                                                           : Way::forward;
  const auto both_if = [](std::optional<bool> holds) {
    return holds ? std::optional(*holds ? Way::both : Way::forward) : std::nullopt;
  };
  switch (codes) {
    case WayCodes::words:
      return way_in_words(text);
    case WayCodes::among_labels:
      return way_in_plain_words(text).value_or(Way::forward);
    case WayCodes::is_one_way:
    case WayCodes::is_directed:
      return way_in_one_way(text);
    case WayCodes::is_two_way:
      return both_if(truth_in(text));
    case WayCodes::from_and_to:
      return way_in_from_and_to(text);
    case WayCodes::costs:
      break;
  }
  const std::optional<bool> is_closed = is_negative(text);
  return both_if(is_closed ? std::optional(!*is_closed) : std::nullopt);
}

std::optional<bool> removal_in(std::string_view text, bool takes_signs) {
  if (is_one_of(text, {"add", "added", "insert", "inserted", "create", "created"})) return false;
  if (is_one_of(text, {"remove", "removed", "delete", "deleted", "del"})) return true;
  if (!takes_signs) return std::nullopt;
  if (is_one_of(text, {"+", "+1", "1", "a", "i", "c", "u", "update", "updated", "upsert", "follow",
                       "link", "connect"}))
    return false;
  if (is_one_of(text, {"-", "-1", "d", "unfollow", "unlink", "disconnect"})) return true;
  // Such as ADD_EDGE and edge_removed.
  if (!has_word(text, {"edge", "link", "relationship"})) return std::nullopt;
  if (has_word(text, {"remove", "removed", "delete", "deleted"})) return true;
  if (has_word(text, {"add", "added", "insert", "inserted", "create", "created"})) return false;
  return std::nullopt;
}

std::optional<bool> is_negative(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const bool is_whole =
      end == text.end() || *end == ',';  // What follows a decimal comma has no sign.
  if (error != std::errc() || !is_whole || std::isnan(number)) return std::nullopt;
  return number < 0 || (std::signbit(number) && end != text.end());
}

bool speaks_of_removal(std::string_view text) {
  return is_one_of(text,
                   {"remove", "removed", "delete", "deleted", "unfollow", "unfriend", "inactive",
                    "disabled", "closed", "revoked", "expired", "terminated", "ended"});
}

bool may_speak_of_removal(std::string_view text) {
  return speaks_of_removal(text) || removal_in(text, false) == true ||
         has_word(text, {"remove", "removed", "delete", "deleted", "revoke", "leave", "left",
                         "down", "cancel", "cancelled", "canceled", "unsubscribe", "unsubscribed"});
}

}  // namespace gspdb::io
