#include <algorithm>
#include <memory>

#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

using Distances = nb::ndarray<nb::numpy, std::int64_t, nb::ndim<1>>;

template <class Id>
nb::object distances(const View& view, std::span<const Id> sources, std::span<const Id> targets,
                     unsigned threads) {
  auto hops = std::make_unique<std::vector<std::int64_t>>();
  {
    const GilReleased released;
    const auto found = view.distances(sources, targets, {.threads = threads});
    hops->reserve(found.size());
    for (const auto& distance : found) hops->push_back(distance ? std::int64_t{*distance} : -1);
  }
  const nb::capsule owner(hops.get(), [](void* vector) noexcept {
    delete static_cast<std::vector<std::int64_t>*>(vector);
  });
  std::vector<std::int64_t>& owned = *hops.release();
  return nb::cast(Distances(owned.data(), {owned.size()}, owner));
}

std::vector<std::vector<NodeId>> components(const View& view, bool weak) {
  const Components found = view.components(weak ? Connectivity::weak : Connectivity::strong);
  std::vector<std::vector<NodeId>> lists;
  for (std::size_t index = 0; index < found.count(); ++index) lists.push_back(found.nodes(index));
  return lists;
}

std::vector<std::pair<NodeId, NodeId>> edges(const View& view) {
  std::vector<std::pair<NodeId, NodeId>> pairs;
  view.for_each_edge([&](const NodeId& from, const NodeId& to) { pairs.emplace_back(from, to); });
  return pairs;
}

// Binds a query that takes two nodes and options.
template <auto kQuery>
auto with_defaults(const View& view, const NodeId& source, const NodeId& target) {
  return (view.*kQuery)(source, target, {});
}

}  // namespace

void bind_view(nb::module_& module) {
  nb::class_<View>(module, "View")
      .def("version", &View::version)
      .def("node_count", &View::node_count)
      .def("edge_count", &View::edge_count)
      .def(
          "has_node",
          [](const View& view, nb::handle node) { return view.has_node(node_id(node)); },
          "node"_a.none())
      .def(
          "has_edge",
          [](const View& view, nb::handle source, nb::handle target) {
            return view.has_edge(node_id(source), node_id(target));
          },
          "source"_a.none(), "target"_a.none())
      .def("distance", on_two_nodes<const View>(with_defaults<&View::distance>), "source"_a.none(),
           "target"_a.none())
      .def("reachable", on_two_nodes<const View>(with_defaults<&View::reachable>),
           "source"_a.none(), "target"_a.none())
      .def("shortest_path", on_two_nodes<const View>(with_defaults<&View::shortest_path>),
           "source"_a.none(), "target"_a.none())
      .def(
          "neighbours",
          [](const View& view, nb::handle node, bool incoming) {
            const NodeId id = node_id(node);
            const GilReleased released;
            return view.neighbours(id, incoming ? Direction::in : Direction::out);
          },
          "node"_a.none(), "incoming"_a)
      .def("integer_distances",
           [](const View& view, const IdArray& sources, const IdArray& targets, unsigned threads) {
             return distances<std::uint64_t>(view, {sources.data(), sources.size()},
                                             {targets.data(), targets.size()}, threads);
           })
      .def(
          "id_distances",
          [](const View& view, const nb::list& sources, const nb::list& targets, unsigned threads) {
            return distances<NodeId>(view, node_ids(sources), node_ids(targets), threads);
          })
      .def("components", components, WithoutGil())
      .def("edges", edges, WithoutGil());
}

}  // namespace gspdb::python
