#include "db/query/solver.hpp"

#include <algorithm>

#include "db/query/filters.hpp"

namespace gspdb {
namespace {

// A* would sweep the whole graph before it found that the source lies in a small pocket. A search
// of this many edges from both ends finds that first.
constexpr std::uint64_t kPocketWork = 256;

}  // namespace

inline bool Solver::settle_at_once(OperationKind kind, const Query& query, Distance& result) {
  const Graph& graph = indexed_->graph();
  if (query.source == kNoNode || query.target == kNoNode) {
    result = settle(Stage::trivial, kNoPath);
  } else if (query.source == query.target) {
    if (kind == OperationKind::path) paths_.push_back(query.source);
    result = settle(Stage::trivial, 0);
  } else if (usable_.strategy == Strategy::automatic &&  // Others show what their index settles.
             (graph.side(kForward).is_dead_end(query.source) ||
              graph.side(kBackward).is_dead_end(query.target))) {
    result = settle(Stage::no_edges, kNoPath);
  } else {
    return false;
  }
  return true;
}

Distance Solver::solve(OperationKind kind, const Query& query) {
  Distance result = kNoPath;
  return settle_at_once(kind, query, result) ? result : solve_with_indexes(kind, query);
}

void Solver::solve_path(Task& task, const Query& query, unsigned worker) {
  if (paths_.size() >= kNoNode) throw Error(ErrorCode::limit, "the paths of a batch are too long");
  task.source = static_cast<Node>(paths_.size());
  task.worker = static_cast<std::uint16_t>(worker);
  task.result = solve(OperationKind::path, query);
}

// A search starts with a chain of cache misses, so each link is fetched one query before the next.
void Solver::fetch_ahead(std::span<Task* const> upcoming) const {
  for (const Side side : kSides) {
    const Overlay& edges = indexed_->graph().side(side);
    const auto list_of = [&](std::size_t ahead) {
      const Task& task = *upcoming[std::min(ahead, upcoming.size() - 1)];
      return edges.base().through(edges.base_index(Query{task.source, task.target}.start(side)));
    };
    prefetch(list_of(2).data());
    const std::span<const Node> next = list_of(1);
    if (next.empty()) continue;
    for (std::size_t index = 0; index < 4; ++index) {
      prefetch(&edges.base().through_offsets[next[std::min(index, next.size() - 1)]]);
    }
  }
}

void Solver::solve_all(std::span<Task> tasks, Stamp first_stamp, unsigned worker) {
  const auto query_of = [&](const Task& task) {
    return Query{task.source, task.target, first_stamp + static_cast<Stamp>(&task - tasks.data())};
  };
  std::array<Task*, 32> open;
  for (auto next = tasks.begin(); next != tasks.end();) {
    std::size_t count = 0;
    for (; next != tasks.end() && count < open.size(); ++next) {
      if (!next->is_query()) continue;
      const Query query = query_of(*next);
      if (next->kind != OperationKind::path && settle_at_once(next->kind, query, next->result))
        continue;
      for (const Side side : kSides) {
        const Overlay& edges = indexed_->graph().side(side);
        prefetch(&edges.base().through_offsets[edges.base_index(query.start(side))]);
      }
      open[count++] = &*next;
    }
    for (std::span upcoming(open.data(), count); !upcoming.empty();
         upcoming = upcoming.subspan(1)) {
      fetch_ahead(upcoming);
      Task& task = *upcoming.front();
      needed_update_index_ = false;
      if (task.kind == OperationKind::path) {
        solve_path(task, query_of(task), worker);
      } else {
        task.result = solve_with_indexes(task.kind, query_of(task));
      }
      task.needed_update_index = needed_update_index_;
    }
  }
}

Distance Solver::solve_with_indexes(OperationKind kind, const Query& query) {
  if (usable_.strategy == Strategy::none) return by_search(kind, query, nullptr);
  const Snapshot& snapshot = indexed_->snapshot();
  const bool automatic = usable_.strategy == Strategy::automatic;
  // A batch that adds an edge and deletes it again leaves new nodes and no insertion.
  const bool only_deletions = !indexed_->sees_insertion(query.stamp) &&
                              std::max(query.source, query.target) < snapshot.graph.node_count();
  if (automatic && !snapshot.distances.empty() && only_deletions &&
      !indexed_->sees_deletion(query.stamp)) {
    return by_distance_labels(kind, query);
  }
  if (usable_.components && are_apart(query)) return settle(Stage::components, kNoPath);
  const bool has_reach_labels = indexed_->moment(query.stamp) < usable_.reach_labels_until;
  const bool wants_grail = usable_.strategy == Strategy::scc ||
                           (automatic && kind == OperationKind::reachable && !has_reach_labels);
  if (wants_grail && only_deletions) return by_grail(kind, query);
  if (has_reach_labels) return by_reach_labels(kind, query);
  return has_landmarks(query) ? by_landmarks(kind, query) : by_search(kind, query, nullptr);
}

bool Solver::are_apart(const Query& query) {
  const Component from = indexed_->components().of(query.source);
  const Component to = indexed_->components().of(query.target);
  if (from == to) return false;
  needed_update_index_ = indexed_->update_index().joined(from, to, indexed_->moment(query.stamp));
  return !needed_update_index_;
}

Distance Solver::by_distance_labels(OperationKind kind, const Query& query) {
  const DistanceLabels& labels = indexed_->snapshot().distances;
  const Distance distance = labels.distance(query.source, query.target);
  if (kind == OperationKind::path && distance != kNoPath) {
    trace_downhill(query, distance, [&](Node node) { return labels.distance(node, query.target); });
  }
  return settle(Stage::distance_labels, distance);
}

Distance Solver::by_grail(OperationKind kind, const Query& query) {
  const Snapshot& snapshot = indexed_->snapshot();
  const bool proves = kind == OperationKind::reachable && !indexed_->sees_deletion(query.stamp);
  const Verdict verdict = snapshot.grail.verdict(snapshot.strong, query.source, query.target);
  if (verdict == Verdict::no) return settle(Stage::grail, kNoPath);
  if (verdict == Verdict::yes && proves) return settle(Stage::strong_component, 0);
  if (has_landmarks(query)) return by_landmarks(kind, query);
  if (verdict == Verdict::yes) {
    const ComponentFilter filter(snapshot.strong, query);
    return by_search(kind, query, &filter);
  }
  const GrailFilter filter(snapshot, query, proves);
  return by_search(kind, query, &filter);
}

Distance Solver::by_reach_labels(OperationKind kind, const Query& query) {
  if (!may_reach(indexed_->reach_labels(), query.source, query.target)) {
    return settle(Stage::reachability_labels, kNoPath);
  }
  const ReachLabels& saved = indexed_->snapshot().reach;
  const bool proves = kind == OperationKind::reachable && !indexed_->sees_deletion(query.stamp);
  if (proves && saved.proves_path(query.source, query.target)) {
    return settle(Stage::reachability_labels, 0);
  }
  if (has_landmarks(query)) return by_landmarks(kind, query);
  const ReachFilter filter(indexed_->reach_labels(), query, proves ? &saved : nullptr);
  return by_search(kind, query, &filter);
}

Distance Solver::by_landmarks(OperationKind kind, const Query& query) {
  const Graph& graph = indexed_->graph();
  if (search_.run(indexed_->graph(), query, {.most_work = kPocketWork}) == kNoPath) {
    return settle(Stage::search, kNoPath);
  }
  const bool traces = kind == OperationKind::path;
  const Distance distance = landmark_search_.run(graph, indexed_->landmarks(), query, traces);
  if (traces && distance != kNoPath) {
    trace_downhill(query, distance,
                   [&](Node node) { return landmark_search_.hops_to_target(node); });
  }
  return settle(Stage::landmark_search, distance);
}

Distance Solver::by_search(OperationKind kind, const Query& query, const FrontierFilter* filter) {
  const Graph& graph = indexed_->graph();
  const Distance distance = search_.run(graph, query, {filter, kind == OperationKind::path});
  if (kind == OperationKind::path && distance != kNoPath) {
    const auto layers = search_.layers();
    trace_path(query, distance, [&](Node from, Distance left, const auto& offer) {
      for (const Node next : layers[distance - left]) {
        if (graph.side(kForward).has_edge(from, next, query.stamp)) offer(next);
      }
    });
  }
  return settle(filter == nullptr ? Stage::search : Stage::pruned_search, distance);
}

// `candidates(from, left, offer)` offers each neighbour of `from` that is `left` hops from the
// target. Taking the oldest makes the path the same, whichever index found it.
template <class Candidates>
void Solver::trace_path(const Query& query, Distance distance, const Candidates& candidates) {
  const Graph& graph = indexed_->graph();
  paths_.push_back(query.source);
  for (Distance left = distance; left-- > 0;) {
    StoreNumber oldest = kNoNode;
    candidates(paths_.back(), left,
               [&](Node next) { oldest = std::min(oldest, graph.store_number(next)); });
    paths_.push_back(graph.node_of(oldest));
  }
}

template <class HopsToTarget>
void Solver::trace_downhill(const Query& query, Distance distance,
                            const HopsToTarget& hops_to_target) {
  trace_path(query, distance, [&](Node from, Distance left, const auto& offer) {
    indexed_->graph().side(kForward).for_each(from, query.stamp, [&](Node next) {
      if (hops_to_target(next) == left) offer(next);
    });
  });
}

std::span<const std::span<const Node>> Solver::shortest_path_layers(const Query& query) {
  if (search_.run(indexed_->graph(), query, {.keeps_levels = true}) == kNoPath) return {};
  return search_.layers();
}

}  // namespace gspdb
