#include "storage/memory_names.hpp"

#include <pthread.h>
#include <unistd.h>

#include <map>

#include "storage/failure.hpp"
#include "storage/mutex.hpp"

namespace gspdb::storage {
namespace {

constexpr std::string_view kMemoryMark = ":memory:";

struct NamedDatabase {
  std::shared_ptr<Directory> waiting;
  std::weak_ptr<Directory> directory;
  pid_t maker = 0;

  // A child of fork() would share the files with its parent, but not the mutex that guards them.
  [[nodiscard]] std::shared_ptr<Directory> find() const {
    return maker == getpid() ? directory.lock() : nullptr;
  }
};

struct MemoryNames {
  static MemoryNames& instance() {
    // Never destroyed: handles may outlive main().
    static MemoryNames& names = *new MemoryNames;
    return names;
  }

  MemoryNames() { pthread_atfork(before_fork, after_fork, after_fork); }
  // The lock passes from one call to the other, which the analysis cannot follow.
  static void before_fork() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex.lock(); }
  static void after_fork() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex.unlock(); }

  Mutex mutex;
  std::map<std::string, NamedDatabase> databases GSPDB_GUARDED_BY(mutex);
};

thread_local NamedDatabase nameless_database;

}  // namespace

bool is_in_memory(const std::filesystem::path& path) {
  std::error_code ignored;
  return path.native().starts_with(kMemoryMark) && !path.has_parent_path() &&
         !std::filesystem::exists(path, ignored);
}

bool is_nameless(const std::filesystem::path& path) {
  return path.native() == kMemoryMark && is_in_memory(path);
}

void add_in_memory(const std::filesystem::path& path, std::shared_ptr<Directory> directory) {
  const std::weak_ptr<Directory> reference = directory;
  NamedDatabase added{std::move(directory), reference, getpid()};
  if (path.native() == kMemoryMark) return std::swap(nameless_database, added);
  MemoryNames& names = MemoryNames::instance();
  const Lock lock(names.mutex);
  std::erase_if(names.databases, [](const auto& each) { return each.second.directory.expired(); });
  NamedDatabase& entry = names.databases[path];
  if (entry.maker == added.maker)
    throw Failure(Cause::already_exists, path.string() + " already exists");
  std::swap(entry, added);
}

std::shared_ptr<Directory> find_in_memory(const std::filesystem::path& path) {
  if (path.native() == kMemoryMark) return nameless_database.find();
  MemoryNames& names = MemoryNames::instance();
  const Lock lock(names.mutex);
  const auto entry = names.databases.find(path);
  return entry == names.databases.end() ? nullptr : entry->second.find();
}

void stop_waiting(const std::filesystem::path& path) {
  if (path.native() == kMemoryMark) {
    nameless_database = {};
    return;
  }
  MemoryNames& names = MemoryNames::instance();
  const Lock lock(names.mutex);
  if (const auto entry = names.databases.find(path); entry != names.databases.end())
    entry->second.waiting.reset();
}

}  // namespace gspdb::storage
