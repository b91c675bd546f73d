// Strongly connected components, by Tarjan's algorithm ("Depth-first search and linear graph
// algorithms", 1972) with an explicit stack, so that a path of any length is safe.
#pragma once

#include <cstdint>

#include "db/graph/adjacency.hpp"

namespace gspdb {

using Component = std::uint32_t;

struct ComponentCounts {
  std::uint32_t count = 0;
  std::uint32_t largest = 0;  // In nodes.
};

// Components are numbered in reverse topological order: no edge leads to a higher number.
struct StrongComponents {
  static StrongComponents build(const BaseGraph& graph);

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("scc.counts", self.counts);
    visit("scc.component_of", self.component_of);
  }

  ComponentCounts counts;
  Array<Component> component_of;
};

// The acyclic graph of the components. Where each is a single node it is the graph itself, and
// nothing is copied; a vertex is then a node, and may have a loop. Otherwise it is a component.
class Condensation {
 public:
  Condensation(const BaseGraph& graph, const StrongComponents& components);

  static bool is_trivial(const StrongComponents& components) {
    return components.counts.count == components.component_of.size();
  }
  static Node vertex_of(const StrongComponents& components, Node node) {
    return is_trivial(components) ? node : components.component_of[node];
  }

  [[nodiscard]] const Adjacency& edges() const { return edges_; }

 private:
  Adjacency edges_;
};

// The nodes, sorted by component. If `offsets` is given, it receives where each component starts.
Buffer<Node> nodes_by_component(std::span<const Component> component_of, std::size_t components,
                                Buffer<Position>* offsets = nullptr);

}  // namespace gspdb
