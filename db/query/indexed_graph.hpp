// A graph that changes, with the indexes of its snapshot kept usable beside it.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <span>

#include "db/graph/graph.hpp"
#include "db/index/snapshot.hpp"
#include "db/query/label_keeper.hpp"
#include "db/support/thread_pool.hpp"

namespace gspdb {

// Which of the indexes that follow insertions are up to date and to be used.
struct UsableIndexes {
  Strategy strategy = Strategy::none;
  bool components = false;
  // These two serve the queries at moments below the one given.
  Moment reach_labels_until = 0;
  Moment landmarks_until = 0;
};

// Const members may be called from many threads at once.
class IndexedGraph {
 public:
  explicit IndexedGraph(std::shared_ptr<const Snapshot> snapshot);

  [[nodiscard]] const Snapshot& snapshot() const { return *snapshot_; }
  [[nodiscard]] const std::shared_ptr<const Snapshot>& shared_snapshot() const { return snapshot_; }
  [[nodiscard]] const Graph& graph() const { return graph_; }
  Graph& graph() { return graph_; }

  // Says that about this many changes are coming, in any number of windows.
  void expect_changes(std::size_t changes, ThreadPool& pool);
  // Closes the open window, and opens one with these changes, whose stamps are below `length`.
  // Returns those that had an effect, valid until the next call.
  std::span<const EdgeChange> open_window(std::span<const EdgeChange> changes, Stamp length,
                                          ThreadPool& pool);
  void close_window(ThreadPool& pool) { open_window({}, 0, pool); }

  // Whether a query of the open window sees any such change since the snapshot.
  [[nodiscard]] bool sees_insertion(Stamp stamp) const { return first_insertion_ < moment(stamp); }
  [[nodiscard]] bool sees_deletion(Stamp stamp) const { return first_deletion_ < moment(stamp); }
  [[nodiscard]] Moment moment(Stamp stamp) const { return window_start_ + stamp; }

  // Brings up to date the indexes that `strategy` wants for this many queries. Labels are repaired
  // only as far as those queries pay for it.
  UsableIndexes prepare(Strategy strategy, std::size_t queries, ThreadPool& pool) const;

  // Each of these only after prepare() has called it usable.
  [[nodiscard]] const WeakComponents& components() const { return components_; }
  [[nodiscard]] const UpdateIndex& update_index() const { return update_index_; }
  [[nodiscard]] const MonotoneLabels<ReachHalf>& reach_labels() const {
    return reach_labels_.labels();
  }
  [[nodiscard]] const MonotoneLabels<LandmarkHalf>& landmarks() const {
    return landmarks_.labels();
  }

  // Recomputes the weak components, which empties the update index. No window may be open.
  void rebuild_components();

 private:
  void update_components() const;

  std::shared_ptr<const Snapshot> snapshot_;
  Graph graph_;
  Moment window_start_ = 0;
  Stamp window_length_ = 0;
  Moment first_insertion_ = UINT64_MAX;
  Moment first_deletion_ = UINT64_MAX;
  Buffer<EdgeChange> effective_;
  Buffer<Insertion> insertions_;  // Since the snapshot.

  WeakComponents components_;
  // Nobody reads the update index while it lags, so whichever thread comes first may update it.
  mutable UpdateIndex update_index_;
  mutable std::atomic<std::size_t> merged_insertions_{0};
  mutable std::mutex merging_;
  mutable LabelKeeper<ReachHalf> reach_labels_;
  mutable LabelKeeper<LandmarkHalf> landmarks_;
};

}  // namespace gspdb
