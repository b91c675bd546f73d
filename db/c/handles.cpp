#include "db/c/handles.hpp"

#include <pthread.h>

#include <array>
#include <atomic>
#include <unordered_map>

#include <fmt/format.h>

#include <gspdb/error.hpp>

#include "storage/mutex.hpp"

namespace gspdb::c {
namespace {

// No address lies there, so a garbage collector takes a handle for none of its own.
constexpr std::uintptr_t kFirstHandle = std::uintptr_t{1} << 62U;
constexpr std::uintptr_t kHandleStep = 16;

// There are several, so that threads with handles of their own rarely meet.
struct alignas(64) HandleTable {
  Mutex mutex;
  std::unordered_map<std::uintptr_t, std::shared_ptr<Object>> objects GSPDB_GUARDED_BY(mutex);
};

class Handles {
 public:
  static Handles& instance() {
    static Handles& handles = *new Handles;  // Never destroyed: handles may outlive main().
    return handles;
  }

  std::uintptr_t next() { return next_.fetch_add(kHandleStep); }
  HandleTable& table_of(std::uintptr_t handle) {
    return tables_[handle / kHandleStep % tables_.size()];
  }

 private:
  Handles() { pthread_atfork(before_fork, after_fork, after_fork); }
  // The locks pass from one call to the other, which the analysis cannot follow.
  static void before_fork() GSPDB_LOCKING(no_thread_safety_analysis) {
    for (HandleTable& table : instance().tables_) table.mutex.lock();
  }
  static void after_fork() GSPDB_LOCKING(no_thread_safety_analysis) {
    for (HandleTable& table : instance().tables_) table.mutex.unlock();
  }

  std::atomic<std::uintptr_t> next_ = kFirstHandle;
  std::array<HandleTable, 16> tables_;
};

}  // namespace

void* add_handle(std::shared_ptr<Object> object) {
  const std::uintptr_t number = Handles::instance().next();
  HandleTable& table = Handles::instance().table_of(number);
  const Lock lock(table.mutex);
  table.objects.emplace(number, std::move(object));
  return reinterpret_cast<void*>(number);
}

void remove_handle(const void* handle) {
  // Closing a database takes a while, so it happens when this goes, after the lock.
  const std::shared_ptr<Object> object = find_handle(handle);
  const auto number = reinterpret_cast<std::uintptr_t>(handle);
  HandleTable& table = Handles::instance().table_of(number);
  const Lock lock(table.mutex);
  if (table.objects.erase(number) == 0)
    throw Error(ErrorCode::invalid_argument, "that is no handle, or it has been freed");
}

std::shared_ptr<Object> find_handle(const void* handle) {
  const auto number = reinterpret_cast<std::uintptr_t>(handle);
  HandleTable& table = Handles::instance().table_of(number);
  const Lock lock(table.mutex);
  const auto found = table.objects.find(number);
  return found == table.objects.end() ? nullptr : found->second;
}

void refuse_handle(const void* handle, std::string_view wanted) {
  const char* cause = handle == nullptr     ? "is NULL"
                      : find_handle(handle) ? "is a handle of another type"
                                            : "has been freed, or never was one";
  throw Error(ErrorCode::invalid_argument, fmt::format("the {} {}", wanted, cause));
}

}  // namespace gspdb::c
