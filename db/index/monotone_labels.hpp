// Keeps labels valid while a graph changes, for labels that are a minimum, maximum or union along
// edges. A node's label has a half for each side: the forward half sums up what the node reaches,
// and the backward half what reaches it.
//
// After an insertion the two ends are joined, and the change spreads while it changes something. A
// deletion needs nothing, because what a label rules out in a graph it rules out in any part of
// that graph. For the same reason the labels after a window serve every query in it.
//
// `Half` has `bool absorb(const Half& neighbour)`, which says whether it changed, a static
// `Half for_new_node()`, and two constants for LabelRepair: `kRepairGroup`, the number of
// insertions best repaired together, and `kWorkPerStep`.
#pragma once

#include <array>
#include <cassert>
#include <span>

#include "db/graph/changing_graph.hpp"

namespace gspdb {

template <class Half>
using Label = std::array<Half, 2>;

template <class Half>
class MonotoneLabels {
 public:
  explicit MonotoneLabels(Array<Label<Half>> saved) : saved_(std::move(saved)) {}

  // A pruned search calls this for every node, and the compiler may otherwise leave it a call.
  [[nodiscard, gnu::always_inline]] const Half& of(Node node, Side side) const {
    const Repairs& repairs = repairs_[side];
    if (repairs.has_all) return node < repairs.covered ? repairs.halves[node] : new_node_;
    if (node < repairs.covered && repairs.changed.test(node)) {
      return repairs.halves[repairs.index_of[node]];
    }
    return node < saved_.size() ? saved_[node][side] : new_node_;
  }

  // Whether an insertion after this moment, which is in the open window or later, may have changed
  // the half.
  [[nodiscard]] bool changes_after(Node node, Side side, Moment moment) const {
    const Repairs& repairs = repairs_[side];
    return moment < repairs.latest && node < repairs.covered && repairs.recent.test(node);
  }

  void prefetch(Node node, Side side) const { gspdb::prefetch(&of(node, side)); }

  // Absorbs the insertions, following the edges that exist up to the last of them. If
  // that takes more than `budget` steps, it leaves the labels as they were and returns false. The
  // steps are subtracted either way. The two sides may be repaired by two threads at once.
  bool repair(const ChangingGraph& changing, Side side, std::span<const PastChange> insertions,
              std::int64_t& budget) {
    const Graph& graph = changing.graph();
    Repairs& repairs = repairs_[side];
    cover(side, graph.node_limit());
    assert(repairs.next_wave.empty());  // The last attempt was finished or rolled back.
    repairs.undo.clear();
    repairs.note_time(changing.moment(0), insertions.back().moment);
    ++repairs.attempt;
    try {
      spread(graph, side, insertions, changing.stamp_of(insertions.back().moment), budget);
    } catch (...) {
      repairs.roll_back();  // A second attempt would not notice what this one left undone.
      throw;
    }
    if (budget < 0) repairs.roll_back();
    return budget >= 0;
  }

 private:
  // The saved labels are mapped read-only, and few of them change, so changed halves live here.
  struct alignas(64) Repairs {
    void cover(Node node_limit) {
      changed.cover(node_limit);
      waiting.cover(node_limit);
      recent.cover(node_limit);
      index_of.resize(node_limit);
      covered = node_limit;
    }

    void note_time(Moment window_start, Moment moment) {
      while (latest < window_start && !recent_nodes.empty()) recent.reset(recent_nodes.pop_back());
      latest = std::max(latest, moment);
    }

    void roll_back() {
      while (!wave.empty()) waiting.reset(wave.pop_back());
      while (!next_wave.empty()) waiting.reset(next_wave.pop_back());
      while (!undo.empty()) {
        const Undo step = undo.pop_back();
        halves[step.index] = step.half;
      }
    }

    struct Undo {
      std::uint32_t index;
      Half half;
    };

    Node covered = 0;
    bool has_all = false;  // If so, `halves` is by node, and the next two are not used.
    BitSet changed;
    Buffer<std::uint32_t> index_of;
    Buffer<Half> halves;
    BitSet waiting;
    Buffer<Node> wave;
    Buffer<Node> next_wave;
    Buffer<Undo> undo;
    Buffer<std::uint32_t> logged;  // For each half, the last attempt that put it in `undo`.
    std::uint32_t attempt = 0;
    // The halves that have changed since the open window began, and the last insertion's moment.
    BitSet recent;
    Buffer<Node> recent_nodes;
    Moment latest = 0;
  };

  // Finding a changed half misses the cache once more than finding a saved one. So when many have
  // changed, the others are copied too.
  void cover(Side side, Node node_limit) {
    constexpr std::size_t kNodesPerChangedHalf = 8;
    Repairs& repairs = repairs_[side];
    if (repairs.has_all) {
      while (repairs.halves.size() < node_limit) repairs.halves.push_back(new_node_);
    } else if (repairs.halves.size() > node_limit / kNodesPerChangedHalf) {
      Buffer<Half> all(node_limit);
      for (Node node = 0; node < node_limit; ++node) all[node] = of(node, side);
      repairs.halves = std::move(all);
      repairs.has_all = true;
    }
    repairs.cover(node_limit);
  }

  [[gnu::flatten]] void spread(const Graph& graph, Side side,
                               std::span<const PastChange> insertions, Stamp stamp,
                               std::int64_t& budget) {
    Repairs& repairs = repairs_[side];
    for (const PastChange& edge : insertions) {
      const Query ends{edge.source, edge.target};
      absorb(ends.start(side), side, of(ends.start(opposite(side)), side));
    }
    const Overlay& upstream = graph.side(opposite(side));
    budget -= std::ssize(insertions);
    while (!repairs.next_wave.empty() && budget >= 0) {
      std::swap(repairs.wave, repairs.next_wave);
      repairs.next_wave.clear();
      for (std::size_t index = 0; index < repairs.wave.size(); ++index) {
        const Node node = repairs.wave[index];
        fetch_ahead(upstream, side, std::span(repairs.wave).subspan(index));
        repairs.waiting.reset(node);
        if (budget < 0) return;
        const Half half = of(node, side);
        upstream.for_each_possible(node, stamp, [&](Node neighbour) {
          absorb(neighbour, side, half);
          --budget;
        });
      }
    }
  }

  void fetch_ahead(const Overlay& edges, Side side, std::span<const Node> wave) const {
    const auto ahead = [&](std::size_t steps) {
      return edges.base_index(wave[std::min(steps, wave.size() - 1)]);
    };
    gspdb::prefetch(&edges.base().through_offsets[ahead(9)]);
    gspdb::prefetch(&edges.base().dead_end_offsets[ahead(9)]);
    gspdb::prefetch(edges.base().through(ahead(6)).data());
    gspdb::prefetch(edges.base().dead_ends(ahead(6)).data());
    edges.base().for_each(ahead(3), [&](Node neighbour) { prefetch(neighbour, side); });
  }

  void absorb(Node node, Side side, const Half& neighbour) {
    const Half before = of(node, side);
    Half half = before;
    if (!half.absorb(neighbour)) return;
    Repairs& repairs = repairs_[side];
    if (!repairs.has_all && !repairs.changed.test(node)) {
      repairs.index_of[node] = static_cast<std::uint32_t>(repairs.halves.size());
      repairs.halves.push_back(before);
      repairs.changed.set(node);
    }
    const std::uint32_t index = repairs.has_all ? node : repairs.index_of[node];
    if (repairs.logged.size() <= index) repairs.logged.resize(index + 1);
    if (std::exchange(repairs.logged[index], repairs.attempt) != repairs.attempt) {
      repairs.undo.push_back({index, before});
      if (!repairs.recent.test(node)) repairs.recent_nodes.push_back(node);
      repairs.recent.set(node);
    }
    repairs.halves[index] = half;
    if (repairs.waiting.test(node)) return;
    repairs.next_wave.push_back(node);
    repairs.waiting.set(node);
  }

  Array<Label<Half>> saved_;
  Half new_node_ = Half::for_new_node();
  std::array<Repairs, 2> repairs_;
};

}  // namespace gspdb
