// View::reach(), and the class that it returns.
#include <gspdb/paths.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/search/reach.hpp"

namespace gspdb {

// It holds no graph, so that keeping it costs later commits nothing.
struct Reach::Impl {
  Impl(NarrowedGraph narrowed, std::span<const NodeId> ids) : state(std::move(narrowed)) {
    const Shown shown = state.show(Hold::brief, 1);
    numbering = shown.place();
    sources = known_nodes(shown.stored(), ids);
    SolverPool::Loan solvers(state.context().solvers, 1);
    reached = find_reached(shown.view(), sources, solvers.all().front().workspace(), state.hooks());
    note_new_ids(shown.stored());
  }

  void note_new_ids(const Graph& graph) {
    new_ids.named = graph.named();
    if (graph.node_limit() == graph.base().node_count()) return;
    with_key_type(graph.named(), [&]<class Key>(Key) {
      for (std::uint32_t place = 0; place < reached.nodes.size(); ++place) {
        if (reached.nodes[place] < graph.base().node_count()) continue;
        new_places.push_back(place);
        new_ids.push_back(graph.id<Key>(reached.nodes[place]));
      }
    });
  }

  [[nodiscard]] const BaseGraph& base() const { return numbering->pool->snapshot()->graph; }
  [[nodiscard]] Shown show() const { return state.show_again(numbering, Hold::brief); }
  [[nodiscard]] NodeId id_at(std::size_t place) const {
    if (const Node node = reached.nodes[place]; node < base().node_count()) {
      return with_key_type(
          base().named, [&]<class Key>(Key) { return NodeId(base().ids.lookup().id<Key>(node)); });
    }
    const std::size_t index = std::ranges::lower_bound(new_places, place) - new_places.begin();
    return new_ids.named ? NodeId(new_ids.name(index)) : NodeId(new_ids.values[index]);
  }
  [[nodiscard]] std::vector<NodeId> ids_at(std::span<const std::uint32_t> places) const {
    std::vector<NodeId> ids;
    ids.reserve(places.size());
    for (const std::uint32_t place : places) ids.push_back(id_at(place));
    return ids;
  }
  // Most callers want only the distances, so the first to ask for this works it out.
  const ReachTree& tree() const {
    state.context().require_own_process();
    const Lock lock(mutex);
    if (!known_tree) known_tree = find_parents(show().view(), sources, reached, state.hooks());
    return *known_tree;
  }

  const NarrowedGraph state;
  std::shared_ptr<const Place> numbering;
  std::vector<Node> sources;
  Reached reached;
  // Of the reached nodes that the snapshot lacks: their places in `reached`, and their ids.
  std::vector<std::uint32_t> new_places;
  IdList new_ids;
  mutable Mutex mutex;
  mutable std::optional<ReachTree> known_tree GSPDB_GUARDED_BY(mutex);
};

Reach View::reach(std::span<const NodeId> sources, const PathOptions& options) const {
  return guarded([&] {
    return Reach(std::make_shared<const Reach::Impl>(impl().narrowed(options), sources));
  });
}

std::size_t Reach::size() const noexcept { return distances().size(); }

std::span<const Cost> Reach::distances() const noexcept {
  return impl_ ? std::span<const Cost>(impl_->reached.distances) : std::span<const Cost>();
}

NodeId Reach::node(std::size_t index) const {
  if (index >= size()) throw Error(ErrorCode::invalid_argument, "not that many nodes were reached");
  return guarded([&] { return impl_->id_at(index); });
}

std::vector<std::uint64_t> Reach::integers() const {
  if (!impl_) return {};
  if (impl_->state.held().is_named())
    throw Error(ErrorCode::invalid_argument, "the node ids are names, not integers");
  return guarded([&] {
    const Array<std::uint64_t>& saved = impl_->base().ids.values;
    const std::uint64_t* next_new = impl_->new_ids.values.data();
    std::vector<std::uint64_t> ids(size());
    for (std::size_t place = 0; const Node node : impl_->reached.nodes)
      ids[place++] = node < saved.size() ? saved[node] : *next_new++;
    return ids;
  });
}

std::vector<NodeId> Reach::parents() const {
  if (!impl_) return {};
  return guarded([&] { return impl_->ids_at(impl_->tree().parents); });
}

std::vector<NodeId> Reach::origins() const {
  if (!impl_) return {};
  return guarded([&] { return impl_->ids_at(impl_->tree().origins); });
}

std::optional<std::vector<NodeId>> Reach::path_to(const NodeId& node) const {
  if (!impl_) return std::nullopt;
  return guarded([&]() -> std::optional<std::vector<NodeId>> {
    const ReachTree& tree = impl_->tree();
    const std::uint32_t* last = tree.place_of.find(impl_->show().stored().find(node));
    if (last == nullptr) return std::nullopt;
    std::vector<std::uint32_t> places{*last};
    while (tree.parents[places.back()] != places.back())
      places.push_back(tree.parents[places.back()]);
    std::ranges::reverse(places);
    return impl_->ids_at(places);
  });
}

}  // namespace gspdb
