#pragma once

#include <memory>

#include "db/engine/handle_context.hpp"
#include "db/query/selection.hpp"

namespace gspdb {

// A version, and the options through which a View shows it. Thread-safe, and cheap to copy.
class NarrowedGraph {
 public:
  // The graph, for as long as this lasts. The next may number its nodes otherwise.
  class Shown {
   public:
    [[nodiscard]] const Graph& stored() const { return lease_.graph().indexed.graph(); }
    // For searches. It may be of a subgraph, which has no types or keys.
    [[nodiscard]] GraphView view() const { return focus_.view(); }
    // The same edges in the stored graph, with their own weights, however paths are measured.
    [[nodiscard]] GraphView edges() const {
      const Lens& lens = selection_.lens();
      return {stored(), kLatest, {.heading = lens.heading, .filter = lens.filter}};
    }
    // How many of the queries that it was shown for may be asked of it.
    [[nodiscard]] std::size_t most_queries() const { return most_queries_; }
    [[nodiscard]] const Snapshot& snapshot() const { return *lease_.pool()->snapshot(); }
    [[nodiscard]] const std::shared_ptr<const Place>& place() const { return lease_.place(); }
    // The demand gets this lens.
    [[nodiscard]] PreparedGraph prepare(Demand demand, Team& team) const;

   private:
    friend class NarrowedGraph;
    Shown(const NarrowedGraph& graph, Lease&& lease, std::size_t queries, unsigned threads);

    Lease lease_;
    Selection selection_;
    Selection::Focus focus_;
    std::size_t most_queries_;
    bool has_background_;
  };

  NarrowedGraph(std::shared_ptr<HandleContext> context, std::shared_ptr<HeldVersion> held)
      : context_(std::move(context)), held_(std::move(held)) {}
  // With these options on top of its own. Unless they change which edges it has, that takes
  // constant time. Throws as Narrowing does, and for an unknown type.
  [[nodiscard]] NarrowedGraph narrowed(const PathOptions& more) const;

  [[nodiscard]] HandleContext& context() const { return *context_; }
  [[nodiscard]] const Hooks& hooks() const { return context_->hooks; }
  [[nodiscard]] Team team(unsigned named = 0) const {
    return Team(context_->executor, threads(named));
  }
  [[nodiscard]] const HeldVersion& held() const { return *held_; }
  [[nodiscard]] Cost limit() const { return lens_.limit; }
  // Whether its edges are just the stored ones.
  [[nodiscard]] bool has_stored_edges() const { return has_stored_edges_; }
  [[nodiscard]] bool chooses_types() const;
  [[nodiscard]] bool is_undirected() const;
  // For a call that names this many. 0 means the executor's number.
  [[nodiscard]] unsigned threads(unsigned named = 0) const {
    return named != 0 ? named : options_.threads;
  }

  // For a call that is about to ask so many queries, and has `named` so many threads.
  [[nodiscard]] Shown show(Hold hold, std::size_t queries = 0, unsigned named = 0) const;
  // The same on the snapshot that an earlier one had, so that its nodes have the same numbers.
  [[nodiscard]] Shown show_again(const std::shared_ptr<const Place>& place, Hold hold) const;
  // A graph of just its edges, on a snapshot of their own. The first call may have to build that.
  [[nodiscard]] NarrowedGraph exact() const;

 private:
  struct Edges;

  std::shared_ptr<HandleContext> context_;
  std::shared_ptr<HeldVersion> held_;
  PathOptions options_;  // Only how paths are measured.
  Lens lens_;            // Likewise.
  bool has_stored_edges_ = true;
  std::shared_ptr<Edges> edges_;  // Null unless some option has changed the edges.
};

}  // namespace gspdb
