// What stands behind one Database handle.
#pragma once

#include <memory>

#include <gspdb/database.hpp>

#include "db/engine/graph_loader.hpp"
#include "db/engine/handle_context.hpp"
#include "db/engine/snapshot_cache.hpp"
#include "storage/directory.hpp"

namespace gspdb {

// Thread-safe.
class Engine {
 public:
  Engine(const std::filesystem::path& path, const OpenOptions& options);

  storage::Directory& directory() { return *directory_; }
  SnapshotCache& snapshots() { return snapshots_; }
  GraphLoader& graphs() { return graphs_; }
  [[nodiscard]] const std::shared_ptr<HandleContext>& context() const { return context_; }
  [[nodiscard]] const Hooks& hooks() const { return context_->hooks; }

  // Both throw read_only, and the second also busy.
  void require_writable() const;
  [[nodiscard]] std::unique_ptr<storage::WriterLock> lock_for_writing() const;

  // See Database::index(). A notice says if the saved index is flawed, unless that `is_expected`.
  bool index(const IndexOptions& options, bool is_expected = false);

 private:
  std::shared_ptr<storage::Directory> directory_;
  bool read_only_;
  std::chrono::milliseconds busy_timeout_;
  std::shared_ptr<HandleContext> context_;
  SnapshotCache snapshots_;
  GraphLoader graphs_;
};

}  // namespace gspdb
