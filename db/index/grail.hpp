// GRAIL (Yildirim, Chaoji and Zaki, VLDB 2010): each of N randomised post-order traversals of the
// condensation gives a vertex the interval from the lowest rank that it reaches to its own. A path
// requires every interval of the target to lie inside the source's.
#pragma once

#include <cstdint>

#include <gspdb/view.hpp>

#include "db/index/scc.hpp"

namespace gspdb {

struct GrailLabels {
  struct Interval {
    std::uint32_t min_rank;
    std::uint32_t rank;
  };

  static GrailLabels build(const BaseGraph& graph, const StrongComponents& components,
                           unsigned labels, ThreadPool& pool);

  // Both nodes must be the snapshot's.
  [[nodiscard]] Verdict verdict(const StrongComponents& components, Node source,
                                Node target) const {
    const Node from = Condensation::vertex_of(components, source);
    const Node to = Condensation::vertex_of(components, target);
    if (from == to) return Verdict::yes;
    for (std::size_t first = 0; first < intervals.size(); first += components.counts.count) {
      const Interval outer = intervals[first + from];
      const Interval inner = intervals[first + to];
      if (inner.min_rank < outer.min_rank || inner.rank > outer.rank) return Verdict::no;
    }
    return Verdict::maybe;
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("grail.intervals", self.intervals);
  }

  Array<Interval> intervals;  // For each traversal, one for each vertex.
};

}  // namespace gspdb
