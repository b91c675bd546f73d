// Answers queries. This is the policy: which indexes to consult, and which search to run with what
// they offer. The algorithms themselves are in db/search and db/index.
#pragma once

#include <cstdint>
#include <span>

#include "db/query/indexed_graph.hpp"
#include "db/query/referee.hpp"
#include "db/query/stages.hpp"
#include "db/query/tasks.hpp"
#include "db/search/plain_search.hpp"
#include "db/search/search_fetcher.hpp"

namespace gspdb {

// One thread's reusable state.
class alignas(64) Solver {
 public:
  // Must come before any query, and again after any change. `graph` must outlive the queries.
  // With `hooks`, a long search can be interrupted; they are only for the calling thread's solver.
  void attach(const PreparedGraph& graph, const Hooks* hooks = nullptr) {
    hooks_ = hooks;
    prepared_ = &graph;
    view_ = graph.view();
    view_in_hops_ = view_->counting_hops();
    strained_ = 0;
  }
  [[nodiscard]] const Graph& graph() const { return prepared_->graph(); }
  [[nodiscard]] const GraphView& view() const { return *view_; }

  // Answers a query, either of whose ends may be kNoNode. Returns a number, or kNoPath if there is
  // no answer; for a yes-or-no query, anything but kNoPath is yes. A list is left in nodes(), and
  // the cost of a path in cost().
  Distance solve(OperationKind kind, const Query& ends, Stamp stamp = kLatest);
  // Both are valid until the next query.
  [[nodiscard]] Cost cost() const { return workspace_.found.cost; }
  [[nodiscard]] std::span<const Node> nodes() const { return workspace_.found.nodes; }

  // The edges of all shortest paths, those nearest to the source first. One path is left in
  // nodes().
  std::vector<Query> edges_of_all_paths(const Query& ends);

  // For samples: kAbsent if there is no path, or one whose cost is too large for a number.
  Cost rough_cost(const Query& ends);

  // Answers the queries among `tasks`, which are part of `list` and have consecutive stamps.
  void solve_all(TaskList& list, std::span<Task> tasks, Stamp first_stamp, unsigned worker);

  // For searches that are not the solver's own.
  Workspace& workspace() { return workspace_; }

  // The indexes that any query of solve_all() has strained since attach().
  [[nodiscard]] IndexSet strained() const { return strained_; }
  StageCounts& settled() { return settled_; }
  // Of all queries so far, in edges of a plain search.
  [[nodiscard]] std::uint64_t work() const { return search_.work() + workspace_.work; }
  // Tells the graph's meter what the latest queries have cost.
  void report_work();

 private:
  Distance settle(Stage stage, Distance distance) {
    settled_.count(stage);
    ++tally_.queries;
    return distance;
  }
  bool settle_at_once(const Query& ends, Distance& result);
  bool look_up(Task& task, Stamp stamp);
  Distance find_path(Wanted wanted, bool counts_hops, const Query& ends, Stamp stamp);
  Distance consult_indexes(const Question& question);
  Distance settle_with_help(Stage stage, Distance distance) {
    ++tally_.helped;
    return settle(stage, distance);
  }
  Distance race(const Question& question, const SearchAids& aids, const Offer& offer, Stage stage);
  Distance settle_by_search(const SearchAids& aids, Distance distance);
  void fetch_ends(const Query& ends, const SearchFetcher& fetcher) const;
  void fetch_ahead(std::span<Task* const> open, int next, const SearchFetcher& fetcher) const;

  const PreparedGraph* prepared_ = nullptr;
  const Hooks* hooks_ = nullptr;
  std::optional<GraphView> view_;  // Of prepared_, after all changes.
  std::optional<GraphView> view_in_hops_;
  PlainSearch search_;
  Workspace workspace_;
  Referee referee_;
  StageCounts settled_;
  Tally tally_;
  std::uint64_t tallied_work_ = 0;
  IndexSet strained_by_query_ = 0;
  IndexSet strained_ = 0;
};

}  // namespace gspdb
