// The graph that a query sees: a snapshot's nodes and edges, with the changes since laid over them.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/graph/bundles.hpp"
#include "db/graph/id_table.hpp"
#include "db/graph/overlay.hpp"

namespace gspdb {

// Const members may be called from many threads at once.
class Graph {
 public:
  // `base` must outlive this.
  explicit Graph(const BaseGraph& base);

  [[nodiscard]] const BaseGraph& base() const { return base_; }
  [[nodiscard]] bool named() const { return base_.named; }
  [[nodiscard]] const Overlay& side(Side side) const { return sides_[side]; }
  Overlay& side(Side side) { return sides_[side]; }
  [[nodiscard]] bool weighted() const { return base_.features.weighted; }
  [[nodiscard]] Features features() const { return base_.features; }
  // Only with types or keys.
  [[nodiscard]] const Bundles& bundles() const { return bundles_; }
  Bundles& bundles() { return bundles_; }
  [[nodiscard]] const TagTable& tags() const { return bundles_.tags(); }
  // Of the lightest such edge: kAbsent if there is none, and 1 for any other without weights.
  [[nodiscard]] Weight weight(Node source, Node target, Stamps stamps = kLatest) const {
    return sides_[kForward].weight(source, target, stamps);
  }

  // The nodes that exist have the store numbers below this. In a version older than the snapshot
  // there may be fewer than the snapshot has.
  [[nodiscard]] StoreNumber node_count() const { return node_count_; }
  // Every Node is below this.
  [[nodiscard]] Node node_limit() const {
    return base_.node_count() + static_cast<Node>(new_ids_.ids().size());
  }
  [[nodiscard]] StoreNumber store_number(Node node) const {
    return node < base_.node_count() ? base_.ids.store_numbers[node] : node;
  }
  [[nodiscard]] Node node_of(StoreNumber number) const {
    return number < base_.node_count() ? base_.ids.nodes[number] : number;
  }

  template <class Key>
  [[nodiscard]] Key id(Node node) const {
    return node < base_.node_count() ? base_.ids.lookup().id<Key>(node)
                                     : new_ids_.lookup().id<Key>(node - base_.node_count());
  }
  [[nodiscard]] NodeId node_id(Node node) const;
  [[nodiscard]] std::vector<NodeId> node_ids(std::span<const Node> nodes) const;

  // Gives kNoNode for an id that has no node.
  template <class Key>
  void find_all(std::span<const Key> keys, Node* found) const {
    base_.ids.find_all(keys, found);
    if (node_count_ == base_.node_count()) return;
    for (std::size_t index = 0; index < keys.size(); ++index) {
      Node& node = found[index];
      if (node == kNoNode) node = find_new(keys[index]);
      if (node != kNoNode && node_count_ < node_limit() && store_number(node) >= node_count_) {
        node = kNoNode;
      }
    }
  }
  // Throws invalid_argument for an id of the wrong kind.
  [[nodiscard]] Node find(const NodeId& id) const;

  // Looks only among the nodes that the snapshot does not have.
  template <class Key>
  [[nodiscard]] Node find_new(Key key) const {
    const std::uint32_t number = new_ids_.find(key);
    return number == kNoNode ? kNoNode : base_.node_count() + number;
  }
  // Finds or creates the node of an id that the snapshot does not have. Every node must exist.
  template <class Key>
  Node intern_new(Key key) {
    const Node node = base_.node_count() + new_ids_.intern(key);
    node_count_ = node_limit();
    check_node_count(node_count_);
    return node;
  }
  // The ids of the store numbers from `first` up to `last`.
  [[nodiscard]] IdList ids(StoreNumber first, StoreNumber last) const;

  // Sets which nodes exist. `further` has the ids of those at and above node_limit().
  void set_nodes(StoreNumber count, const IdList& further);

 private:
  const BaseGraph& base_;
  std::array<Overlay, 2> sides_;
  Bundles bundles_;
  IdTable new_ids_;
  StoreNumber node_count_;
};

// The key of an id, which must be of the kind that `Key` stands for. Throws invalid_argument.
template <class Key>
Key key_of(const NodeId& id) {
  if constexpr (std::is_same_v<Key, std::string_view>) {
    return id.name();
  } else {
    return id.integer();
  }
}

}  // namespace gspdb
