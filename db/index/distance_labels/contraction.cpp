#include "db/index/distance_labels/contraction.hpp"

#include <algorithm>
#include <functional>
#include <queue>

namespace gspdb {
namespace {

using Arcs = std::vector<std::vector<LongArc>>;

// Looks for paths that make a shortcut needless. Missing one costs a shortcut, never an answer.
class WitnessSearch {
 public:
  explicit WitnessSearch(const Arcs& arcs)
      : arcs_(arcs), length_(Buffer<Distance>::filled(arcs.size(), kNoPath)) {}

  // Dijkstra's algorithm from `start`, around `avoided`. It ends when each of `wanted`, which is
  // sorted by length, has been reached within its length or no longer can be.
  void run(Node start, Node avoided, std::span<const LongArc> wanted) {
    constexpr unsigned kMostSettled = 100;
    for (const Node node : touched_) length_[node] = kNoPath;
    touched_.clear();
    heap_.clear();
    reach(start, 0);
    for (unsigned settled = 0; !heap_.empty() && settled < kMostSettled;) {
      std::ranges::pop_heap(heap_, std::greater());
      const auto length = static_cast<Distance>(heap_.back() >> 32U);
      const auto node = static_cast<Node>(heap_.back());
      heap_.pop_back();
      if (length != length_[node]) continue;
      while (!wanted.empty() && length_[wanted.back().node] <= wanted.back().length) {
        wanted = wanted.first(wanted.size() - 1);
      }
      if (wanted.empty() || length >= wanted.back().length) return;
      const Distance limit = wanted.back().length;
      ++settled;
      for (const LongArc& arc : arcs_[node]) {
        const Distance through = length + arc.length;
        if (through <= limit && through < length_[arc.node] && arc.node != avoided) {
          reach(arc.node, through);
        }
      }
    }
  }
  [[nodiscard]] Distance length(Node node) const { return length_[node]; }

 private:
  void reach(Node node, Distance length) {
    if (length_[node] == kNoPath) touched_.push_back(node);
    length_[node] = length;
    heap_.push_back((std::uint64_t{length} << 32U) | node);
    std::ranges::push_heap(heap_, std::greater());
  }

  const Arcs& arcs_;
  Buffer<Distance> length_;
  std::vector<Node> touched_;
  std::vector<std::uint64_t> heap_;
};

class Contractor {
 public:
  Contractor(const BaseGraph& graph, const LabelBudget& budget)
      : arcs_{arcs_of(graph.sides[kForward]), arcs_of(graph.sides[kBackward])},
        witnesses_(arcs_[kForward]),
        depth_(graph.node_count()),
        lost_neighbours_(graph.node_count()),
        budget_(budget) {}

  // A priority is recomputed only when its node comes to the front of the queue.
  Contraction run() && {
    using Entry = std::pair<std::int64_t, Node>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (Node node = 0; node < depth_.size(); ++node) queue.emplace(priority(node), node);
    while (!queue.empty()) {
      const Node node = queue.top().second;
      queue.pop();
      const Entry fresh{priority(node), node};
      if (queue.empty() || fresh.first <= queue.top().first) {
        contract(node);
      } else {
        queue.push(fresh);
      }
    }
    std::ranges::reverse(order_);
    return {std::move(order_), std::move(arcs_)};
  }

 private:
  struct Shortcut {
    Node source;
    Node target;
    Distance length;
  };

  // A node with this many pairs of neighbours is certainly not next, so it is not searched around.
  static constexpr std::size_t kMostPairsExamined = 40'000;

  static Arcs arcs_of(const Adjacency& edges) {
    Arcs arcs(edges.node_count());
    for (Node node = 0; node < arcs.size(); ++node) {
      arcs[node].reserve(edges.degree(node));
      edges.for_each(node, [&](Node neighbour) {
        if (neighbour != node) arcs[node].push_back({neighbour, 1});
      });
    }
    return arcs;
  }

  [[nodiscard]] std::size_t pairs_around(Node node) const {
    return arcs_[kForward][node].size() * arcs_[kBackward][node].size();
  }

  void find_shortcuts(Node node) {
    shortcuts_.clear();
    std::ranges::sort(arcs_[kForward][node], {},
                      [](LongArc arc) { return std::pair(arc.length, arc.node); });
    for (const LongArc& in : arcs_[kBackward][node]) {
      wanted_ = arcs_[kForward][node];
      for (LongArc& out : wanted_) out.length += in.length;
      witnesses_.run(in.node, node, wanted_);
      for (const auto [target, length] : wanted_) {
        if (witnesses_.length(target) > length) shortcuts_.push_back({in.node, target, length});
      }
    }
  }

  // Low for a node that adds few arcs and whose surroundings are little contracted so far. Leaves
  // the node's shortcuts in shortcuts_.
  std::int64_t priority(Node node) {
    if (++evaluations_ % 64 == 0) {
      budget_.check_time({"ordering for distance labels", "nodes", order_.size(), depth_.size()});
    }
    std::size_t added = pairs_around(node);
    if (added <= kMostPairsExamined) {
      find_shortcuts(node);
      added = shortcuts_.size();
    }
    const std::size_t removed = arcs_[kForward][node].size() + arcs_[kBackward][node].size();
    return 2 * (static_cast<std::int64_t>(added) - static_cast<std::int64_t>(removed)) +
           lost_neighbours_[node] + 5 * std::int64_t{depth_[node]};
  }

  static void shorten(std::vector<LongArc>& arcs, LongArc arc) {
    const auto found = std::ranges::find(arcs, arc.node, &LongArc::node);
    if (found == arcs.end()) return arcs.push_back(arc);
    found->length = std::min(found->length, arc.length);
  }

  // What is left of the node's own lists is its upward arcs.
  void contract(Node node) {
    if (pairs_around(node) > kMostPairsExamined) {
      throw GaveUp{"the graph has a densely connected core, which they cannot cover compactly"};
    }
    for (const Side side : kSides) {
      for (const LongArc& arc : arcs_[side][node]) {
        std::erase_if(arcs_[opposite(side)][arc.node],
                      [&](const LongArc& back) { return back.node == node; });
        depth_[arc.node] = std::max(depth_[arc.node], depth_[node] + 1);
        ++lost_neighbours_[arc.node];
      }
    }
    for (const auto& [source, target, length] : shortcuts_) {
      shorten(arcs_[kForward][source], {target, length});
      shorten(arcs_[kBackward][target], {source, length});
    }
    order_.push_back(node);
  }

  std::array<Arcs, 2> arcs_;
  WitnessSearch witnesses_;
  Buffer<std::uint32_t> depth_;
  Buffer<std::uint32_t> lost_neighbours_;
  std::vector<LongArc> wanted_;
  std::vector<Shortcut> shortcuts_;
  std::vector<Node> order_;
  std::uint64_t evaluations_ = 0;
  const LabelBudget& budget_;
};

}  // namespace

Contraction Contraction::build(const BaseGraph& graph, const LabelBudget& budget) {
  return Contractor(graph, budget).run();
}

}  // namespace gspdb
