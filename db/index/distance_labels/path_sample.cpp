#include "db/index/distance_labels/path_sample.hpp"

#include <algorithm>
#include <cmath>

#include "db/support/counting_sort.hpp"

namespace gspdb {

void PathTrees::add(Node node, Node parent) {
  if (node >= index_in_open_.size()) index_in_open_.resize(std::size_t{node} + 1);
  const auto index = static_cast<std::uint32_t>(open_.size());
  index_in_open_[node] = index;
  open_.push_back({node, parent == kNoNode ? 0 : index - index_in_open_[parent], 1, 0});
}

// A parent came before its children, so one pass adds up the extents and another hands out places.
void PathTrees::close_tree() {
  for (std::size_t index = open_.size(); index-- > 1;)
    open_[index - open_[index].to_parent].extent += open_[index].extent;
  Vertex* tree = vertices_.extend(open_.size());
  places_.resize(open_.size());
  for (std::size_t index = 0; index < open_.size(); ++index) {
    Vertex& vertex = open_[index];
    const std::size_t parent = index - vertex.to_parent;
    // Here `uncovered` is the next free place in a vertex's subtree.
    places_[index] = index == 0 ? 0 : open_[parent].uncovered;
    open_[parent].uncovered += vertex.extent;
    vertex.uncovered = places_[index] + 1;
    tree[places_[index]] = {vertex.node, places_[index] - places_[parent], vertex.extent,
                            vertex.extent};
  }
  open_.clear();
}

PathSample::PathSample(PathTrees trees, const BaseGraph& graph)
    : graph_(graph), vertices_(std::move(trees.vertices_)) {
  CountingSort by_node(graph.node_count());
  for (const auto& vertex : vertices_) by_node.count(vertex.node);
  places_.resize(by_node.start_placing());
  for (std::uint32_t place = 0; place < vertices_.size(); ++place)
    places_[by_node.place(vertices_[place].node)] = place;
  first_place_ = std::move(by_node).take_offsets();
}

// The paths that it would cover for each entry that it would add, which is one for each tree that
// has it. Any node near a root covers most of that tree, so a node's best tree is left out. A tree
// shows only one of several equal paths, and so underrates the nodes with many edges.
float PathSample::merit_of(Node node) const {
  std::uint64_t paths = 0;
  std::uint32_t most = 0;
  std::uint32_t trees = 0;
  for (std::uint32_t index = first_place_[node]; index < first_place_[node + 1]; ++index) {
    const std::uint32_t below = vertices_[places_[index]].uncovered;
    if (below == 0) continue;
    paths += below - 1;
    most = std::max(most, below - 1);
    ++trees;
  }
  if (paths == most) return 0;
  return static_cast<float>(static_cast<double>(paths - most) / (trees + 2) *
                            std::sqrt(std::sqrt(degree_product(graph_, node))));
}

void PathSample::cover(Node node) {
  for (std::uint32_t index = first_place_[node]; index < first_place_[node + 1]; ++index) {
    PathTrees::Vertex* top = &vertices_[places_[index]];
    const std::uint32_t covered = top->uncovered;
    if (covered == 0) continue;
    for (PathTrees::Vertex* above = top; above->to_parent != 0;) {
      above -= above->to_parent;
      above->uncovered -= covered;
    }
    for (PathTrees::Vertex* below = top; below < top + top->extent;)
      below += std::exchange(below->uncovered, 0) == 0 ? below->extent : 1;
  }
}

// A merit is worked out again only when its node comes to the top.
std::vector<Node> PathSample::choose_hubs(std::size_t most) {
  struct Candidate {
    float merit;
    Node node;
  };
  const auto is_worse = [](const Candidate& one, const Candidate& other) {
    return one.merit != other.merit ? one.merit < other.merit : one.node > other.node;
  };
  std::vector<Candidate> heap;
  for (Node node = 0; node + 1 < first_place_.size(); ++node) {
    if (const float merit = merit_of(node); merit > 0) heap.push_back({merit, node});
  }
  std::ranges::make_heap(heap, is_worse);
  std::vector<Node> hubs;
  while (!heap.empty() && hubs.size() < most) {
    std::ranges::pop_heap(heap, is_worse);
    Candidate& best = heap.back();
    const float before = std::exchange(best.merit, merit_of(best.node));
    if (best.merit >= before) {
      hubs.push_back(best.node);
      cover(best.node);
    } else if (best.merit > 0) {
      std::ranges::push_heap(heap, is_worse);
      continue;
    }
    heap.pop_back();
  }
  return hubs;
}

}  // namespace gspdb
