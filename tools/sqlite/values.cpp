#include "tools/sqlite/values.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace gspdb::sqlite {
namespace {

bool is_exact_integer(double number) {
  return number >= 0 && number < 0x1p53 && number == std::floor(number);
}

}  // namespace

std::string_view text_of(sqlite3_value* value, const char* name) {
  if (sqlite3_value_type(value) != SQLITE_TEXT) throw Failure(std::string(name) + " must be text");
  const auto* bytes = reinterpret_cast<const char*>(sqlite3_value_text(value));
  if (bytes == nullptr) throw std::bad_alloc();
  const std::string_view text(bytes, sqlite3_value_bytes(value));
  if (text.find('\0') != std::string_view::npos)
    throw Failure(std::string(name) + " cannot hold the character 0");
  return text;
}

std::string_view options_of(sqlite3_value* value) {
  return value == nullptr || is_null(value) ? "" : text_of(value, "the options");
}

gspdb_id node_of(sqlite3_value* value, bool has_names) {
  switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      if (const sqlite3_int64 number = sqlite3_value_int64(value); number >= 0)
        return {nullptr, static_cast<std::uint64_t>(number)};
      throw Failure("a node id cannot be negative; write one of 2^63 or more as text");
    case SQLITE_FLOAT:
      if (const double number = sqlite3_value_double(value); is_exact_integer(number))
        return {nullptr, static_cast<std::uint64_t>(number)};
      throw Failure(sqlite3_value_double(value) >= 0x1p53
                        ? "a REAL that large is no exact node id; write it as text"
                        : "a node id is a whole number, 0 or more, or text");
    case SQLITE_TEXT: {
      // SQL has no integers of 2^63 or more, so digits stand for one too.
      const std::string_view text = text_of(value, "a node id");
      std::uint64_t number = 0;
      if (has_names) return {text.data(), 0};
      const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
      if (error == std::errc() && end == text.end()) return {nullptr, number};
      return {text.data(), 0};
    }
    default:
      throw Failure("a node id is an integer or text, not a blob");
  }
}

void give_id(sqlite3_context* context, const gspdb_id& id) {
  if (id.name != nullptr) {
    sqlite3_result_text(context, id.name, -1, SQLITE_TRANSIENT);
  } else if (id.number <= INT64_MAX) {
    sqlite3_result_int64(context, static_cast<sqlite3_int64>(id.number));
  } else {
    std::array<char, 20> digits{};
    const char* end = std::to_chars(digits.begin(), digits.end(), id.number).ptr;
    sqlite3_result_text(context, digits.data(), static_cast<int>(end - digits.data()),
                        SQLITE_TRANSIENT);
  }
}

void give_distance(sqlite3_context* context, double distance) {
  if (std::isinf(distance)) return sqlite3_result_null(context);
  const double rounded = gspdb_rounded(distance);
  is_exact_integer(rounded) ? sqlite3_result_int64(context, static_cast<sqlite3_int64>(rounded))
                            : sqlite3_result_double(context, rounded);
}

}  // namespace gspdb::sqlite
