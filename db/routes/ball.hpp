// Dijkstra's search on a RouteGraph, one node at a time. The "ball" is the nodes that it has
// settled around its sources. Where every edge weighs 1, a plain queue takes the heap's place.
#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "db/routes/route_graph.hpp"

namespace gspdb {

// Reusable scratch space. A search touches only the nodes that it labels.
class Ball {
 public:
  // `graph` must outlive the search. Sources that it avoids are left out.
  void start(const RouteGraph& graph, Side side, std::span<const Node> sources) {
    for (const Node node : labelled_) labels_[node] = 0;
    labelled_.clear();
    heap_.clear();
    labels_.resize(std::max<std::size_t>(labels_.size(), graph.node_limit()));
    graph_ = &graph;
    side_ = side;
    settled_ = 0;
    work_ = 0;
    for (const Node source : sources) {
      if (!graph.avoids(source)) improve(source, 0);
    }
  }

  // The best so far, or kAbsent. It is final unless it exceeds radius().
  [[nodiscard]] Cost cost(Node node) const {
    return std::bit_cast<Cost>(labels_[node] ^ kFlippedBits);
  }
  // How many nodes have a cost and are not settled.
  [[nodiscard]] std::size_t waiting() const { return labelled_.size() - settled_; }
  [[nodiscard]] bool is_whole() const { return waiting() == 0; }
  // The node to be settled next. Only unless is_whole().
  [[nodiscard]] Node next() const {
    return graph_->counts_hops() ? labelled_[settled_] : heap_.front().node;
  }
  // Its cost, or kAbsent if there is none.
  [[nodiscard]] Cost radius() const { return is_whole() ? kAbsent : cost(next()); }

  // Settles next(), and calls `on_label(node, cost)` for each neighbour whose cost that lowers.
  template <class OnLabel>
  void grow(const OnLabel& on_label) {
    const Node node = next();
    const Cost so_far = cost(node);
    skip();
    graph_->for_each_arc(side_, node, graph_->limit() - so_far, [&](Node onward, Weight weight) {
      work_ += graph_->counts_hops() ? 1 : kWorkPerArc;
      const Cost sum = add_costs(so_far, weight);
      if (improve(onward, sum)) on_label(onward, sum);
    });
  }
  void grow() {
    grow([](Node, Cost) {});
  }
  // Settles next() without following its edges.
  void skip() {
    ++settled_;
    work_ += kWorkPerQueued;
    if (graph_->counts_hops()) return;
    // An entry whose node has since got a lower cost must never be left on top.
    do {
      std::pop_heap(heap_.begin(), heap_.end(), IsDearer());
      heap_.pop_back();
      work_ += kWorkPerHeaped;
    } while (!heap_.empty() && heap_.front().cost != cost(heap_.front().node));
  }

  // Since start(), in edges of a plain search.
  [[nodiscard]] std::uint64_t work() const { return work_; }

  static constexpr std::uint64_t kWorkPerQueued = 8;
  static constexpr std::uint64_t kWorkPerHeaped = 40;
  static constexpr std::uint64_t kWorkPerArc = 4;

 private:
  // A cost is stored with these bits flipped, so that untouched memory means kAbsent.
  static constexpr auto kFlippedBits = std::bit_cast<std::uint64_t>(kAbsent);

  struct Entry {
    Cost cost;
    Node node;
  };
  struct IsDearer {
    bool operator()(const Entry& one, const Entry& other) const { return one.cost > other.cost; }
  };

  bool improve(Node node, Cost lower) {
    if (lower >= cost(node) || lower > graph_->limit()) return false;
    if (labels_[node] == 0) labelled_.push_back(node);
    labels_[node] = std::bit_cast<std::uint64_t>(lower) ^ kFlippedBits;
    if (!graph_->counts_hops()) {
      prefetch(graph_->stored().arcs(graph_->way(side_)).saved().bounds_of(node));
      heap_.push_back({lower, node});
      std::push_heap(heap_.begin(), heap_.end(), IsDearer());
    }
    return true;
  }

  const RouteGraph* graph_ = nullptr;
  Side side_ = kForward;
  Buffer<std::uint64_t> labels_{0, Touch::sparse};
  Buffer<Node> labelled_;  // In that order, which makes it the queue as well.
  std::vector<Entry> heap_;
  std::size_t settled_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
