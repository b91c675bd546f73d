#include <algorithm>
#include <cmath>

#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

// With `none` for each length that is not there.
template <class Number, class Length>
nb::object array_of(const std::vector<std::optional<Length>>& lengths, Number none) {
  std::vector<Number> numbers;
  numbers.reserve(lengths.size());
  for (const auto& length : lengths) numbers.push_back(length ? Number{*length} : none);
  return to_array(std::move(numbers));
}

template <class Id>
nb::object lengths(const View& view, std::span<const Id> sources, std::span<const Id> targets,
                   const QueryOptions& options, bool wants_costs) {
  if (wants_costs)
    return array_of(without_gil([&] { return view.costs(sources, targets, options); }), HUGE_VAL);
  return array_of(without_gil([&] { return view.distances(sources, targets, options); }),
                  std::int64_t{-1});
}

Components components_of(const View& view, bool weak) {
  return view.components(weak ? Connectivity::weak : Connectivity::strong);
}

std::vector<std::vector<NodeId>> components(const View& view, bool weak) {
  const Components found = components_of(view, weak);
  std::vector<std::vector<NodeId>> lists;
  for (std::size_t index = 0; index < found.count(); ++index) lists.push_back(found.nodes(index));
  return lists;
}

std::vector<std::pair<NodeId, NodeId>> edges(const View& view) {
  std::vector<std::pair<NodeId, NodeId>> pairs;
  view.for_each_edge([&](const NodeId& from, const NodeId& to) { pairs.emplace_back(from, to); });
  return pairs;
}

std::vector<EdgeInfo> edge_infos(const View& view) {
  std::vector<EdgeInfo> edges;
  view.for_each_edge_info([&](const EdgeInfo& edge) { edges.push_back(edge); });
  return edges;
}

std::optional<std::vector<EdgeInfo>> path_edges(const View& view, const NodeId& from,
                                                const NodeId& to) {
  const std::optional<std::vector<NodeId>> path = view.shortest_path(from, to);
  return path ? std::optional(view.edges_along(*path)) : std::nullopt;
}

std::vector<std::tuple<NodeId, std::uint64_t, std::uint64_t>> degrees(const View& view,
                                                                      const std::string& text) {
  std::vector<std::tuple<NodeId, std::uint64_t, std::uint64_t>> rows;
  for (NodeInfo& each : view.nodes(text))
    rows.emplace_back(std::move(each.node), each.out_degree, each.in_degree);
  return rows;
}

// Binds a query that takes two nodes, and the name of a strategy unless that is the default.
template <auto kQuery>
auto ask(const View& view, nb::handle source, nb::handle target,
         const std::optional<std::string>& strategy) {
  const NodeId from = node_id(source);
  const NodeId to = node_id(target);
  const QueryOptions options{strategy ? strategy_named(*strategy) : Strategy::automatic};
  const GilReleased released;
  return (view.*kQuery)(from, to, options);
}

}  // namespace

void bind_view(nb::module_& module) {
  nb::class_<View>(module, "View")
      .def("version", &View::version)
      .def("weighted", &View::weighted)
      .def("typed", &View::typed)
      .def("keyed", &View::keyed)
      .def("undirected", &View::undirected)
      .def("node_count", &View::node_count)
      .def("edge_count", &View::edge_count, WithoutGil())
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
      .def("distance", ask<&View::distance>, "source"_a.none(), "target"_a.none(),
           "strategy"_a.none())
      .def("cost", ask<&View::cost>, "source"_a.none(), "target"_a.none(), "strategy"_a.none())
      .def("reachable", ask<&View::reachable>, "source"_a.none(), "target"_a.none(),
           "strategy"_a.none())
      .def("shortest_path", ask<&View::shortest_path>, "source"_a.none(), "target"_a.none(),
           "strategy"_a.none())
      .def("weight", on_two_nodes<const View>(std::mem_fn(&View::weight)), "source"_a.none(),
           "target"_a.none())
      .def("narrowed", &View::narrowed, WithoutGil())
      .def("export_edges",
           [](const View& view, bool as_graphml, nb::handle write) {
             const GilReleased released;
             as_graphml ? view.export_graphml(text_writer(write))
                        : view.export_edges(text_writer(write));
           })
      .def(
          "neighbours",
          [](const View& view, nb::handle node, bool incoming) {
            const NodeId id = node_id(node);
            const GilReleased released;
            return view.neighbours(id, incoming ? Direction::in : Direction::out);
          },
          "node"_a.none(), "incoming"_a)
      .def("integer_lengths",
           [](const View& view, const IdArray& sources, const IdArray& targets, unsigned threads,
              bool strict, const std::string& strategy, bool wants_costs) {
             return lengths<std::uint64_t>(
                 view, {sources.data(), sources.size()}, {targets.data(), targets.size()},
                 {strategy_named(strategy), threads, false, strict}, wants_costs);
           })
      .def("id_lengths",
           [](const View& view, const nb::list& sources, const nb::list& targets, unsigned threads,
              bool strict, const std::string& strategy, bool wants_costs) {
             return lengths<NodeId>(view, node_ids(sources), node_ids(targets),
                                    {strategy_named(strategy), threads, false, strict},
                                    wants_costs);
           })
      .def("has_names", [](const View& view) { return view.id_kind() == IdKind::name; })
      .def(
          "require_node",
          [](const View& view, nb::handle node) {
            const NodeId id = node_id(node);
            without_gil([&] { view.require_node(id); });
          },
          "node"_a.none())
      .def("degrees", degrees, WithoutGil())
      .def("edge_infos", edge_infos, WithoutGil())
      .def("edges_between", on_two_nodes<const View>(std::mem_fn(&View::edges_between)),
           "source"_a.none(), "target"_a.none())
      .def("path_edges", on_two_nodes<const View>(path_edges), "source"_a.none(), "target"_a.none())
      .def("edges_along",
           [](const View& view, const nb::list& path) {
             const std::vector<NodeId> nodes = node_ids(path);
             return without_gil([&] { return view.edges_along(nodes); });
           })
      .def("types",
           [](const View& view) { return counts_of(without_gil([&] { return view.types(); })); })
      .def("components", components, WithoutGil())
      .def(
          "component_count",
          [](const View& view, bool weak) { return components_of(view, weak).count(); },
          WithoutGil())
      .def(
          "sinks_first",
          [](const View& view) { return view.components().reverse_topological_order(); },
          WithoutGil())
      .def("edges", edges, WithoutGil());
}

}  // namespace gspdb::python
