// Dijkstra's search on a GraphView, one node at a time. The "ball" is the nodes that it has
// settled around its sources. Where every edge weighs 1, a plain queue takes the heap's place.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "db/graph/costs.hpp"
#include "db/graph/graph_view.hpp"
#include "db/search/node_lengths.hpp"

namespace gspdb {

// Reusable scratch space. A search touches only the nodes that it labels.
class Ball {
 public:
  // `graph` must outlive the search. Sources that it does not admit are left out.
  void start(const GraphView& graph, Side side, std::span<const Node> sources) {
    costs_.reset(graph.node_limit());
    heap_.clear();
    graph_ = &graph;
    side_ = side;
    settled_ = 0;
    work_ = 0;
    for (const Node source : sources) {
      if (graph.admits(source)) improve(source, 0);
    }
  }

  // The best so far, or kAbsent. It is final unless it exceeds radius().
  [[nodiscard]] Cost cost(Node node) const { return costs_[node]; }
  // How many nodes have a cost and are not settled.
  [[nodiscard]] std::size_t waiting() const { return costs_.nodes().size() - settled_; }
  [[nodiscard]] bool is_whole() const { return waiting() == 0; }
  // The node to be settled next. Only unless is_whole().
  [[nodiscard]] Node next() const {
    return graph_->counts_hops() ? costs_.nodes()[settled_] : heap_.front().node;
  }
  // Its cost, or kAbsent if there is none.
  [[nodiscard]] Cost radius() const { return is_whole() ? kAbsent : cost(next()); }

  // Settles next().
  void grow() {
    const Node node = next();
    const Cost so_far = cost(node);
    skip();
    graph_->for_each_arc(side_, node, graph_->limit() - so_far, [&](Node onward, Weight weight) {
      work_ += graph_->counts_hops() ? 1 : kWorkPerArc;
      improve(onward, add_costs(so_far, weight));
    });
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
  struct Entry {
    Cost cost;
    Node node;
  };
  struct IsDearer {
    bool operator()(const Entry& one, const Entry& other) const { return one.cost > other.cost; }
  };

  void improve(Node node, Cost lower) {
    if (lower >= cost(node) || lower > graph_->limit()) return;
    costs_.set(node, lower);
    if (graph_->counts_hops()) return;
    graph_->prefetch_bounds(side_, node);
    heap_.push_back({lower, node});
    std::push_heap(heap_.begin(), heap_.end(), IsDearer());
  }

  const GraphView* graph_ = nullptr;
  Side side_ = kForward;
  NodeLengths<Cost> costs_;  // For hops, the order of its nodes makes it the queue as well.
  std::vector<Entry> heap_;
  std::size_t settled_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
