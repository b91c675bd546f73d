#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

namespace fs = std::filesystem;

std::chrono::milliseconds from_seconds(double seconds) {
  if (!(seconds >= 0)) throw Error(ErrorCode::invalid_argument, "a timeout cannot be negative");
  return std::chrono::milliseconds(static_cast<std::int64_t>(std::min(seconds, 1e9) * 1000));
}

LoadMode mode_named(const std::string& name) {
  if (name == "create") return LoadMode::create;
  if (name == "append") return LoadMode::append;
  if (name == "replace") return LoadMode::replace;
  throw Error(ErrorCode::invalid_argument, "mode must be 'create', 'append' or 'replace'");
}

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

void construct_load_options(LoadOptions* place, const std::string& mode, bool undirected,
                            const std::optional<std::string>& ids, std::optional<char> delimiter,
                            std::optional<bool> header, const std::string& source_column,
                            const std::string& target_column, double busy_timeout) {
  const auto kind = ids ? std::optional(id_kind_named(*ids)) : std::nullopt;
  new (place) LoadOptions{mode_named(mode),
                          undirected,
                          {kind, delimiter, header, source_column, target_column},
                          from_seconds(busy_timeout),
                          python_hooks()};
}

LoadReport load_pairs(const fs::path& database, const nb::iterable& pairs,
                      const LoadOptions& options) {
  std::vector<Edge> edges;
  for (const nb::handle pair : pairs) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    Edge edge{0, 0};
    // A string can be indexed too, but is no pair. Weights and attributes may follow the ids.
    if (nb::isinstance<nb::str>(pair) || nb::len(pair) < 2 || !nb::try_cast(pair[0], edge.from) ||
        !nb::try_cast(pair[1], edge.to)) {
      throw nb::type_error(("edge " + std::to_string(edges.size()) + " is " +
                            nb::repr(pair).c_str() +
                            ", not a pair of non-negative integers or of strings")
                               .c_str());
    }
    edges.push_back(std::move(edge));
  }
  const nb::gil_scoped_release released;
  return load(database, edges, options);
}

void bind_loading(nb::module_& module) {
  nb::class_<LoadOptions>(module, "LoadOptions")
      .def("__init__", construct_load_options, "mode"_a, "undirected"_a, "ids"_a.none(),
           "delimiter"_a.none(), "header"_a.none(), "source_column"_a, "target_column"_a,
           "busy_timeout"_a);
  module.def(
      "load_file",
      [](const fs::path& database, const fs::path& file, const LoadOptions& options) {
        return load(database, file, options);
      },
      WithoutGil());
  module.def(
      "load_arrays",
      [](const fs::path& database, const IdArray& sources, const IdArray& targets,
         const LoadOptions& options) {
        return load(database, {sources.data(), sources.size()}, {targets.data(), targets.size()},
                    options);
      },
      WithoutGil());
  module.def("load_pairs", load_pairs);
}

}  // namespace

void bind_database(nb::module_& module) {
  nb::class_<WriteBatch>(module, "WriteBatch")
      .def(nb::init<>())
      .def("add_edge", &WriteBatch::add_edge, "source"_a, "target"_a)
      .def("remove_edge", &WriteBatch::remove_edge, "source"_a, "target"_a);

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
             const nb::gil_scoped_release released;
             return database.commit(taken);
           })
      .def("index", build_index, "force"_a, "grail_labels"_a.none(), "reachability_labels"_a.none(),
           "reachability_hubs"_a.none(), "hub_distances"_a.none(), "hierarchy"_a.none(),
           "landmarks"_a.none(), "distance_labels"_a.none(), "label_seconds"_a.none(),
           "label_bytes"_a.none(), WithoutGil())
      .def(
          "compact",
          [](Database& database, std::optional<Version> keep_from) {
            return database.compact({keep_from});
          },
          "keep_from"_a.none(), WithoutGil())
      .def("info", &Database::info, WithoutGil())
      .def("log", nb::overload_cast<>(&Database::log, nb::const_), WithoutGil())
      .def("edge_log", nb::overload_cast<const NodeId&, const NodeId&>(&Database::log, nb::const_),
           WithoutGil())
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
      [](const fs::path& path, const std::string& ids, double busy_timeout) {
        return Database::create(path, id_kind_named(ids),
                                {false, from_seconds(busy_timeout), python_hooks()});
      },
      WithoutGil());
  bind_loading(module);
}

}  // namespace gspdb::python
