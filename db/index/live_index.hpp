// The half of the contract in index.hpp that concerns a running graph: how an index keeps up with
// changes, and what it may offer a query.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include <gspdb/workload.hpp>

#include "db/graph/changing_graph.hpp"
#include "db/graph/graph_at.hpp"
#include "db/search/distance_table.hpp"
#include "db/search/frontier_filter.hpp"
#include "db/search/known_path.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// How much a query needs to know about the shortest path.
enum class Wanted : std::uint8_t { reachability, distance, path };

// One query, as an index is told it. Its ends exist and differ.
struct Question {
  [[nodiscard]] GraphAt graph() const { return {changing.graph(), stamp}; }
  [[nodiscard]] Moment moment() const { return changing.moment(stamp); }
  // Whether an end is newer than the snapshot, so that saved arrays have no entry for it. This can
  // be so with no insertion in sight, since a node stays when its edges are deleted.
  [[nodiscard]] bool has_new_end() const {
    return std::max(ends.source, ends.target) >= changing.graph().base().node_count();
  }
  // Whether any path in the snapshot settles it: no length is wanted, and no edge has been deleted.
  [[nodiscard]] bool accepts_saved_proof() const {
    return wanted == Wanted::reachability && moment() < changing.first_deletion();
  }

  const ChangingGraph& changing;
  Stamp stamp;
  Query ends;
  Wanted wanted;
  Strategy strategy;
  Metric metric = Metric::hops;  // It is hops if only reachability is wanted.
};

// A search that an index steers. It takes turns with the plain search until one of them finishes,
// so it keeps its state in the workspace. Many threads may use one at once.
class GuidedSearch {
 public:
  // The least work that it costs, the index's upkeep included. It is not started for less.
  [[nodiscard]] virtual std::uint64_t price(const Question& /*question*/) const { return 0; }
  virtual void start(const Question& /*question*/, Workspace& /*workspace*/) const {}
  // Returns the answer, as in Offer; or kUnfinished, once the query has cost the `allowed` work
  // since start(). One that cannot pause spends its price at once, and returns kUnfinished only if
  // it cannot answer at all. It adds what it spends to the workspace's work.
  virtual Distance advance(const Question& question, Workspace& workspace,
                           std::uint64_t allowed) const = 0;

 protected:
  ~GuidedSearch() = default;
};

// An index that fills in a whole table, in the graph's own metric, for less than its pairs cost.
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
struct Offer {
  // The distance or kNoPath; or kSomePath, if only reachability is wanted. If a path is wanted and
  // there is one, the index has appended it to the workspace's nodes. With the metric of weights,
  // any path gives kSomePath, and its cost is left in the workspace.
  std::optional<Distance> answer;
  const FrontierFilter* filter = nullptr;
  KnownPath known_path;
  const GuidedSearch* search = nullptr;
  // Set where the index has had to look beyond what it was built with. See wants_rebuild().
  bool is_strained = false;
};

// The queries that are about to run.
struct Upcoming {
  const ChangingGraph& graph;
  Strategy strategy;
  std::size_t queries;
  std::uint64_t plain_work;  // The edges that they are likely to scan, together, with no index.
  Team& team;
};

// Which of them are to consult an index. By default, none.
struct Validity {
  Moment until = 0;  // Those at moments below this.
  bool only_for_reachability = false;
};

class LiveIndex {
 public:
  virtual ~LiveIndex() = default;

  // Takes in the changes so far, those of the open window included, as far as the upcoming queries
  // make that worthwhile.
  //
  // Threads that share a View call this at once, while others consult the index. Their graph never
  // changes and their queries follow every change, so they consult it only once it has caught up.
  virtual Validity catch_up(const Upcoming& upcoming) = 0;

  // Optional, for an index that suffers when a window has many changes.
  [[nodiscard]] virtual std::size_t most_changes_in_window() const { return SIZE_MAX; }

  // These two are called from many threads at once. The first is optional, and may come some time
  // before the second. Either of its ends may be kNoNode.
  virtual void prefetch(const Query& /*ends*/) const {}
  [[nodiscard]] virtual Offer consult(const Question& question, Workspace& workspace) const = 0;

  // Optional. It holds for the same moments as consult() does.
  [[nodiscard]] virtual const TableIndex* tables() const { return nullptr; }

  // Optional, for an index that changes wear out. After a batch in which it was strained, it is
  // asked whether it wants to be rebuilt. If so, that is done before the next window opens.
  [[nodiscard]] virtual bool wants_rebuild(std::size_t /*strained*/, std::size_t /*queries*/,
                                           const RunOptions& /*options*/) const {
    return false;
  }
  virtual void rebuild(const ChangingGraph& /*graph*/) {}
};

}  // namespace gspdb
