#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

namespace fs = std::filesystem;

using ChoiceName = std::optional<std::string>;

std::optional<IndexChoice> choice_named(const ChoiceName& name, const std::string& keyword) {
  if (!name) return std::nullopt;
  if (name == "auto") return IndexChoice::automatic;
  if (name == "always") return IndexChoice::always;
  if (name == "never") return IndexChoice::never;
  throw Error(ErrorCode::invalid_argument, keyword + " must be 'auto', 'always' or 'never'");
}

bool build_index(Database& database, bool force, std::optional<unsigned> grail_labels,
                 const ChoiceName& reachability_labels, const ChoiceName& reachability_hubs,
                 const ChoiceName& hub_distances, const ChoiceName& hierarchy,
                 const ChoiceName& landmarks, const ChoiceName& distance_labels,
                 std::optional<unsigned> label_seconds, std::optional<std::uint64_t> label_bytes) {
  IndexOptions options{
      .force = force,
      .grail_labels = grail_labels,
      .reachability_labels = choice_named(reachability_labels, "reachability_labels"),
      .landmarks = choice_named(landmarks, "landmarks"),
      .distance_labels = choice_named(distance_labels, "distance_labels"),
      .label_bytes_per_node = label_bytes,
      .hierarchy = choice_named(hierarchy, "hierarchy"),
      .hub_distances = choice_named(hub_distances, "hub_distances"),
      .reachability_hubs = choice_named(reachability_hubs, "reachability_hubs")};
  if (label_seconds) options.label_time = std::chrono::seconds(*label_seconds);
  return database.index(options);
}

void add_edge(WriteBatch& batch, nb::handle source, nb::handle target, std::optional<Cost> weight) {
  NodeId from = node_id(source);
  NodeId to = node_id(target);
  weight ? batch.add_edge(std::move(from), std::move(to), *weight)
         : batch.add_edge(std::move(from), std::move(to));
}

void remove_edge(WriteBatch& batch, nb::handle source, nb::handle target) {
  NodeId from = node_id(source);
  batch.remove_edge(std::move(from), node_id(target));
}

template <auto kChange>
void change_node(WriteBatch& batch, nb::handle node) {
  (batch.*kChange)(node_id(node));
}

}  // namespace

void bind_database(nb::module_& module) {
  nb::class_<WriteBatch>(module, "WriteBatch")
      .def(nb::init<>())
      .def("add_edge", add_edge, "source"_a.none(), "target"_a.none(), "weight"_a.none())
      .def("add_node", change_node<&WriteBatch::add_node>, "node"_a.none())
      .def("remove_edges_of", change_node<&WriteBatch::remove_edges_of>, "node"_a.none())
      .def("remove_edge", remove_edge, "source"_a.none(), "target"_a.none());

  nb::class_<Database>(module, "Database")
      .def(
          "view",
          [](const Database& database, std::optional<Version> version) {
            return version ? database.view(*version) : database.view();
          },
          "version"_a.none(), WithoutGil())
      .def("commit",
           [](Database& database, WriteBatch& batch) {
             const WriteBatch taken = std::exchange(batch, {});  // Other threads may go on adding.
             const GilReleased released;
             return database.commit(taken);
           })
      .def("index", build_index, "force"_a, "grail_labels"_a.none(), "reachability_labels"_a.none(),
           "reachability_hubs"_a.none(), "hub_distances"_a.none(), "hierarchy"_a.none(),
           "landmarks"_a.none(), "distance_labels"_a.none(), "label_seconds"_a.none(),
           "label_bytes"_a.none(), WithoutGil())
      .def(
          "compact",
          [](Database& database, std::optional<Version> keep_from, bool drop_isolated) {
            return database.compact({keep_from, drop_isolated});
          },
          "keep_from"_a.none(), "drop_isolated"_a, WithoutGil())
      .def("info", &Database::info, WithoutGil())
      .def("log", nb::overload_cast<>(&Database::log, nb::const_), WithoutGil())
      .def("edge_log",
           on_two_nodes<const Database>([](const Database& database, const NodeId& from,
                                           const NodeId& to) { return database.log(from, to); }),
           "source"_a.none(), "target"_a.none())
      .def("check", &Database::check, WithoutGil())
      .def("backup", &Database::backup, WithoutGil());

  module.def(
      "open",
      [](const fs::path& path, bool read_only, double busy_timeout) {
        return Database::open(path, {read_only, from_seconds(busy_timeout), python_hooks()});
      },
      WithoutGil());
  module.def(
      "create",
      [](const fs::path& path, const std::string& ids, bool weighted, bool undirected,
         double busy_timeout) {
        return Database::create(path, GraphKind{id_kind_named(ids), weighted, undirected},
                                {false, from_seconds(busy_timeout), python_hooks()});
      },
      WithoutGil());
}

}  // namespace gspdb::python
