#include "db/index/grail/grail.hpp"

#include <algorithm>

#include "db/support/random.hpp"

namespace gspdb {
namespace {

using Interval = GrailLabels::Interval;

class Traversal {
 public:
  Traversal(const Adjacency& edges, std::span<Interval> intervals, std::uint64_t seed)
      : edges_(edges), intervals_(intervals), random_(seed) {
    entered_.cover(intervals.size());
  }

  void run(std::span<const Node> roots) {
    // A graph may have millions of nodes that have lost their edges. They need no random order.
    for (const Node root : roots) edges_.degree(root) == 0 ? leave(root) : stack_.push_back(root);
    random_.shuffle(std::span(stack_));
    while (!stack_.empty()) {
      const Node top = stack_.pop_back();
      if ((top & kLeaving) != 0) {
        leave(top & ~kLeaving);
      } else if (!entered_.test(top)) {
        enter(top);
      }
    }
  }

 private:
  static constexpr Node kLeaving = Node{1} << 31U;  // Marks a vertex whose children lie above it.

  void enter(Node vertex) {
    entered_.set(vertex);
    stack_.push_back(vertex | kLeaving);
    const std::size_t first_child = stack_.size();
    edges_.for_each(vertex, [&](Node child) {
      if (entered_.test(child)) return;
      stack_.push_back(child);
      prefetch(&edges_.through_offsets[child]);
      prefetch(&intervals_[child]);
    });
    random_.shuffle(std::span(stack_).subspan(first_child));
  }

  void leave(Node vertex) {
    ++rank_;
    std::uint32_t lowest = intervals_[vertex].min_rank = intervals_[vertex].rank = rank_;
    edges_.for_each(vertex,
                    [&](Node child) { lowest = std::min(lowest, intervals_[child].min_rank); });
    intervals_[vertex].min_rank = lowest;
  }

  const Adjacency& edges_;
  std::span<Interval> intervals_;
  Random random_;
  BitSet entered_;
  Buffer<Node> stack_;
  std::uint32_t rank_ = 0;
};

Buffer<Node> roots_of(const Adjacency& edges) {
  BitSet has_parent;
  has_parent.cover(edges.node_count());
  for (Node vertex = 0; vertex < edges.node_count(); ++vertex) {
    edges.for_each(vertex, [&](Node child) {
      if (child != vertex) has_parent.set(child);
    });
  }
  Buffer<Node> roots;
  for (Node vertex = 0; vertex < edges.node_count(); ++vertex) {
    if (!has_parent.test(vertex)) roots.push_back(vertex);
  }
  return roots;
}

}  // namespace

GrailLabels GrailLabels::build(const BaseGraph& graph, const Partition& components, unsigned labels,
                               Team& team) {
  const Adjacency condensation = condense(graph, components, kForward);
  const Buffer<Node> roots = roots_of(condensation);
  const std::size_t vertices = components.counts.count;
  Buffer<Interval> intervals(vertices * labels);
  team.run(labels, [&](std::size_t label, unsigned) {
    Traversal(condensation, std::span(intervals).subspan(label * vertices, vertices), label)
        .run(roots);
  });
  return {components, std::move(intervals)};
}

}  // namespace gspdb
