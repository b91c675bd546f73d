#pragma once

#include <memory>

#include "db/engine/frozen_graph.hpp"
#include "db/graph/narrowing.hpp"

namespace gspdb {

// A FrozenGraph, and the options through which a View shows it. Thread-safe, and cheap to copy.
class NarrowedGraph {
 public:
  // The graph that some queries are to run on, which may number its nodes otherwise than stored().
  // It lasts as long as this does.
  struct Choice {
    [[nodiscard]] GraphView view() const { return {frozen.graph(), kLatest, lens}; }

    FrozenGraph& frozen;
    Lens lens;
  };

  explicit NarrowedGraph(std::shared_ptr<FrozenGraph> frozen) : frozen_(std::move(frozen)) {}
  // With these options on top of its own. Unless they change which edges it has, that takes
  // constant time. Throws as Narrowing does.
  [[nodiscard]] NarrowedGraph narrowed(const PathOptions& more) const;

  [[nodiscard]] const storage::VersionRecord& version() const { return frozen_->version(); }
  [[nodiscard]] const Graph& stored() const { return frozen_->graph(); }
  [[nodiscard]] GraphView view() const { return {stored(), kLatest, lens_}; }
  // The same edges with their own weights, however paths are measured.
  [[nodiscard]] GraphView edges() const { return view().counting_hops(false); }
  // Whether those are just the stored ones.
  [[nodiscard]] bool has_stored_edges() const {
    return lens_.heading == Heading::along && lens_.filter == nullptr;
  }
  // For a call that names this many. 0 means the executor's number.
  [[nodiscard]] unsigned threads(unsigned named = 0) const {
    return named != 0 ? named : options_.threads;
  }

  // See FrozenGraph::best_for().
  Choice best_for(std::size_t queries, Team& team, const Hooks& hooks) const;
  // A graph of just its edges, on a snapshot of their own. The first call may have to build that.
  std::shared_ptr<FrozenGraph> exact(Team& team, const Hooks& hooks) const;

 private:
  struct Subgraph;

  std::shared_ptr<FrozenGraph> frozen_;
  PathOptions options_;  // Only how paths are measured.
  Lens lens_;
  std::shared_ptr<Subgraph> subgraph_;  // Null unless some option has changed the edges.
};

}  // namespace gspdb
