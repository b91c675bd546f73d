// The SQLite extension's entry point, and its functions that give one value.
#include <algorithm>
#include <array>

#include "tools/sqlite/tables.hpp"
#include "tools/sqlite/values.hpp"

SQLITE_EXTENSION_INIT1

namespace gspdb::sqlite {
namespace {

// The last is a null pointer if the options were left out.
using Arguments = std::array<sqlite3_value*, 4>;

Reading& reading_of(sqlite3_context* context) {
  // Under a negative number, SQLite keeps a value for all calls of a statement until that ends.
  constexpr int kWholeStatement = -0x677370;
  using Share = std::shared_ptr<Reading>;
  void* kept = sqlite3_get_auxdata(context, kWholeStatement);
  if (kept == nullptr) {
    sqlite3_set_auxdata(context, kWholeStatement,
                        new Share(connection_in(sqlite3_user_data(context)).reading()),
                        delete_as<Share>);
    kept = sqlite3_get_auxdata(context, kWholeStatement);
    if (kept == nullptr) throw std::bad_alloc();
  }
  return **static_cast<Share*>(kept);
}

void distance(sqlite3_context* context, const Arguments& arguments) {
  const Reading::View& view = reading_of(context).view(text_of(arguments[0], "the database's path"),
                                                       options_of(arguments[3]));
  if (is_null(arguments[1]) || is_null(arguments[2])) return;
  const gspdb_id from = node_of(arguments[1], view.has_names);
  const gspdb_id to = node_of(arguments[2], view.has_names);
  double length = 0;
  checked(gspdb_distances, view.handle.get(), &from, &to, std::size_t{1}, &length);
  give_distance(context, length);
}

void load(sqlite3_context* context, const Arguments& arguments) {
  const std::uint64_t version =
      connection_in(sqlite3_user_data(context))
          .load(std::string(text_of(arguments[0], "the database's path")),
                text_of(arguments[1], "the query").data(), options_of(arguments[2]));
  sqlite3_result_int64(context, static_cast<sqlite3_int64>(version));
}

void warnings(sqlite3_context* context, const Arguments& /*arguments*/) {
  const std::string& lines = connection_in(sqlite3_user_data(context)).warnings();
  if (!lines.empty()) sqlite3_result_text(context, lines.c_str(), -1, SQLITE_TRANSIENT);
}

template <auto kBody>
void called_by_sqlite(sqlite3_context* context, int count, sqlite3_value** values) {
  Arguments arguments{};
  std::copy_n(values, count, arguments.begin());
  const int code =
      guarded([&] { kBody(context, arguments); },
              [&](const char* message) { sqlite3_result_error(context, message, -1); });
  if (code != SQLITE_OK) sqlite3_result_error_code(context, code);
}

int add_functions(sqlite3* sql, const ConnectionShare& connection) {
  struct Function {
    const char* name;
    int arguments;
    void (*call)(sqlite3_context*, int, sqlite3_value**);
  };
  for (const Function& function : {Function{"gspdb_distance", 3, called_by_sqlite<distance>},
                                   Function{"gspdb_distance", 4, called_by_sqlite<distance>},
                                   Function{"gspdb_load", 2, called_by_sqlite<load>},
                                   Function{"gspdb_load", 3, called_by_sqlite<load>},
                                   Function{"gspdb_warnings", 0, called_by_sqlite<warnings>}}) {
    // They open files, so a schema that someone else wrote must not be able to call them.
    const int code =
        sqlite3_create_function_v2(sql, function.name, function.arguments,
                                   SQLITE_UTF8 | SQLITE_DIRECTONLY, new ConnectionShare(connection),
                                   function.call, nullptr, nullptr, delete_as<ConnectionShare>);
    if (code != SQLITE_OK) return code;
  }
  return SQLITE_OK;
}

}  // namespace
}  // namespace gspdb::sqlite

// SQLite derives this name from that of the file.
extern "C" [[gnu::visibility("default")]] int sqlite3_gspdbsqlite_init(
    sqlite3* sql, char** error, const sqlite3_api_routines* routines) {
  using namespace gspdb::sqlite;
  SQLITE_EXTENSION_INIT2(routines)
  const auto add_all = [&] {
    if (sqlite3_libversion_number() < 3'031'000)
      throw Failure("gspdb needs SQLite 3.31 or later, which can keep schemas from calling it");
    const auto connection = std::make_shared<Connection>(sql);
    if (add_functions(sql, connection) != SQLITE_OK || add_tables(sql, connection) != SQLITE_OK)
      throw Failure(sqlite3_errmsg(sql));
  };
  return guarded(add_all, [&](const char* message) { *error = sqlite3_mprintf("%s", message); });
}
