// The parts of View that need the components of its own version.
#include <gspdb/view.hpp>

#include <algorithm>
#include <numeric>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/index/components/components_index.hpp"
#include "db/index/grail/grail_index.hpp"
#include "db/index/scc/scc_index.hpp"
#include "db/support/counting_sort.hpp"

namespace gspdb {

struct Components::Impl {
  Shown exact;
  Buffer<Component> component_of;  // Both by store number.
  Groups members;
  Buffer<Component> in_saved_order;  // For strong ones, that is a reverse topological order.
};

Components View::components(Connectivity connectivity) const {
  return guarded([&] {
    auto result =
        std::make_shared<Components::Impl>(Components::Impl{impl().exact().show(Hold::lasting)});
    const Snapshot& snapshot = result->exact.snapshot();
    const auto& [counts, saved] = connectivity == Connectivity::strong ? strong_components(snapshot)
                                                                       : weak_components(snapshot);
    const std::uint32_t count = counts.count;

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
    result->members = Groups::by_key(result->component_of, count);
    result->in_saved_order = std::move(rank);
    return Components(std::move(result));
  });
}

Verdict View::grail_verdict(const NodeId& from, const NodeId& to) const {
  return guarded([&] {
    const Shown exact = impl().exact().show(Hold::brief);
    const Shown shown = impl().show(Hold::brief);
    const Node source = exact.stored().find(from);
    const Node target = exact.stored().find(to);
    if (source == kNoNode || target == kNoNode || !shown.view().admits(shown.stored().find(from)))
      return Verdict::no;
    return grail_labels(exact.snapshot()).verdict(source, target);
  });
}

std::optional<Distance> View::distance_within_component(const NodeId& from,
                                                        const NodeId& to) const {
  if (grail_verdict(from, to) != Verdict::yes) return std::nullopt;
  const View exact = guarded([&] { return View(std::make_shared<const Impl>(impl().exact())); });
  // Within one component, this strategy confines the search to it.
  const std::optional<Distance> distance = exact.distance(from, to, {Strategy::scc});
  return distance.value_or(0) <= impl().limit() ? distance : std::nullopt;
}

std::size_t Components::count() const noexcept { return impl_ ? impl_->members.size() : 0; }

std::optional<std::size_t> Components::component_of(const NodeId& node) const {
  if (!impl_) return std::nullopt;
  const Graph& graph = impl_->exact.stored();
  const Node found = graph.find(node);
  if (found == kNoNode) return std::nullopt;
  return impl_->component_of[graph.store_number(found)];
}

std::vector<std::size_t> Components::reverse_topological_order() const {
  if (!impl_) return {};
  return guarded([&] {
    return std::vector<std::size_t>(impl_->in_saved_order.begin(), impl_->in_saved_order.end());
  });
}

std::size_t Components::size(std::size_t component) const {
  if (component >= count()) throw Error(ErrorCode::invalid_argument, "there is no such component");
  return impl_->members[component].size();
}

std::vector<NodeId> Components::nodes(std::size_t component) const {
  return guarded([&] {
    std::vector<NodeId> ids;
    ids.reserve(size(component));
    const Graph& graph = impl_->exact.stored();
    for (const StoreNumber number : impl_->members[component]) {
      ids.push_back(graph.node_id(graph.node_of(number)));
    }
    return ids;
  });
}

}  // namespace gspdb
