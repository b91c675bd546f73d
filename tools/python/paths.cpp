// The questions that take PathOptions.
#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

// `ends` has two nodes for each edge.
void avoid_edges(PathOptions& options, const nb::list& ends) {
  const std::vector<NodeId> ids = node_ids(ends);
  for (std::size_t first = 0; first + 1 < ids.size(); first += 2)
    options.avoid_edges.push_back({ids[first], ids[first + 1]});
}

// An array of integers, or a list of names.
nb::object column_of(const std::vector<NodeId>& ids, bool has_names) {
  if (has_names) return nb::cast(ids);
  std::vector<std::uint64_t> integers(ids.size());
  std::ranges::transform(ids, integers.begin(), &NodeId::integer);
  return to_array(std::move(integers));
}

// The nodes, as column_of() gives them; their distances; and what they were taken from.
std::tuple<nb::object, nb::object, Reach> reach(const View& view, const nb::list& sources,
                                                const PathOptions& options) {
  const std::vector<NodeId> ids = node_ids(sources);
  const Reach found = without_gil([&] { return view.reach(ids, options); });
  const nb::object distances =
      to_array(std::vector(found.distances().begin(), found.distances().end()));
  if (view.id_kind() == IdKind::integer) return {to_array(found.integers()), distances, found};
  nb::list names;
  for (std::size_t index = 0; index < found.size(); ++index) names.append(found.node(index));
  return {names, distances, found};
}

std::pair<nb::object, nb::object> parents_and_origins(const Reach& found, bool has_names) {
  return {column_of(without_gil([&] { return found.parents(); }), has_names),
          column_of(without_gil([&] { return found.origins(); }), has_names)};
}

nb::object distance_matrix(const View& view, const nb::list& sources, const nb::list& targets,
                           const PathOptions& options) {
  const std::vector<NodeId> rows = node_ids(sources);
  const std::vector<NodeId> columns = node_ids(targets);
  return to_array(without_gil([&] { return view.distance_matrix(rows, columns, options); }));
}

// All the shortest ones, unless `k` is given.
Paths find_paths(const View& view, nb::handle source, nb::handle target,
                 std::optional<std::uint64_t> k, const PathOptions& options) {
  const NodeId from = node_id(source);
  const NodeId to = node_id(target);
  const GilReleased released;
  return k ? view.k_shortest_paths(from, to, *k, options)
           : view.all_shortest_paths(from, to, options);
}

std::optional<std::pair<std::vector<NodeId>, Cost>> next_path(Paths& paths) {
  std::optional<FoundPath> path = paths.next();
  if (!path) return std::nullopt;
  return std::pair(std::move(path->nodes), path->distance);
}

}  // namespace

void bind_paths(nb::module_& module) {
  nb::class_<PathOptions>(module, "PathOptions")
      .def(nb::init<>())
      .def_rw("max", &PathOptions::max, nb::for_setter("max"_a.none()))
      .def_rw("reverse", &PathOptions::reverse)
      .def_rw("ignore_direction", &PathOptions::ignore_direction)
      .def_rw("hops", &PathOptions::hops)
      .def_rw("types", &PathOptions::types)
      .def_rw("avoid_types", &PathOptions::avoid_types)
      .def_rw("threads", &PathOptions::threads)
      .def("avoid",
           [](PathOptions& options, const nb::list& nodes) { options.avoid = node_ids(nodes); })
      .def("avoid_edges", avoid_edges);
  nb::class_<Reach>(module, "Reach").def("parents_and_origins", parents_and_origins);
  // The package never lets two threads use one at once.
  nb::class_<Paths>(module, "Paths")
      .def("next", next_path, WithoutGil())
      .def("count", &Paths::count, WithoutGil());
  module.def("reach", reach);
  module.def("distance_matrix", distance_matrix);
  module.def("find_paths", find_paths, "view"_a, "source"_a.none(), "target"_a.none(), "k"_a.none(),
             "options"_a);
}

}  // namespace gspdb::python
