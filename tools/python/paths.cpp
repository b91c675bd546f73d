// The questions that take PathOptions.
#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

// `avoided_ends` has two nodes for each edge.
PathOptions make_path_options(std::optional<Cost> max, bool reverse, bool ignore_direction,
                              const nb::list& avoid, const nb::list& avoided_ends, bool hops,
                              unsigned threads) {
  PathOptions options{max, reverse, ignore_direction, node_ids(avoid), {}, hops, threads};
  const std::vector<NodeId> ends = node_ids(avoided_ends);
  for (std::size_t first = 0; first + 1 < ends.size(); first += 2)
    options.avoid_edges.push_back({ends[first], ends[first + 1]});
  return options;
}

// The nodes are an array of integers, or a list of names.
std::pair<nb::object, nb::object> reach(const View& view, const nb::list& sources,
                                        const PathOptions& options) {
  const std::vector<NodeId> ids = node_ids(sources);
  const Reach found = without_gil([&] { return view.reach(ids, options); });
  const nb::object distances =
      to_array(std::vector(found.distances().begin(), found.distances().end()));
  if (view.id_kind() == IdKind::integer) return {to_array(found.integers()), distances};
  nb::list names;
  for (std::size_t index = 0; index < found.size(); ++index) names.append(found.node(index));
  return {names, distances};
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
  const nb::class_<PathOptions> options(module, "PathOptions");
  // The package never lets two threads use one at once.
  nb::class_<Paths>(module, "Paths")
      .def("next", next_path, WithoutGil())
      .def("count", &Paths::count, WithoutGil());
  module.def("path_options", make_path_options, "max"_a.none(), "reverse"_a, "ignore_direction"_a,
             "avoid"_a, "avoided_ends"_a, "hops"_a, "threads"_a);
  module.def("reach", reach);
  module.def("distance_matrix", distance_matrix);
  module.def("find_paths", find_paths, "view"_a, "source"_a.none(), "target"_a.none(), "k"_a.none(),
             "options"_a);
}

}  // namespace gspdb::python
