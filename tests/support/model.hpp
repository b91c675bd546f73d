// The oracle: the graph of the specification, kept in the plainest way, with a plain BFS.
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

  void add(const NodeId& from, const NodeId& to);
  void remove(const NodeId& from, const NodeId& to);

  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_; }
  [[nodiscard]] std::vector<Edge> edges() const;
  // The shortest path that takes the oldest node at each step.
  [[nodiscard]] std::optional<std::vector<NodeId>> path(const NodeId& from, const NodeId& to) const;
  [[nodiscard]] std::optional<Distance> distance(const NodeId& from, const NodeId& to) const;

  friend bool operator==(const Model&, const Model&) = default;

 private:
  std::size_t number_of(const NodeId& id);

  std::map<NodeId, std::size_t> numbers_;
  std::vector<NodeId> nodes_;
  std::vector<std::set<std::size_t>> out_;
};

}  // namespace gspdb::test
