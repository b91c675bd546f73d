// What stands behind one Database handle.
#pragma once

#include <memory>

#include <gspdb/database.hpp>

#include "db/engine/graph_loader.hpp"
#include "db/engine/handle_context.hpp"

namespace gspdb {

// Thread-safe.
class Engine {
 public:
  Engine(const std::filesystem::path& path, const OpenOptions& options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  // Cancels the upkeep.
  ~Engine();

  storage::Directory& directory() { return graphs_->directory(); }
  SnapshotCache& snapshots() { return graphs_->snapshots(); }
  GraphLoader& graphs() { return *graphs_; }
  Keeper& keeper() { return *context_->keeper; }
  [[nodiscard]] const std::shared_ptr<HandleContext>& context() const { return context_; }
  [[nodiscard]] const Hooks& hooks() const { return context_->hooks; }

  // Both throw read_only, and the second also busy. It calls `before_waiting` if it has to wait.
  void require_writable() const;
  [[nodiscard]] std::unique_ptr<storage::WriterLock> lock_for_writing(
      const std::function<void()>& before_waiting = {}) const;

  // For a View, with a graph ready. An unset `version` means the latest.
  std::shared_ptr<HeldVersion> hold(std::optional<std::uint64_t> version);

  // See Database::index(). A notice says if the saved index is flawed, unless that `is_expected`.
  bool index(const IndexOptions& options, bool is_expected = false);

 private:
  bool read_only_;
  std::chrono::milliseconds busy_timeout_;
  std::shared_ptr<GraphLoader> graphs_;
  std::shared_ptr<HandleContext> context_;
};

}  // namespace gspdb
