// The parts of View that need the components of its own version.
#include <gspdb/view.hpp>

#include <algorithm>
#include <numeric>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"

namespace gspdb {

std::shared_ptr<const IndexedGraph> View::Impl::exact() const {
  const std::lock_guard lock(mutex_);
  if (exact_) return exact_;
  std::shared_ptr<const Snapshot> snapshot = indexed().shared_snapshot();
  if (snapshot->origin.version != loaded->version.version) {
    const IndexSettings basics{snapshot->settings.grail_labels, IndexChoice::never,
                               IndexChoice::never, IndexChoice::never};
    snapshot = build_snapshot(graph().to_stored(), {}, basics, BuildScope::linear, spares->hooks());
  }
  return exact_ = std::make_shared<const IndexedGraph>(std::move(snapshot));
}

struct Components::Impl {
  std::shared_ptr<const IndexedGraph> indexed;
  Buffer<Component> component_of;  // Both by store number.
  Buffer<StoreNumber> members;
  Buffer<Position> offsets;
};

Components View::components(Connectivity connectivity) const {
  return guarded([&] {
    auto result = std::make_shared<Components::Impl>(Components::Impl{impl().exact()});
    const Snapshot& snapshot = result->indexed->snapshot();
    const bool strong = connectivity == Connectivity::strong;
    const Array<Component>& saved =
        strong ? snapshot.strong.component_of : snapshot.weak.component_of;
    const std::uint32_t count = (strong ? snapshot.strong.counts : snapshot.weak.counts).count;

    // By falling size, and then by the age of the oldest member.
    Buffer<std::uint32_t> sizes(count);
    std::vector<Component> order;
    for (const Node node : snapshot.graph.ids.nodes) {
      if (sizes[saved[node]]++ == 0) order.push_back(saved[node]);
    }
    std::ranges::stable_sort(order, std::greater(), [&](Component one) { return sizes[one]; });
    Buffer<Component> rank(count);
    for (Component place = 0; place < count; ++place) rank[order[place]] = place;

    for (const Node node : snapshot.graph.ids.nodes)
      result->component_of.push_back(rank[saved[node]]);
    result->members = nodes_by_component(result->component_of, count, &result->offsets);
    return Components(std::move(result));
  });
}

Verdict View::grail_verdict(const NodeId& from, const NodeId& to) const {
  return guarded([&] {
    const std::shared_ptr<const IndexedGraph> exact = impl().exact();
    const Node source = exact->graph().find(from);
    const Node target = exact->graph().find(to);
    if (source == kNoNode || target == kNoNode) return Verdict::no;
    return exact->snapshot().grail.verdict(exact->snapshot().strong, source, target);
  });
}

std::size_t Components::count() const noexcept { return impl_ ? impl_->offsets.size() - 1 : 0; }

std::optional<std::size_t> Components::component_of(const NodeId& node) const {
  if (!impl_) return std::nullopt;
  const Graph& graph = impl_->indexed->graph();
  const Node found = graph.find(node);
  if (found == kNoNode) return std::nullopt;
  return impl_->component_of[graph.store_number(found)];
}

std::size_t Components::size(std::size_t component) const {
  if (component >= count()) throw Error(ErrorCode::invalid_argument, "there is no such component");
  return impl_->offsets[component + 1] - impl_->offsets[component];
}

std::vector<NodeId> Components::nodes(std::size_t component) const {
  return guarded([&] {
    std::vector<NodeId> ids;
    ids.reserve(size(component));
    const Graph& graph = impl_->indexed->graph();
    for (Position at = impl_->offsets[component]; at < impl_->offsets[component + 1]; ++at) {
      ids.push_back(graph.node_id(graph.node_of(impl_->members[at])));
    }
    return ids;
  });
}

}  // namespace gspdb
