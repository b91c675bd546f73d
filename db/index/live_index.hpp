// The half of the contract in index.hpp that concerns a running graph: how an index keeps up with
// changes, and what it may offer a query.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include <gspdb/workload.hpp>

#include "db/graph/changing_graph.hpp"
#include "db/graph/graph_view.hpp"
#include "db/search/distance_table.hpp"
#include "db/search/frontier_filter.hpp"
#include "db/search/known_path.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// One query, as an index is told it. Its ends exist and differ, and the view admits them.
struct Question {
  [[nodiscard]] Moment moment() const { return changing.moment(graph.stamps().first); }
  // The ends as the view has them, for searching it and for tracing paths.
  [[nodiscard]] Query route() const { return graph.as_stored(ends); }
  // Whether an end is newer than the snapshot, so that saved arrays have no entry for it. This can
  // be so with no insertion in sight, since a node stays when its edges are deleted.
  [[nodiscard]] bool has_new_end() const {
    return std::max(ends.source, ends.target) >= changing.graph().base().node_count();
  }
  // Whether the view may lack an edge that the graph has had since the snapshot. To an index, one
  // that is filtered out is as good as deleted.
  [[nodiscard]] bool lacks_edges() const {
    return graph.filter() != nullptr || moment() >= changing.first_deletion();
  }
  // Whether any path in the snapshot settles it.
  [[nodiscard]] bool accepts_saved_proof() const {
    return wanted == Wanted::reachability && !lacks_edges();
  }

  const ChangingGraph& changing;
  GraphView graph;  // If only reachability is wanted, it counts hops and has no limit.
  Query ends;       // In the stored graph, so the other way round for a view that is reversed.
  Wanted wanted;
  Strategy strategy;
};

// A search that an index steers. It takes turns with the plain search until one of them finishes,
// so it keeps its state in the workspace. Many threads may use one at once.
class GuidedSearch {
 public:
  // Returns the answer in the question's view, as in Offer; or kUnfinished, once the query has cost
  // the `allowed` work in all. One that cannot pause spends its offer's price at once, and returns
  // kUnfinished only if it cannot answer at all. It adds what it spends to the workspace's work.
  // The workspace's has_guided_search_started is false at a query's first turn.
  virtual Distance advance(const Question& question, Workspace& workspace,
                           std::uint64_t allowed) const = 0;

 protected:
  ~GuidedSearch() = default;
};

// An index that fills in a whole table of the stored graph for less than its pairs cost.
class TableIndex {
 public:
  struct Request {
    Moment moment;
    Cost limit;  // Longer distances are left out.
    Team& team;
    const Hooks& hooks;
  };

  // In edges of a plain search.
  [[nodiscard]] virtual double price(const DistanceTable& table) const = 0;
  // Returns false if it cannot do all. The cells that it has written are right all the same.
  [[nodiscard]] virtual bool fill(const DistanceTable& table, const Request& request) const = 0;

 protected:
  ~TableIndex() = default;
};

// What an index offers a query: one of the first four, or nothing.
//
// An index need know nothing of the view's filter, which makes the graph a subgraph. "No path" and
// a frontier filter hold there as they are. Any other answer, or a known path, may rest on an edge
// that is filtered out, so the solver passes over those unless they are checked. A guided search
// reads the view, and so obeys the filter; lower bounds still steer it, and ExactAnswer makes one
// from exact lengths.
struct Offer {
  // See Found, which the index has filled in, in the workspace. It may exceed the view's limit.
  std::optional<Distance> answer;
  const FrontierFilter* filter = nullptr;
  KnownPath known_path;
  const GuidedSearch* search = nullptr;
  // The least work that the search costs, the index's upkeep included. It is not started for less.
  std::uint64_t price = 0;
  // Set where the index has seen to it that its answer holds in the view, filter and all.
  bool is_checked = false;
  // Set where the index has had to look beyond what it was built with. See wants_rebuild().
  bool is_strained = false;
};

// The queries that are about to run.
struct Upcoming {
  // Whether upkeep can be left to the background.
  [[nodiscard]] bool has_background() const { return most_work != UINT64_MAX; }

  const ChangingGraph& graph;
  GraphView view;  // As most of them will see it, but for their stamps.
  Strategy strategy;
  std::size_t queries;
  std::uint64_t plain_work;  // The edges that they are likely to scan, together, with no index.
  Team& team;
  // The most that they may spend on one index's upkeep. One that needs more at once, and is worth
  // it, sets `wants_background` and is not valid meanwhile.
  std::uint64_t most_work;
  bool& wants_background;
  // If so, this is the call that does such upkeep, and no query follows it.
  bool is_background;
};

// Which of them are to consult an index. By default, none.
struct Validity {
  Moment until = 0;  // Those at moments below this.
  bool only_for_reachability = false;
  bool leaves_paths = false;  // Of an index that answers: paths will still need a later one.
};

class LiveIndex {
 public:
  virtual ~LiveIndex() = default;

  // Takes in the changes so far, those of the open window included, as far as the upcoming queries
  // make that worthwhile.
  //
  // Threads that share a View call this at once, while others consult the index. Their graph never
  // changes and their queries follow every change, so they consult it only once it has caught up.
  // An UpkeepGate keeps them apart.
  virtual Validity catch_up(const Upcoming& upcoming) = 0;

  // Optional, for an index that suffers when a window has many changes.
  [[nodiscard]] virtual std::size_t most_changes_in_window() const { return SIZE_MAX; }

  // These three are called from many threads at once. The first two are optional, and either of
  // their ends may be kNoNode. The first may come some dozens of queries before the last, and the
  // second a few, for what cannot be found without a cache miss.
  virtual void prefetch(const Query& /*ends*/) const {}
  virtual void prefetch_more(const Query& /*ends*/) const {}
  [[nodiscard]] virtual Offer consult(const Question& question, Workspace& workspace) const = 0;

  // Optional: for this view, which has no filter and follows every change.
  [[nodiscard]] virtual const TableIndex* tables(const ChangingGraph& /*changing*/,
                                                 const GraphView& /*graph*/) const {
    return nullptr;
  }

  // Optional, for an index that changes wear out. After a batch in which it was strained, it is
  // asked whether it wants to be rebuilt. If so, that is done before the next window opens.
  [[nodiscard]] virtual bool wants_rebuild(std::size_t /*strained*/, std::size_t /*queries*/,
                                           const RunOptions& /*options*/) const {
    return false;
  }
  virtual void rebuild(const ChangingGraph& /*graph*/) {}
};

}  // namespace gspdb
