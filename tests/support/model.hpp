// The oracle: the graph of the specification, kept in the plainest way, with a plain BFS and a
// plain Dijkstra.
#pragma once

#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include <gspdb/gspdb.hpp>

namespace gspdb::test {

class Model {
 public:
  Model() = default;
  explicit Model(const std::vector<Edge>& edges);

  void add(const NodeId& from, const NodeId& to, Cost weight = 1);
  void remove(const NodeId& from, const NodeId& to);
  void add_node(const NodeId& node) { number_of(node); }
  void remove_edges_of(const NodeId& node);
  // The same graph, with only those of its nodes.
  [[nodiscard]] Model among(const std::set<NodeId>& kept) const;

  // The graph that the options make of it, in which paths are measured as they say.
  [[nodiscard]] Model through(const PathOptions& options, bool is_undirected = false) const;

  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
  [[nodiscard]] std::vector<Edge> edges() const;
  // The shortest path that takes the oldest node at each step.
  [[nodiscard]] std::optional<std::vector<NodeId>> path(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Distance> distance(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Cost> weight(const NodeId& from, const NodeId& to) const;
  // What the edge adds to a cost. It must exist.
  [[nodiscard]] Cost cost_of_step(const NodeId& from, const NodeId& to) const {
    return counts_hops_ ? 1 : weight(from, to).value();
  }
  [[nodiscard]] std::optional<Cost> cost(const NodeId& from, const NodeId& to) const;

  friend bool operator==(const Model&, const Model&) = default;

 private:
  std::size_t number_of(const NodeId& id);
  [[nodiscard]] bool can_be_end(const NodeId& node) const {
    return numbers_.contains(node) && !avoided_.contains(node);
  }

  std::map<NodeId, std::size_t> numbers_;
  std::vector<NodeId> nodes_;
  std::vector<std::map<std::size_t, Cost>> out_;
  std::set<NodeId> avoided_;
  bool counts_hops_ = false;
  Cost most_ = HUGE_VAL;
};

}  // namespace gspdb::test
