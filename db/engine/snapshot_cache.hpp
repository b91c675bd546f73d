// Finds, judges and saves a database's snapshot.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "db/index/snapshot.hpp"
#include "storage/directory.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

struct FoundSnapshot {
  // Why it cannot serve this store, such as "there is no saved index"; or nothing if it can.
  [[nodiscard]] std::optional<std::string> flaw(const storage::StoreReader& store) const;
  // Whether there is one at all, usable or not.
  [[nodiscard]] bool exists() const { return snapshot || !damage.empty(); }
  [[nodiscard]] IndexSettings settings() const {
    return snapshot ? snapshot->settings : IndexSettings{};
  }

  std::shared_ptr<const Snapshot> snapshot;
  bool is_saved = false;
  std::string damage;  // Why the file could not be opened, if there is one.
};

FoundSnapshot open_snapshot(const std::filesystem::path& path, storage::Verify verify);

// Thread-safe.
class SnapshotCache {
 public:
  // With an empty `path`, to save a snapshot is merely to keep it.
  SnapshotCache(std::filesystem::path path, bool may_write);
  SnapshotCache(const SnapshotCache&) = delete;
  SnapshotCache& operator=(const SnapshotCache&) = delete;
  // Leaves the snapshot's lost work for the next process.
  ~SnapshotCache();

  // Opens the file again only if it has changed. Call this before reading the store, so that a
  // snapshot saved meanwhile is never newer than what is read.
  // Where a new file would have to be verified, `may_defer` can choose the old snapshot instead.
  FoundSnapshot find(const std::function<bool()>& may_defer = {});

  // Later calls of find() give this one, mapped from its file.
  std::shared_ptr<const Snapshot> save(const std::shared_ptr<const Snapshot>& snapshot,
                                       storage::Pace pace, const Hooks& hooks);
  // The same for one that was built unasked, for `reason`. A snapshot is only a cache, so if it
  // cannot be saved it is kept in memory, and this returns false. A notice says which happened.
  bool publish(std::shared_ptr<const Snapshot> snapshot, std::string_view reason,
               storage::Pace pace, const Hooks& hooks);

  // Comes before an attempt to replace a snapshot. Should that fail or be killed, the next handle
  // does not have to make it again. It does if this one has merely been cancelled.
  void withhold_lost_work(const Snapshot& snapshot);
  void pass_on_lost_work();

  [[nodiscard]] bool may_write() const { return may_write_; }

 private:
  void keep_in_memory(std::shared_ptr<const Snapshot> snapshot);
  [[nodiscard]] bool has_file() const { return !path_.empty(); }

  std::filesystem::path path_;
  bool may_write_;
  Mutex mutex_;
  std::optional<storage::FileState> seen_ GSPDB_GUARDED_BY(mutex_);
  FoundSnapshot found_ GSPDB_GUARDED_BY(mutex_);
  std::int64_t lost_before_ GSPDB_GUARDED_BY(mutex_) = 0;  // By other handles, on found_.
  bool is_withheld_ GSPDB_GUARDED_BY(mutex_) = false;
};

}  // namespace gspdb
