#include "db/index/scc.hpp"

#include <algorithm>

namespace gspdb {
namespace {

// Works on the through nodes only, since a dead end is a component by itself.
class Tarjan {
 public:
  Tarjan(const Adjacency& edges, Node through_nodes, Buffer<Component>& component_of,
         ComponentCounts& counts)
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
  ComponentCounts& counts_;
};

}  // namespace

StrongComponents StrongComponents::build(const BaseGraph& graph) {
  const auto [first_source, first_sink, nodes] = graph.classes;
  Buffer<Component> component_of(nodes);
  ComponentCounts counts{0, std::min(nodes, 1U)};
  for (Node sink = first_sink; sink < nodes; ++sink) component_of[sink] = counts.count++;
  Tarjan(graph.sides[kForward], first_source, component_of, counts).run();
  for (Node source = first_source; source < first_sink; ++source) {
    component_of[source] = counts.count++;
  }
  return {counts, std::move(component_of)};
}

Buffer<Node> nodes_by_component(std::span<const Component> component_of, std::size_t components,
                                Buffer<Position>* offsets) {
  Buffer<Position> cursors(components + 1);
  for (const Component component : component_of) ++cursors[component + 1];
  counts_to_offsets(std::span(cursors).subspan(1));
  Buffer<Node> nodes(component_of.size());
  for (Node node = 0; node < nodes.size(); ++node) nodes[cursors[component_of[node] + 1]++] = node;
  if (offsets != nullptr) *offsets = std::move(cursors);
  return nodes;
}

Condensation::Condensation(const BaseGraph& graph, const StrongComponents& components) {
  if (is_trivial(components)) {
    edges_ = graph.sides[kForward];
    return;
  }
  const std::size_t count = components.counts.count;
  Buffer<Position> offsets(count + 2);
  Buffer<Node> targets;
  Buffer<Component> last_source(count);  // Plus one. Drops repeated edges.
  for (const Node node : nodes_by_component(components.component_of, count)) {
    const Component source = components.component_of[node];
    graph.sides[kForward].for_each(node, [&](Node neighbour) {
      const Component target = components.component_of[neighbour];
      if (target != source && std::exchange(last_source[target], source + 1) != source + 1) {
        targets.push_back(target);
      }
    });
    offsets[source + 1] = offsets[source + 2] = static_cast<Position>(targets.size());
  }
  edges_ = {std::move(offsets), Buffer<Position>(count + 2, Touch::sparse), std::move(targets)};
}

}  // namespace gspdb
