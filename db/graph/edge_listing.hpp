// Lists the edges of a view one by one, with their types and keys, in the order that users get.
#pragma once

#include <span>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

struct ListedEdge {
  [[nodiscard]] EdgeInfo info(const Graph& graph) const;

  Query ends;
  Weight weight;
  Tag tag = 0;
  TagText text = {};  // It is valid for as long as the graph stays as it is.
};

// For one thread.
class EdgeListing {
 public:
  // The view must follow weights, if there are any.
  explicit EdgeListing(const GraphView& graph) : graph_(graph) {}

  // The lightest first, and then by type and by key. Either end may be kNoNode. Valid until the
  // next call.
  std::span<const ListedEdge> between(const Query& ends);

  // Calls `visit(edge)` for all, by the age of their sources and then of their targets.
  template <class Visit>
  void for_each(const Hooks& hooks, const Visit& visit) {
    const Graph& stored = graph_.stored();
    Neighbours targets;
    for (StoreNumber source = 0; source < stored.node_count(); ++source) {
      if (source % 1024 == 0) stop_if_interrupted(hooks);
      list_neighbours(graph_, kForward, stored.node_of(source), targets);
      for (const auto& [target, weight] : targets) {
        for (const ListedEdge& edge :
             list({stored.node_of(source), stored.node_of(target)}, weight))
          visit(edge);
      }
    }
  }

 private:
  std::span<const ListedEdge> list(const Query& ends, Weight lightest);

  GraphView graph_;
  std::vector<ListedEdge> edges_;
};

}  // namespace gspdb
