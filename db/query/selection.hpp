// From the user's PathOptions to the graph that is to answer, and the lens to see it through.
#pragma once

#include <memory>

#include "db/graph/narrowing.hpp"
#include "db/query/follower.hpp"

namespace gspdb {

// It serves every graph on one snapshot, as a Narrowing does. Immutable, and cheap to copy.
class Selection {
 public:
  // Where queries run. Both graphs number their nodes alike. Valid until the whole graph changes.
  struct Focus {
    [[nodiscard]] GraphView view() const { return {graph->graph(), kLatest, lens}; }
    // The demand gets this lens.
    [[nodiscard]] PreparedGraph prepare(Demand demand, Team& team) const;

    IndexedGraph* graph;
    Lens lens;
    std::shared_ptr<Follower> follower;  // Null if that is the whole graph.
  };

  Selection() = default;
  // Throws as Narrowing does. A type that the graph has not met is one that no edge has.
  Selection(const IndexedGraph& graph, const PathOptions& options,
            UnknownNodes unknown = UnknownNodes::refused);

  // For the whole graph.
  [[nodiscard]] const Lens& lens() const { return whole_.lens(); }
  [[nodiscard]] bool has_ignored_nodes() const { return whole_.has_ignored_nodes(); }
  // Null unless it chooses types.
  [[nodiscard]] const std::shared_ptr<Subgraph>& subgraph() const { return subgraph_; }

  // For so many queries: the subgraph if that has been earned, and otherwise the whole graph.
  [[nodiscard]] Focus focus(IndexedGraph& whole, std::size_t queries, Team& team) const;
  // How many of the queries that are `left` may run before it is asked again whether the subgraph
  // is due. The first few thereby foretell what the rest would cost without it.
  [[nodiscard]] std::size_t queries_until_review(std::size_t left) const;

 private:
  Narrowing whole_;
  Narrowing within_subgraph_;
  std::shared_ptr<Subgraph> subgraph_;
};

}  // namespace gspdb
