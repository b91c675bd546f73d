// The words for the values of options, as Python, C and SQL take them. Each function throws
// invalid_argument for a word that it does not know.
#pragma once

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

#include <gspdb/database.hpp>
#include <gspdb/load.hpp>

namespace gspdb {

// `names` are in the order of the enum's values.
template <class Enum>
Enum value_named(const std::string& name, const std::string& keyword,
                 const std::vector<std::string>& names) {
  const auto found = std::ranges::find(names, name);
  if (found != names.end()) return static_cast<Enum>(found - names.begin());
  std::string message = keyword + " must be ";
  for (const std::string& each : names)
    message += (&each == names.data()    ? "'"
                : &each == &names.back() ? " or '"
                                         : ", '") +
               each + "'";
  throw Error(ErrorCode::invalid_argument, message);
}

inline IdKind id_kind_named(const std::string& name, const std::string& keyword = "ids") {
  return value_named<IdKind>(name, keyword, {"integer", "name"});
}

inline IndexChoice index_choice_named(const std::string& name, const std::string& keyword) {
  return value_named<IndexChoice>(name, keyword, {"auto", "always", "never"});
}

inline Upkeep upkeep_named(const std::string& name) {
  return value_named<Upkeep>(name, "upkeep", {"background", "calling_thread", "none"});
}

inline LoadMode load_mode_named(const std::string& name) {
  return value_named<LoadMode>(name, "mode", {"create", "append", "replace", "sync"});
}

inline GraphFormat graph_format_named(const std::string& name) {
  return value_named<GraphFormat>(name, "format", graph_format_names());
}

inline TimeFormat time_format_named(const std::string& name) {
  return value_named<TimeFormat>(name, "time_format",
                                 {"s", "ms", "us", "ns", "excel", "ymd", "dmy", "mdy"});
}

inline std::chrono::milliseconds from_seconds(double seconds) {
  if (!(seconds >= 0)) throw Error(ErrorCode::invalid_argument, "a timeout cannot be negative");
  return std::chrono::milliseconds(static_cast<std::int64_t>(std::min(seconds, 1e9) * 1000));
}

}  // namespace gspdb
