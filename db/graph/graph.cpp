#include "db/graph/graph.hpp"

namespace gspdb {

Graph::Graph(const BaseGraph& base)
    : base_(base),
      sides_{Overlay(base, kForward), Overlay(base, kBackward)},
      bundles_(base),
      new_ids_(IdList{base.named}),
      node_count_(base.node_count()) {}

NodeId Graph::node_id(Node node) const {
  return with_key_type(named(), [&]<class Key>(Key) { return NodeId(id<Key>(node)); });
}

std::vector<NodeId> Graph::node_ids(std::span<const Node> nodes) const {
  std::vector<NodeId> ids;
  ids.reserve(nodes.size());
  for (const Node node : nodes) ids.push_back(node_id(node));
  return ids;
}

Node Graph::find(const NodeId& id) const {
  return with_key_type(named(), [&]<class Key>(Key) {
    const Key key = key_of<Key>(id);
    Node node = kNoNode;
    find_all(std::span(&key, 1), &node);
    return node;
  });
}

IdList Graph::ids(StoreNumber first, StoreNumber last) const {
  IdList ids{named()};
  ids.values.reserve(last - first);
  with_key_type(named(), [&]<class Key>(Key) {
    for (StoreNumber number = first; number < last; ++number) {
      ids.push_back(id<Key>(node_of(number)));
    }
  });
  return ids;
}

void Graph::set_nodes(StoreNumber count, const IdList& further) {
  for (std::size_t index = 0; index < further.size(); ++index) {
    named() ? intern_new(further.name(index)) : intern_new(further.values[index]);
  }
  node_count_ = count;
  if (further.size() == 0) return;
  for (Overlay& side : sides_) side.cover(node_limit());
}

}  // namespace gspdb
