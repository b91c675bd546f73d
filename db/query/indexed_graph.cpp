#include "db/query/indexed_graph.hpp"

#include <algorithm>

namespace gspdb {
namespace {

// Labels exist only where they save a query far more than repairing this many insertions costs.
constexpr std::size_t kRepairsPaidByOneQuery = 8;

// Fewer changes than this are applied sooner than a second thread could be told about them.
constexpr std::size_t kFewChanges = 32;

template <class Body>
void for_both_sides(bool parallel, ThreadPool& pool, const Body& body) {
  if (parallel) return pool.run(2, [&](std::size_t task, unsigned) { body(kSides[task]); });
  for (const Side side : kSides) body(side);
}

}  // namespace

IndexedGraph::IndexedGraph(std::shared_ptr<const Snapshot> snapshot)
    : snapshot_(std::move(snapshot)),
      graph_(snapshot_->graph),
      components_(snapshot_->weak),
      reach_labels_(snapshot_->reach.labels),
      landmarks_(snapshot_->landmarks.labels) {}

std::span<const EdgeChange> IndexedGraph::open_window(std::span<const EdgeChange> changes,
                                                      Stamp length, ThreadPool& pool) {
  window_start_ += std::exchange(window_length_, length);
  const std::size_t work = changes.size() + effective_.size();
  if (work == 0) return {};
  effective_.clear();
  for_both_sides(work > kFewChanges, pool, [&](Side side) {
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

template <class Absorb>
void IndexedGraph::catch_up(Follower& follower, const Absorb& absorb) const {
  if (follower.absorbed == insertions_.size()) return;
  const std::lock_guard lock(follower.mutex);
  if (follower.absorbed == insertions_.size()) return;
  absorb(std::span<const Insertion>(insertions_).subspan(follower.absorbed));
  follower.queries_waiting = 0;
  follower.absorbed = insertions_.size();
}

bool IndexedGraph::prepare_labels(std::size_t queries, ThreadPool& pool) const {
  const std::size_t lag = insertions_.size() - labels_follower_.absorbed;
  if (lag == 0) return true;
  if ((labels_follower_.queries_waiting += queries) * kRepairsPaidByOneQuery < lag) return false;
  catch_up(labels_follower_, [&](std::span<const Insertion> insertions) {
    for_both_sides(insertions.size() > kFewChanges, pool, [&](Side side) {
      if (!snapshot_->reach.labels.empty()) reach_labels_.repair(graph_, side, insertions);
      if (!snapshot_->landmarks.labels.empty()) landmarks_.repair(graph_, side, insertions);
    });
  });
  return true;
}

UsableIndexes IndexedGraph::prepare(Strategy strategy, std::size_t queries,
                                    ThreadPool& pool) const {
  const bool automatic = strategy == Strategy::automatic;
  UsableIndexes usable{
      .strategy = strategy,
      .components = strategy == Strategy::cc || (automatic && snapshot_->plan.components_pay != 0),
      .reach_labels = (automatic || strategy == Strategy::scc) && !snapshot_->reach.labels.empty(),
      .landmarks = automatic && !snapshot_->landmarks.labels.empty()};
  if (usable.components) {
    catch_up(components_follower_, [&](std::span<const Insertion> insertions) {
      for (const auto& [source, target, moment] : insertions) {
        update_index_.merge(components_.of(source), components_.of(target), moment);
      }
    });
  }
  if ((usable.reach_labels || usable.landmarks) && !prepare_labels(queries, pool)) {
    usable.reach_labels = usable.landmarks = false;
  }
  return usable;
}

void IndexedGraph::rebuild_components() {
  graph_.side(kForward).cover(graph_.node_limit());
  components_ = WeakComponents::build(graph_);
  update_index_ = {};
  components_follower_.absorbed = insertions_.size();
}

}  // namespace gspdb
