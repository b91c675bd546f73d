// From SQL's values to gspdb's, and back.
#pragma once

#include <string_view>

#include "tools/sqlite/common.hpp"

namespace gspdb::sqlite {

inline bool is_null(sqlite3_value* value) { return sqlite3_value_type(value) == SQLITE_NULL; }

// The results of these three refer to the value, and a text ends with a 0 byte. `name` is what a
// failure calls it.
std::string_view text_of(sqlite3_value* value, const char* name);
// Empty for NULL, and for a null pointer.
std::string_view options_of(sqlite3_value* value);
gspdb_id node_of(sqlite3_value* value, bool has_names);

void give_id(sqlite3_context* context, const gspdb_id& id);
void give_distance(sqlite3_context* context, double distance);

}  // namespace gspdb::sqlite
