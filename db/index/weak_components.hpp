// Weakly connected components, and the update index that keeps them usable as edges are added.
#pragma once

#include <cstdint>
#include <unordered_map>

#include "db/graph/graph.hpp"
#include "db/index/scc.hpp"

namespace gspdb {

struct WeakComponents {
  // Of the graph as it stands.
  static WeakComponents build(const Graph& graph);

  // A node created since is a component by itself, with a number that no other has.
  [[nodiscard]] Component of(Node node) const {
    return node < component_of.size() ? component_of[node] : node;
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("components.counts", self.counts);
    visit("components.component_of", self.component_of);
  }

  ComponentCounts counts;
  Array<Component> component_of;
};

// An operation's position among all that a graph has seen: its window's start plus its stamp.
using Moment = std::uint64_t;

// Which components new edges have joined, and when. It is a union-find forest whose links carry
// their moments. Paths are not compressed, since that would lose the moments; union by size keeps
// them no longer than the logarithm of the number of merges.
class UpdateIndex {
 public:
  // Moments must not fall.
  void merge(Component first, Component second, Moment moment);
  // By the merges made before `moment`.
  [[nodiscard]] bool joined(Component first, Component second, Moment moment) const {
    return !links_.empty() && root(first, moment) == root(second, moment);
  }

 private:
  struct Link {
    Component parent;
    std::uint32_t size;
    Moment moment;  // UINT64_MAX in a root.
  };

  [[nodiscard]] Component root(Component component, Moment moment) const;
  Link& link_of(Component component);

  std::unordered_map<Component, Link> links_;
};

}  // namespace gspdb
