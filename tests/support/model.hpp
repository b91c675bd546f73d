// The oracle: the graph of the specification, kept in the plainest way, with a plain BFS and a
// plain Dijkstra.
#pragma once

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

  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
  [[nodiscard]] std::vector<Edge> edges() const;
  // The shortest path that takes the oldest node at each step.
  [[nodiscard]] std::optional<std::vector<NodeId>> path(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Distance> distance(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Cost> weight(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Cost> cost(const NodeId& from, const NodeId& to) const;

  friend bool operator==(const Model&, const Model&) = default;

 private:
  std::size_t number_of(const NodeId& id);

  std::map<NodeId, std::size_t> numbers_;
  std::vector<NodeId> nodes_;
  std::vector<std::map<std::size_t, Cost>> out_;
};

}  // namespace gspdb::test
