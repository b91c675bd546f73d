// Finds, judges and saves a database's snapshot.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "db/index/snapshot.hpp"
#include "storage/directory.hpp"

namespace gspdb {

struct FoundSnapshot {
  // Why it cannot serve this store, such as "there is no saved index"; or empty if it can.
  [[nodiscard]] std::string flaw(const storage::StoreReader& store) const;
  [[nodiscard]] IndexSettings settings() const {
    return snapshot ? snapshot->settings : IndexSettings{};
  }

  std::shared_ptr<const Snapshot> snapshot;
  bool is_saved = false;
  std::string damage;  // Why the file could not be opened, if there is one.
};

FoundSnapshot open_snapshot(const std::filesystem::path& path, storage::Verify verify);

// Thread-safe.
class SnapshotKeeper {
 public:
  SnapshotKeeper(std::filesystem::path path, bool may_write);

  // Opens the file again only if it has changed. Call this before reading the store, so that a
  // snapshot saved meanwhile is never newer than what is read.
  FoundSnapshot find();

  // Later calls of find() give this one, mapped from its file.
  std::shared_ptr<const Snapshot> save(const std::shared_ptr<const Snapshot>& snapshot,
                                       const Hooks& hooks);
  // Later calls of find() give this one, until the file changes.
  void keep_in_memory(std::shared_ptr<const Snapshot> snapshot);

  [[nodiscard]] bool may_write() const { return may_write_; }

 private:
  std::filesystem::path path_;
  bool may_write_;
  std::mutex mutex_;
  std::optional<storage::FileState> seen_;
  FoundSnapshot found_;
};

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version);

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks);

}  // namespace gspdb
