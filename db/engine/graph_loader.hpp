// Finds a place for a version of the store: it chooses the snapshot, and reads the changes that
// lead on from it into its trail. It builds nothing, but says where a snapshot is needed.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "db/engine/change_reader.hpp"
#include "db/engine/held_version.hpp"
#include "db/engine/snapshot_cache.hpp"
#include "storage/directory.hpp"

namespace gspdb {

// Whether a call may stay on the snapshot in use, where moving to a newer one would take it long.
enum class Lag : bool { none, allowed };

// Thread-safe.
class GraphLoader {
 public:
  struct Sighting {
    std::shared_ptr<HeldVersion> held;  // Null if a snapshot has to be built first.
    // If so: why, and whether that is to be the latest version's, which is saved.
    std::string obstacle;
    bool needs_latest = false;
    bool is_lagging = false;  // A newer snapshot waits for swap().
  };

  GraphLoader(std::shared_ptr<storage::Directory> directory, bool may_write);

  storage::Directory& directory() { return *directory_; }
  SnapshotCache& snapshots() { return snapshots_; }

  // As SnapshotCache::find().
  FoundSnapshot find_snapshot(Lag lag);
  // An unset `version` means the latest; one that is not retained throws not_found.
  Sighting locate(std::optional<std::uint64_t> version, Lag lag, const Hooks& hooks);
  // Whether locate() would lead to just this graph.
  [[nodiscard]] bool is_latest(const Lease& lease);
  // Whether so few changes follow the version that a snapshot of the latest would serve it too.
  [[nodiscard]] bool is_recent(const GraphPool& pool, const storage::VersionRecord& version) const;

  // For a snapshot that was built because the saved one was too far. It serves versions near it.
  std::shared_ptr<HeldVersion> hold_old(std::shared_ptr<const Snapshot> snapshot,
                                        const storage::VersionRecord& version);
  // Keeps what was built for an old version, until another is or the latest is wanted again.
  void keep_old(std::shared_ptr<void> built);

  // Takes a borrowed graph back. It must be the version that it says it is.
  void give_back(Lease lease) noexcept;
  // From now on that is done at once, since other threads may be waiting for the graph.
  void expect_views() { has_views_ = true; }

  // Makes the newest snapshot the one in use, also for the held versions that are near it. With a
  // team, it first gets as many graphs ready as the old one has, while calls go on with those.
  void swap(Team* team, const Hooks& hooks);
  // While this is set, calls that may lag leave the swap to whoever set it.
  void set_swapping(bool is_swapping) { is_swapping_ = is_swapping; }

  // Pools and graphs that are no longer in use, and take a while to free.
  [[nodiscard]] bool has_spent() const { return has_spent_; }
  std::vector<std::shared_ptr<void>> take_spent();

 private:
  struct Reading;

  // Calls `use(reading)` during a read of the store.
  template <class Use>
  void read(Lag lag, const Hooks& hooks, const Use& use);
  std::shared_ptr<GraphPool> current();
  bool may_lag(const Reading& reading) const;
  std::shared_ptr<GraphPool> adopt(const Reading& reading, std::shared_ptr<GraphPool> pool = {});
  void move_held_versions(const Reading& reading, const std::shared_ptr<GraphPool>& pool);
  void take_back_graphs(const Reading& reading);
  Mark extend(const Reading& reading, GraphPool& pool, const Mark& from,
              const storage::VersionRecord& version);
  Mark reach_latest(const Reading& reading, GraphPool& pool, const storage::VersionRecord& version);
  Mark reach(const Reading& reading, GraphPool& pool, const storage::VersionRecord& version,
             std::optional<Mark> hint = {});
  Sighting locate_latest(const Reading& reading, const std::shared_ptr<GraphPool>& pool);
  Sighting locate_old(const Reading& reading, const std::shared_ptr<GraphPool>& pool,
                      const storage::VersionRecord& version);
  void spend(std::shared_ptr<void> spent) GSPDB_REQUIRES(mutex_);

  std::shared_ptr<storage::Directory> directory_;
  SnapshotCache snapshots_;
  HeldVersions held_;
  ChangeReader changes_;
  std::atomic<std::uint64_t> changes_so_far_{0};  // Of the latest version that was seen.
  std::atomic<bool> has_views_{false};
  std::atomic<bool> is_swapping_{false};
  std::atomic<bool> has_spent_{false};

  Mutex extending_;  // So that threads that all see a new version read its changes once.
  Mutex mutex_;
  std::shared_ptr<GraphPool> current_ GSPDB_GUARDED_BY(mutex_);
  std::weak_ptr<GraphPool> old_ GSPDB_GUARDED_BY(mutex_);  // From hold_old().
  std::shared_ptr<void> kept_old_ GSPDB_GUARDED_BY(mutex_);
  // Graphs whose commits are not in their trails yet. A program that only commits and ends never
  // has to read those back.
  std::vector<Lease> returned_ GSPDB_GUARDED_BY(mutex_);
  std::vector<std::shared_ptr<void>> spent_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
