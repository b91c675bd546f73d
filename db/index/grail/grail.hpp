// GRAIL (Yildirim, Chaoji and Zaki, VLDB 2010): each of N randomised post-order traversals of the
// condensation gives a vertex the interval from the lowest rank that it reaches to its own. A path
// requires every interval of the target to lie inside the source's.
#pragma once

#include <cstdint>

#include <gspdb/view.hpp>

#include "db/index/grail/condensation.hpp"

namespace gspdb {

struct GrailLabels {
  struct Interval {
    std::uint32_t min_rank;
    std::uint32_t rank;
  };

  static GrailLabels build(const BaseGraph& graph, const Partition& components, unsigned labels,
                           Team& team);

  // Both nodes must be the snapshot's.
  [[nodiscard]] Verdict verdict(Node source, Node target) const {
    const Node from = vertex_of(components, source);
    const Node to = vertex_of(components, target);
    if (from == to) return Verdict::yes;
    for (std::size_t first = 0; first < intervals.size(); first += components.counts.count) {
      const Interval outer = intervals[first + from];
      const Interval inner = intervals[first + to];
      if (inner.min_rank < outer.min_rank || inner.rank > outer.rank) return Verdict::no;
    }
    return Verdict::maybe;
  }

  Partition components;       // The strong ones.
  Array<Interval> intervals;  // For each traversal, one for each vertex.
};

}  // namespace gspdb
