#pragma once

#include "tools/sqlite/connection.hpp"

namespace gspdb::sqlite {

// Registers the table functions gspdb_path and gspdb_reach, and gives SQLite's code.
int add_tables(sqlite3* sql, const ConnectionShare& connection);

}  // namespace gspdb::sqlite
