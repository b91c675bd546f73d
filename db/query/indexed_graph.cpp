#include "db/query/indexed_graph.hpp"

#include <algorithm>

namespace gspdb {

IndexedGraph::IndexedGraph(std::shared_ptr<const Snapshot> snapshot)
    : snapshot_(std::move(snapshot)),
      graph_(snapshot_->graph),
      components_(snapshot_->weak),
      reach_labels_(snapshot_->reach.labels),
      landmarks_(snapshot_->landmarks.labels) {}

void IndexedGraph::expect_changes(std::size_t changes, ThreadPool& pool) {
  if (changes == 0) return;
  for_both_sides(changes, pool, [&](Side side) {
    graph_.side(side).cover(graph_.node_limit());
    graph_.side(side).expect(changes);
  });
}

std::span<const EdgeChange> IndexedGraph::open_window(std::span<const EdgeChange> changes,
                                                      Stamp length, ThreadPool& pool) {
  window_start_ += std::exchange(window_length_, length);
  const std::size_t work = changes.size() + effective_.size();
  if (work == 0) return {};
  effective_.clear();
  for_both_sides(work, pool, [&](Side side) {
    Overlay& overlay = graph_.side(side);
    overlay.cover(graph_.node_limit());
    overlay.close_window();
    overlay.apply(changes, side == kForward ? &effective_ : nullptr);
  });
  for (const EdgeChange& change : effective_) {
    Moment& first = change.adds ? first_insertion_ : first_deletion_;
    first = std::min(first, moment(change.stamp));
    if (change.adds) insertions_.push_back({change.source, change.target, moment(change.stamp)});
  }
  return effective_;
}

void IndexedGraph::update_components() const {
  if (merged_insertions_ == insertions_.size()) return;
  const std::lock_guard lock(merging_);
  for (const auto& [source, target, moment] : std::span(insertions_).subspan(merged_insertions_)) {
    update_index_.merge(components_.of(source), components_.of(target), moment);
  }
  merged_insertions_ = insertions_.size();
}

UsableIndexes IndexedGraph::prepare(Strategy strategy, std::size_t queries,
                                    ThreadPool& pool) const {
  const bool automatic = strategy == Strategy::automatic;
  UsableIndexes usable{strategy};
  usable.components =
      strategy == Strategy::cc || (automatic && snapshot_->plan.components_pay != 0);
  if (usable.components) update_components();
  const RepairRequest request{graph_, insertions_, window_start_,
                              queries * snapshot_->plan.plain_work};
  if ((automatic || strategy == Strategy::scc) && !snapshot_->reach.labels.empty()) {
    usable.reach_labels_until = reach_labels_.catch_up(request, pool);
  }
  if (automatic && !snapshot_->landmarks.labels.empty()) {
    usable.landmarks_until = landmarks_.catch_up(request, pool);
  }
  return usable;
}

void IndexedGraph::rebuild_components() {
  graph_.side(kForward).cover(graph_.node_limit());
  components_ = WeakComponents::build(graph_);
  update_index_ = {};
  merged_insertions_ = insertions_.size();
}

}  // namespace gspdb
