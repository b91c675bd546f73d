// Answers one query at a time, with the cheapest means that is valid at the query's stamp.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include <gspdb/workload.hpp>

#include "db/query/bidirectional_search.hpp"
#include "db/query/indexed_graph.hpp"
#include "db/query/landmark_search.hpp"
#include "db/support/operations.hpp"

namespace gspdb {

enum class Stage : unsigned {
  trivial,
  no_edges,
  distance_labels,
  components,
  strong_component,
  grail,
  reachability_labels,
  landmark_search,
  pruned_search,
  search,
};
inline constexpr std::array kStageNames{"unknown or same node",  "end without edges",
                                        "distance labels",       "connected components",
                                        "same strong component", "grail",
                                        "reachability labels",   "landmark search",
                                        "pruned search",         "search"};

// An operation on nodes. For a query, `result` is its distance; or 0 for `reachable`; or kNoPath.
struct Task {
  Node source;
  Node target;
  Distance result;
  OperationKind kind;
  bool needed_update_index;
  std::uint16_t worker;  // For `path`: whose paths() has the nodes, and `source` then says where.

  [[nodiscard]] bool is_query() const { return gspdb::is_query(kind); }
  [[nodiscard]] bool has_unknown_end() const { return std::max(source, target) == kNoNode; }
};

// One thread's reusable state.
class alignas(64) Solver {
 public:
  // Must come before any query, and again after any change.
  void attach(const IndexedGraph& graph, UsableIndexes usable) {
    indexed_ = &graph;
    usable_ = usable;
  }

  // Either end may be kNoNode. For `path`, appends the nodes to paths().
  Distance solve(OperationKind kind, const Query& query);
  // Solves the queries among `tasks`, fetching each one's first memory ahead of time.
  void solve_all(std::span<Task> tasks, Stamp first_stamp, unsigned worker);

  // The ends must be different nodes. See BidirectionalSearch::layers(); empty without a path.
  std::span<const std::span<const Node>> shortest_path_layers(const Query& query);

  Buffer<Node>& paths() { return paths_; }
  [[nodiscard]] const Buffer<Node>& paths() const { return paths_; }
  std::array<std::uint64_t, kStageNames.size()>& settled() { return settled_; }
  [[nodiscard]] std::uint64_t work() const { return search_.work() + landmark_search_.work(); }

 private:
  Distance settle(Stage stage, Distance distance) {
    ++settled_[static_cast<unsigned>(stage)];
    return distance;
  }
  bool settle_at_once(OperationKind kind, const Query& query, Distance& result);
  void solve_path(Task& task, const Query& query, unsigned worker);
  void fetch_ahead(std::span<Task* const> upcoming) const;
  Distance solve_with_indexes(OperationKind kind, const Query& query);
  Distance by_grail(OperationKind kind, const Query& query);
  Distance by_reach_labels(OperationKind kind, const Query& query);
  Distance by_search(OperationKind kind, const Query& query, const FrontierFilter* filter);
  bool are_apart(const Query& query);
  [[nodiscard]] bool has_landmarks(const Query& query) const {
    return indexed_->moment(query.stamp) < usable_.landmarks_until;
  }
  Distance by_distance_labels(OperationKind kind, const Query& query);
  Distance by_landmarks(OperationKind kind, const Query& query);
  template <class Candidates>
  void trace_path(const Query& query, Distance distance, const Candidates& candidates);
  template <class HopsToTarget>
  void trace_downhill(const Query& query, Distance distance, const HopsToTarget& hops_to_target);

  const IndexedGraph* indexed_ = nullptr;
  UsableIndexes usable_;
  BidirectionalSearch search_;
  LandmarkSearch landmark_search_;
  Buffer<Node> paths_;
  std::array<std::uint64_t, kStageNames.size()> settled_{};
  bool needed_update_index_ = false;
};

}  // namespace gspdb
