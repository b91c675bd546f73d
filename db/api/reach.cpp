// View::reach(), and the class that it returns.
#include <gspdb/paths.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/search/reach.hpp"

namespace gspdb {

struct Reach::Impl {
  Impl(ViewState narrowed, std::span<const NodeId> ids)
      : state(std::move(narrowed)), sources(known_nodes(state.graph(), ids)) {
    SolverPool::Loan solvers(state.context->solvers, 1);
    reached =
        find_reached(state.shown.view(), sources, solvers.all().front().workspace(), state.hooks());
  }

  [[nodiscard]] NodeId id_at(std::size_t place) const {
    return state.graph().node_id(reached.nodes[place]);
  }
  [[nodiscard]] std::vector<NodeId> ids_at(std::span<const std::uint32_t> places) const {
    std::vector<NodeId> ids;
    ids.reserve(places.size());
    for (const std::uint32_t place : places) ids.push_back(id_at(place));
    return ids;
  }
  // Most callers want only the distances, so the first to ask for this works it out.
  const ReachTree& tree() const {
    state.context->require_own_process();
    const Lock lock(mutex);
    if (!known_tree) known_tree = find_parents(state.shown.view(), sources, reached, state.hooks());
    return *known_tree;
  }

  const ViewState state;
  const std::vector<Node> sources;
  Reached reached;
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
  const Graph& graph = impl_->state.graph();
  if (graph.named())
    throw Error(ErrorCode::invalid_argument, "the node ids are names, not integers");
  return guarded([&] {
    std::vector<std::uint64_t> ids(size());
    std::ranges::transform(impl_->reached.nodes, ids.begin(),
                           [&](Node node) { return graph.id<std::uint64_t>(node); });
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
    const std::uint32_t* last = tree.place_of.find(impl_->state.graph().find(node));
    if (last == nullptr) return std::nullopt;
    std::vector<std::uint32_t> places{*last};
    while (tree.parents[places.back()] != places.back())
      places.push_back(tree.parents[places.back()]);
    std::ranges::reverse(places);
    return impl_->ids_at(places);
  });
}

}  // namespace gspdb
