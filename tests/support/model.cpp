#include "tests/support/model.hpp"

#include <algorithm>

namespace gspdb::test {

Model::Model(const std::vector<Edge>& edges) {
  for (const Edge& edge : edges) add(edge.from, edge.to);
}

std::size_t Model::number_of(const NodeId& id) {
  if (numbers_.emplace(id, nodes_.size()).second) {
    nodes_.push_back(id);
    out_.emplace_back();
  }
  return numbers_.at(id);
}

void Model::add(const NodeId& from, const NodeId& to, Cost weight) {
  const std::size_t source = number_of(from);
  const std::size_t target = number_of(to);
  out_[source][target] = weight;
}

void Model::remove(const NodeId& from, const NodeId& to) {
  if (numbers_.contains(from) && numbers_.contains(to)) out_[numbers_[from]].erase(numbers_[to]);
}

void Model::remove_edges_of(const NodeId& node) {
  for (const NodeId& other : nodes_) {
    remove(node, other);
    remove(other, node);
  }
}

Model Model::among(const std::set<NodeId>& kept) const {
  Model model;
  for (const NodeId& node : nodes_) {
    if (kept.contains(node)) model.add_node(node);
  }
  for (const auto& [from, to] : edges()) model.add(from, to, weight(from, to).value());
  return model;
}

Model Model::through(const PathOptions& options, bool is_undirected) const {
  Model model = *this;
  for (const NodeId& node : options.avoid) model.remove_edges_of(node);
  for (const auto& [from, to] : options.avoid_edges) {
    model.remove(from, to);
    if (is_undirected || options.ignore_direction) model.remove(to, from);
  }
  if (options.reverse || options.ignore_direction) {
    const auto along = model.out_;
    if (!options.ignore_direction) model.out_.assign(along.size(), {});
    for (std::size_t source = 0; source < along.size(); ++source) {
      for (const auto& [target, weight] : along[source]) {
        Cost& lightest = model.out_[target].emplace(source, weight).first->second;
        lightest = std::min(lightest, weight);
      }
    }
  }
  model.avoided_.insert(options.avoid.begin(), options.avoid.end());
  model.counts_hops_ = options.hops;
  model.most_ = options.max.value_or(HUGE_VAL) * (1 + 1e-14);
  return model;
}

std::optional<Cost> Model::weight(const NodeId& from, const NodeId& to) const {
  if (!numbers_.contains(from) || !numbers_.contains(to)) return std::nullopt;
  const std::map<std::size_t, Cost>& weights = out_[numbers_.at(from)];
  return weights.contains(numbers_.at(to)) ? std::optional(weights.at(numbers_.at(to)))
                                           : std::nullopt;
}

std::optional<Cost> Model::cost(const NodeId& from, const NodeId& to) const {
  if (!can_be_end(from) || !can_be_end(to)) return std::nullopt;
  std::vector<bool> is_settled(nodes_.size());
  std::set<std::pair<Cost, std::size_t>> queue{{0, numbers_.at(from)}};
  while (!queue.empty()) {
    const auto [cost, node] = queue.extract(queue.begin()).value();
    if (cost > most_) break;
    if (nodes_[node] == to) return cost;
    if (is_settled[node]) continue;
    is_settled[node] = true;
    for (const auto& [neighbour, weight] : out_[node]) {
      if (!is_settled[neighbour]) queue.emplace(cost + (counts_hops_ ? 1 : weight), neighbour);
    }
  }
  return std::nullopt;
}

std::vector<Edge> Model::edges() const {
  std::vector<Edge> edges;
  for (std::size_t source = 0; source < out_.size(); ++source) {
    for (const auto& [target, weight] : out_[source])
      edges.push_back({nodes_[source], nodes_[target]});
  }
  return edges;
}

// Visiting neighbours oldest first makes each node's first parent the one on that path.
std::optional<std::vector<NodeId>> Model::path(const NodeId& from, const NodeId& to) const {
  if (!can_be_end(from) || !can_be_end(to)) return std::nullopt;
  const std::size_t source = numbers_.at(from);
  const std::size_t target = numbers_.at(to);
  std::vector<std::size_t> parent(nodes_.size(), SIZE_MAX);
  std::vector<std::size_t> queue{source};
  parent[source] = source;
  for (std::size_t next = 0; next < queue.size() && parent[target] == SIZE_MAX; ++next) {
    for (const auto& [neighbour, weight] : out_[queue[next]]) {
      if (parent[neighbour] != SIZE_MAX) continue;
      parent[neighbour] = queue[next];
      queue.push_back(neighbour);
    }
  }
  if (parent[target] == SIZE_MAX) return std::nullopt;
  std::vector<NodeId> path{to};
  for (std::size_t node = target; node != source; node = parent[node]) {
    path.push_back(nodes_[parent[node]]);
  }
  if (static_cast<Cost>(path.size() - 1) > most_) return std::nullopt;
  std::reverse(path.begin(), path.end());
  return path;
}

std::optional<Distance> Model::distance(const NodeId& from, const NodeId& to) const {
  const auto nodes = path(from, to);
  return nodes ? std::optional(static_cast<Distance>(nodes->size() - 1)) : std::nullopt;
}

}  // namespace gspdb::test
