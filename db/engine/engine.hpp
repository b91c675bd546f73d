// One handle's way from the store and the snapshot to a graph that can be searched.
#pragma once

#include <memory>
#include <mutex>
#include <optional>

#include <gspdb/database.hpp>

#include "db/engine/snapshot_keeper.hpp"
#include "db/engine/spares.hpp"
#include "db/query/planner.hpp"
#include "storage/directory.hpp"

namespace gspdb {

// Whether an overlay of this many changes calls for a new snapshot.
bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot);

// Throws not_found, saying which versions there are.
void require_retained(const storage::StoreReader& store, std::uint64_t version);

// Thread-safe. An unset `version` means the latest.
class Engine {
 public:
  Engine(const std::filesystem::path& path, const OpenOptions& options);

  storage::Directory& directory() { return *directory_; }
  SnapshotKeeper& snapshots() { return snapshots_; }
  [[nodiscard]] const std::shared_ptr<Spares>& spares() const { return spares_; }
  [[nodiscard]] const Hooks& hooks() const { return spares_->hooks(); }

  // Both throw read_only, and the second also busy.
  void require_writable() const;
  [[nodiscard]] std::shared_ptr<storage::WriterLock> lock_for_writing() const;

  std::shared_ptr<const LoadedGraph> share(std::optional<std::uint64_t> version);

  // Makes `graph`, which may be null, a graph at `version` that the caller alone has. Returns
  // whether a snapshot had to be built.
  bool load(std::unique_ptr<LoadedGraph>& graph, std::optional<std::uint64_t> version);

  // Puts a graph on a new snapshot of itself, which is not saved.
  void rebase_in_memory(std::unique_ptr<LoadedGraph>& graph) const;

  // See Database::index().
  bool index(const IndexOptions& options);

 private:
  struct Route;

  Route plan_route(const storage::StoreReader& store, const FoundSnapshot& found,
                   std::unique_ptr<LoadedGraph>& graph, std::optional<std::uint64_t> version,
                   bool may_build);
  std::shared_ptr<const Snapshot> publish(std::shared_ptr<const Snapshot> snapshot,
                                          const std::string& reason);

  std::shared_ptr<storage::Directory> directory_;
  bool read_only_;
  std::chrono::milliseconds busy_timeout_;
  std::shared_ptr<Spares> spares_;
  SnapshotKeeper snapshots_;
  std::mutex building_;  // So that threads that all lack a snapshot build it once.
};

}  // namespace gspdb
