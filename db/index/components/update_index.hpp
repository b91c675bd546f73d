#pragma once

#include <cstdint>
#include <unordered_map>

#include "db/graph/changing_graph.hpp"
#include "db/graph/partition.hpp"

namespace gspdb {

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
    Moment moment;  // kForever in a root.
  };

  [[nodiscard]] Component root(Component component, Moment moment) const;
  Link& link_of(Component component);

  std::unordered_map<Component, Link> links_;
  Moment last_merge_ = 0;
};

}  // namespace gspdb
