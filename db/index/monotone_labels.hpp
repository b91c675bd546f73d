// Keeps labels valid while a graph changes, for labels that are a minimum, maximum or union along
// edges. A node's label has a half for each side: the forward half sums up what the node reaches,
// and the backward half what reaches it.
//
// After an insertion the two ends are joined, and the change spreads while it changes something. A
// deletion needs nothing, because what a label rules out in a graph it rules out in any part of
// that graph. For the same reason the labels after a window serve every query in it.
//
// `Half` has `bool absorb(const Half& neighbour)`, which says whether it changed, and a static
// `Half for_new_node()`.
#pragma once

#include <array>
#include <span>

#include "db/graph/graph.hpp"
#include "db/index/weak_components.hpp"

namespace gspdb {

struct Insertion {
  Node source;
  Node target;
  Moment moment;
};

template <class Half>
using Label = std::array<Half, 2>;

template <class Half>
class MonotoneLabels {
 public:
  explicit MonotoneLabels(Array<Label<Half>> saved) : saved_(std::move(saved)) {}

  [[nodiscard]] const Half& of(Node node, Side side) const {
    const Repairs& repairs = repairs_[side];
    if (node < repairs.covered && repairs.changed.test(node)) {
      return repairs.halves[repairs.index_of[node]];
    }
    return node < saved_.size() ? saved_[node][side] : new_node_;
  }

  void prefetch(Node node) const {
    if (node < saved_.size()) gspdb::prefetch(&saved_[node]);
    for (const Repairs& repairs : repairs_) {
      if (node < repairs.covered && repairs.changed.test(node)) {
        gspdb::prefetch(&repairs.index_of[node]);
      }
    }
  }

  // The two sides may be repaired by two threads at once.
  void repair(const Graph& graph, Side side, std::span<const Insertion> insertions) {
    Repairs& repairs = repairs_[side];
    repairs.cover(graph.node_limit());
    for (const Insertion& edge : insertions) {
      const Query ends{edge.source, edge.target};
      absorb(ends.start(side), side, of(ends.start(opposite(side)), side));
    }
    const Overlay& upstream = graph.side(opposite(side));
    while (!repairs.next_wave.empty()) {
      std::swap(repairs.wave, repairs.next_wave);
      repairs.next_wave.clear();
      for (const Node node : repairs.wave) {
        repairs.waiting.reset(node);
        const Half half = of(node, side);
        upstream.for_each_possible(node, [&](Node neighbour) { absorb(neighbour, side, half); });
      }
    }
  }

 private:
  // The saved labels are mapped read-only, and few of them change, so changed halves live here.
  struct alignas(64) Repairs {
    void cover(Node node_limit) {
      changed.cover(node_limit);
      waiting.cover(node_limit);
      index_of.resize(node_limit);
      covered = node_limit;
    }

    Node covered = 0;
    BitSet changed;
    Buffer<std::uint32_t> index_of;
    Buffer<Half> halves;
    BitSet waiting;
    Buffer<Node> wave;
    Buffer<Node> next_wave;
  };

  void absorb(Node node, Side side, const Half& neighbour) {
    Half half = of(node, side);
    if (!half.absorb(neighbour)) return;
    Repairs& repairs = repairs_[side];
    if (repairs.changed.test(node)) {
      repairs.halves[repairs.index_of[node]] = half;
    } else {
      repairs.index_of[node] = static_cast<std::uint32_t>(repairs.halves.size());
      repairs.halves.push_back(half);
      repairs.changed.set(node);
    }
    if (repairs.waiting.test(node)) return;
    repairs.waiting.set(node);
    repairs.next_wave.push_back(node);
  }

  Array<Label<Half>> saved_;
  Half new_node_ = Half::for_new_node();
  std::array<Repairs, 2> repairs_;
};

}  // namespace gspdb
