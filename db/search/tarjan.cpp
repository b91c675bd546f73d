#include "db/search/tarjan.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {
namespace {

// Works on the through nodes only, since a dead end is a component by itself.
class Tarjan {
 public:
  Tarjan(const Adjacency& edges, Node through_nodes, Buffer<Component>& component_of,
         Partition::Counts& counts)
      : edges_(edges), low_(through_nodes), component_of_(component_of), counts_(counts) {}

  void run() {
    for (Node root = 0; root < low_.size(); ++root) {
      if (low_[root] == kUnseen) enter(root);
      while (!calls_.empty()) advance();
    }
  }

 private:
  static constexpr std::uint32_t kUnseen = 0;
  static constexpr std::uint32_t kFinished = UINT32_MAX;  // So that it never lowers a minimum.

  struct Call {
    Node node;
    std::uint32_t index;
    Position next;
  };

  void enter(Node node) {
    low_[node] = ++entered_;
    open_.push_back(node);
    calls_.push_back({node, entered_, edges_.through_offsets[node]});
  }

  // Scans the top call's edges up to the first unseen node, and meets that edge again on return.
  void advance() {
    Call& call = calls_.back();
    std::uint32_t low = low_[call.node];
    const Position end = edges_.through_offsets[call.node + 1];
    Position next = call.next;
    for (; next < end && low_[edges_.targets[next]] != kUnseen; ++next) {
      low = std::min(low, low_[edges_.targets[next]]);
    }
    low_[call.node] = low;
    call.next = next;
    if (next < end) return enter(edges_.targets[next]);
    if (low == call.index) close_component(call.node);
    calls_.pop_back();
  }

  void close_component(Node root) {
    assert(low_[root] != kFinished);
    std::uint32_t size = 0;
    for (Node member = kNoNode; member != root; ++size) {
      member = open_.pop_back();
      low_[member] = kFinished;
      component_of_[member] = counts_.count;
    }
    ++counts_.count;
    counts_.largest = std::max(counts_.largest, size);
  }

  const Adjacency& edges_;
  Buffer<std::uint32_t> low_;
  Buffer<Node> open_;
  Buffer<Call> calls_;
  std::uint32_t entered_ = 0;
  Buffer<Component>& component_of_;
  Partition::Counts& counts_;
};

}  // namespace

Partition find_strong_components(const BaseGraph& graph) {
  const auto [first_source, first_sink, nodes] = graph.classes;
  Buffer<Component> component_of(nodes);
  Partition::Counts counts{0, std::min(nodes, 1U)};
  for (Node sink = first_sink; sink < nodes; ++sink) component_of[sink] = counts.count++;
  Tarjan(graph.sides[kForward], first_source, component_of, counts).run();
  for (Node source = first_source; source < first_sink; ++source) {
    component_of[source] = counts.count++;
  }
  return {counts, std::move(component_of)};
}

Partition find_strong_components(const Adjacency& edges) {
  Buffer<Component> component_of(edges.node_count());
  Partition::Counts counts;
  Tarjan(edges, edges.node_count(), component_of, counts).run();
  return {counts, std::move(component_of)};
}

}  // namespace gspdb
