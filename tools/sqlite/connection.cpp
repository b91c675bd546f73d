#include "tools/sqlite/connection.hpp"

#include <sys/stat.h>

#include <filesystem>

#include "tools/sqlite/options.hpp"
#include "tools/sqlite/query_rows.hpp"

namespace gspdb::sqlite {

const Reading::View& Reading::view(std::string_view path, std::string_view options) {
  for (const View& known : views_) {
    if (known.options == options && known.path == path) return known;
  }
  // The options may differ from row to row. The views without any hold the versions, and stay.
  constexpr std::size_t kMostViews = 32;
  if (views_.size() >= kMostViews)
    std::erase_if(views_, [](const View& known) { return !known.options.empty(); });
  Handle<gspdb_view> handle = open_view(path, options);
  std::uint64_t has_names = 0;
  checked(gspdb_view_fact, handle.get(), GSPDB_HAS_NAMES, &has_names);
  views_.push_back({std::string(path), std::string(options), std::move(handle), has_names != 0});
  return views_.back();
}

Handle<gspdb_view> Reading::open_view(std::string_view path, std::string_view options) {
  if (options.empty()) return connection_.open_view(std::string(path), nullptr);
  const Options given(options);
  if (given.names_version) return connection_.open_view(std::string(path), given.handle.get());
  return made_by<gspdb_view>(gspdb_view_narrow, view(path, "").handle.get(), given.handle.get());
}

std::shared_ptr<Reading> Connection::reading() {
  std::shared_ptr<Reading> current = reading_.lock();
  if (!current) reading_ = current = std::make_shared<Reading>(*this);
  return current;
}

Handle<gspdb_view> Connection::open_view(const std::string& path, const gspdb_options* options) {
  if (path == ":memory:" && !databases_.contains(path) && location_of(path) != path)
    throw Failure("there is no database at :memory:, until gspdb_load() makes one");
  try {
    return made_by<gspdb_view>(gspdb_view_open, database(path), options);
  } catch (const Failure& failure) {
    if (failure.status != GSPDB_UNUSABLE) throw;
  }
  databases_.erase(path);  // Another database has taken its place.
  return made_by<gspdb_view>(gspdb_view_open, database(path), options);
}

std::uint64_t Connection::load(const std::string& path, const char* query,
                               std::string_view options) {
  const Options given(options);
  checked(gspdb_options_interrupt, given.handle.get(), is_interrupted, this);
  QueryRows rows(sql_, query);
  const std::string location = location_of(path);
  std::uint64_t version = 0;
  gspdb_message message;
  warnings_.clear();
  const auto attempt = [&] {
    return gspdb_load_arrow(location.c_str(), rows.stream(), given.handle.get(), &version,
                            &message);
  };
  gspdb_status status = attempt();
  // The names and values may leave the ends in doubt. But who selects two columns means those.
  if (status == GSPDB_BAD_INPUT && rows.width() == 2 && !given.names_columns) {
    checked(gspdb_options_set, given.handle.get(), "source_column", "1");
    checked(gspdb_options_set, given.handle.get(), "target_column", "2");
    const gspdb_message first = message;
    if ((status = attempt()) == GSPDB_BAD_INPUT) message = first;
    if (status == GSPDB_OK)
      warnings_ =
          "the first column was taken for the source; the names source and target settle that";
  }
  if (status != GSPDB_OK) {
    std::string text = message.text;
    throw Failure(text.starts_with(location) ? text.replace(0, location.size(), path) : text,
                  status);
  }
  if (!warnings_.empty() && message.text[0] != 0) warnings_ += '\n';
  warnings_ += message.text;
  if (!warnings_.empty()) sqlite3_log(SQLITE_WARNING, "gspdb_load: %s", warnings_.c_str());
  reading_.reset();                                        // Later statements must see these edges.
  if (!std::filesystem::exists(location)) database(path);  // It is in memory, and now ours.
  return version;
}

// As with SQLite's own, each connection has its own ":memory:".
std::string Connection::location_of(const std::string& path) const {
  if (path != ":memory:" || std::filesystem::exists(path)) return path;
  return path + "sqlite-" + std::to_string(reinterpret_cast<std::uintptr_t>(this));
}

gspdb_db* Connection::database(const std::string& path) {
  // A link may lead elsewhere by now, and so may a relative path.
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) status = {};
  const std::pair<std::uint64_t, std::uint64_t> directory(status.st_dev, status.st_ino);
  if (const auto found = databases_.find(path); found != databases_.end()) {
    if (found->second.directory == directory) return found->second.handle.get();
    databases_.erase(found);
  }
  const Options options("");
  checked(gspdb_options_interrupt, options.handle.get(), is_interrupted, this);
  Handle<gspdb_db> opened =
      made_by<gspdb_db>(gspdb_open, location_of(path).c_str(), options.handle.get());
  return (databases_[path] = {std::move(opened), directory}).handle.get();
}

// Before 3.41, SQLite has no function that tells. But while an interrupted statement is still
// running, any other fails.
int Connection::is_interrupted(void* connection) {
  constexpr std::chrono::milliseconds kBetweenPolls{10};
  Connection& self = *static_cast<Connection*>(connection);
  const auto now = std::chrono::steady_clock::now();
  if (now < self.next_poll_) return 0;
  if (sqlite3_exec(self.sql_, "SELECT 1", nullptr, nullptr, nullptr) == SQLITE_INTERRUPT) return 1;
  self.next_poll_ = now + kBetweenPolls;
  return 0;
}

}  // namespace gspdb::sqlite
