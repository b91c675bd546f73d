// What the extension keeps for one connection. SQLite lets one thread at a time use that.
#pragma once

#include <chrono>
#include <map>
#include <string_view>
#include <vector>

#include "tools/sqlite/common.hpp"

namespace gspdb::sqlite {

class Connection;

// The views of a statement. It sees each database at the version at which it first used it.
class Reading {
 public:
  struct View {
    std::string path;
    std::string options;
    Handle<gspdb_view> handle;
    bool has_names = false;
  };

  explicit Reading(Connection& connection) : connection_(connection) {}

  // Valid until the next call.
  const View& view(std::string_view path, std::string_view options);

 private:
  Handle<gspdb_view> open_view(std::string_view path, std::string_view options);

  Connection& connection_;
  std::vector<View> views_;
};

class Connection {
 public:
  explicit Connection(sqlite3* sql) : sql_(sql) {}

  // Each cursor and each statement holds this while it runs. So statements that overlap share one,
  // as they share SQLite's own read transaction.
  std::shared_ptr<Reading> reading();
  // It opens the database, unless that is open already.
  Handle<gspdb_view> open_view(const std::string& path, const gspdb_options* options);

  // Gives the version.
  std::uint64_t load(const std::string& path, const char* query, std::string_view options);
  // The notices of the latest load, one on each line.
  [[nodiscard]] const std::string& warnings() const { return warnings_; }

 private:
  struct Opened {
    Handle<gspdb_db> handle;
    std::pair<std::uint64_t, std::uint64_t> directory;  // Its device and inode; 0 in memory.
  };

  [[nodiscard]] std::string location_of(const std::string& path) const;
  gspdb_db* database(const std::string& path);
  static int is_interrupted(void* connection);

  sqlite3* sql_;
  std::map<std::string, Opened> databases_;
  std::weak_ptr<Reading> reading_;
  std::string warnings_;
  std::chrono::steady_clock::time_point next_poll_;
};

// Each function and table has a share of the Connection as its user data.
using ConnectionShare = std::shared_ptr<Connection>;
inline Connection& connection_in(void* share) { return **static_cast<ConnectionShare*>(share); }
template <class Object>
void delete_as(void* object) {
  delete static_cast<Object*>(object);
}

}  // namespace gspdb::sqlite
