// The oracle for edges with types and keys: a plain map, from which each question gets a Model.
#pragma once

#include <algorithm>
#include <map>
#include <tuple>

#include "db/support/operations.hpp"
#include "tests/support/model.hpp"

namespace gspdb::test {

class TypedModel {
 public:
  explicit TypedModel(bool is_undirected = false) : is_undirected_(is_undirected) {}

  void apply(const Operation& change) {
    const auto& [kind, from, to] = change;
    if (creates_nodes(kind)) nodes_.add_node(from);
    if (adds_edge(kind)) nodes_.add_node(to);
    if (takes_weight(kind)) {
      edges_[{from, to, change.type, change.key}] = change.weight;
      if (is_undirected_) edges_[{to, from, change.type, change.key}] = change.weight;
    }
    if (kind == OperationKind::remove_edge || kind == OperationKind::remove_edges_of)
      std::erase_if(edges_, [&](const auto& entry) { return removes(change, entry.first); });
  }
  [[nodiscard]] bool has(const Operation& edge) const {
    return edges_.contains({edge.from, edge.to, edge.type, edge.key});
  }
  void keep_only(const std::set<NodeId>& nodes) { nodes_ = nodes_.among(nodes); }

  [[nodiscard]] const std::vector<NodeId>& nodes() const { return nodes_.nodes(); }
  // Those whose type counts: by their ends, and then as View::edges_between() has them.
  [[nodiscard]] std::vector<EdgeInfo> edges(const PathOptions& types = {}) const {
    std::vector<EdgeInfo> edges;
    for_each(types,
             [&](const auto& from, const auto& to, const auto& type, const auto& key, auto weight) {
               auto place = edges.end();
               while (place != edges.begin() && place[-1].weight > weight && place[-1].to == to &&
                      place[-1].from == from)
                 --place;
               edges.insert(place, {from, to, type, key, weight});
             });
    return edges;
  }
  // With the lightest of them for each pair.
  [[nodiscard]] Model along(const PathOptions& types) const {
    Model model = nodes_;
    for_each(types, [&](const auto& from, const auto& to, const auto&, const auto&, auto weight) {
      model.add(from, to, std::min(weight.value_or(1), model.weight(from, to).value_or(HUGE_VAL)));
    });
    return model;
  }
  [[nodiscard]] std::set<std::string> types() const {
    std::set<std::string> types;
    for (const auto& [identity, weight] : edges_) types.insert(std::get<2>(identity));
    return types;
  }

  friend bool operator==(const TypedModel&, const TypedModel&) = default;

 private:
  using Identity = std::tuple<NodeId, NodeId, std::string, std::optional<NodeId>>;

  template <class Visit>
  void for_each(const PathOptions& types, const Visit& visit) const {
    const std::set<std::string> wanted(types.types.begin(), types.types.end());
    const std::set<std::string> avoided(types.avoid_types.begin(), types.avoid_types.end());
    for (const auto& [identity, weight] : edges_) {
      const auto& [from, to, type, key] = identity;
      if ((wanted.empty() || wanted.contains(type)) && !avoided.contains(type))
        visit(from, to, type, key, weight);
    }
  }

  [[nodiscard]] bool removes(const Operation& change, const Identity& identity) const {
    const auto& [from, to, type, key] = identity;
    if (is_about_node(change.kind)) return from == change.from || to == change.from;
    const bool joins = (from == change.from && to == change.to) ||
                       (is_undirected_ && from == change.to && to == change.from);
    return joins && (change.type.empty() || change.type == type) &&
           (!change.key || change.key == key);
  }

  bool is_undirected_;
  Model nodes_;
  std::map<Identity, std::optional<Cost>> edges_;
};

}  // namespace gspdb::test
