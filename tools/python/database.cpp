#include "db/support/operations.hpp"
#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

namespace fs = std::filesystem;

using ChoiceName = std::optional<std::string>;

std::optional<IndexChoice> choice_named(const ChoiceName& name, const std::string& keyword) {
  if (!name) return std::nullopt;
  return index_choice_named(*name, keyword);
}

std::optional<Upkeep> optional_upkeep(const std::optional<std::string>& name) {
  if (!name) return std::nullopt;
  return upkeep_named(*name);
}

bool build_index(Database& database, bool force, std::optional<unsigned> grail_labels,
                 const ChoiceName& reachability_labels, const ChoiceName& reachability_hubs,
                 const ChoiceName& hub_distances, const ChoiceName& hierarchy,
                 const ChoiceName& landmarks, const ChoiceName& distance_labels,
                 std::optional<unsigned> label_seconds, std::optional<std::uint64_t> label_bytes,
                 unsigned threads) {
  IndexOptions options{
      .force = force,
      .grail_labels = grail_labels,
      .reachability_labels = choice_named(reachability_labels, "reachability_labels"),
      .landmarks = choice_named(landmarks, "landmarks"),
      .distance_labels = choice_named(distance_labels, "distance_labels"),
      .label_bytes_per_node = label_bytes,
      .hierarchy = choice_named(hierarchy, "hierarchy"),
      .hub_distances = choice_named(hub_distances, "hub_distances"),
      .reachability_hubs = choice_named(reachability_hubs, "reachability_hubs"),
      .threads = threads};
  if (label_seconds) options.label_time = std::chrono::seconds(*label_seconds);
  return database.index(options);
}

// Changes and queries, which run in the order in which they were added.
struct Workload {
  std::vector<Operation> operations;
};

void add_operation(Workload& workload, OperationKind kind, nb::handle source, nb::handle target,
                   std::optional<Cost> weight) {
  NodeId from = node_id(source);
  NodeId to = node_id(target);
  workload.operations.push_back({kind, std::move(from), std::move(to), weight});
}

// The same with a type, unless that is empty, and with a key, unless that is None.
void add_tagged(Workload& workload, OperationKind kind, nb::handle source, nb::handle target,
                std::optional<Cost> weight, std::string type, std::optional<std::string> key) {
  add_operation(workload, kind, source, target, weight);
  workload.operations.back().type = std::move(type);
  if (key) workload.operations.back().key = std::move(*key);
}

// As the View's function of the same name gives it.
nb::object answer_to(OperationKind kind, const Answer& answer) {
  if (kind == OperationKind::reachable) return nb::cast(answer.reachable);
  if (!answer.reachable) return nb::none();
  if (kind == OperationKind::path) return nb::cast(answer.path);
  return kind == OperationKind::cost ? nb::cast(answer.cost) : nb::cast(answer.distance);
}

RunOptions make_run_options(std::optional<Version> at, bool dry_run, bool strict, bool hops,
                            const std::string& strategy, unsigned threads,
                            const std::optional<std::string>& time, const PathOptions& paths) {
  return {.query = {strategy_named(strategy), threads, hops, strict},
          .at = at,
          .dry_run = dry_run,
          .time = optional_time(time),
          .paths = paths};
}

// Gives the answers, and the version after them.
std::pair<nb::list, Version> run_batch(Database& database, Workload& workload,
                                       const RunOptions& options) {
  // Other threads may go on adding.
  const std::vector<Operation> operations = std::exchange(workload.operations, {});
  const BatchResult result = without_gil([&] { return database.run(operations, options); });
  nb::list answers;
  auto answer = result.answers.begin();
  for (const Operation& operation : operations) {
    if (is_query(operation.kind)) answers.append(answer_to(operation.kind, *answer++));
  }
  return {answers, result.report.last_version};
}

Version version_at(const Database& database, const std::string& time) {
  return database.version_at(parse_time(time, DateAlone::end_of_day));
}

nb::list history_of(const Database& database, nb::handle source, nb::handle target,
                    const PathOptions& options) {
  const Edge ends{node_id(source), node_id(target)};
  nb::list rows;
  for (const auto& [version, time, distance] :
       without_gil([&] { return database.narrowed_history(ends.from, ends.to, options); }))
    rows.append(nb::make_tuple(version, utc_datetime(time), distance));
  return rows;
}

// The edges to add, and those to remove.
using Edges = std::vector<EdgeInfo>;
std::pair<Edges, Edges> diff_of(const Database& database, Version from, Version to) {
  const WriteBatch changes = database.diff(from, to);
  std::pair<Edges, Edges> edges;
  for (const Operation& change : changes.operations()) {
    (adds_edge(change.kind) ? edges.first : edges.second)
        .push_back({change.from, change.to, change.type, change.key, change.weight});
  }
  return edges;
}

}  // namespace

void bind_database(nb::module_& module) {
  nb::enum_<OperationKind>(module, "OperationKind")
      .value("distance", OperationKind::distance)
      .value("cost", OperationKind::cost)
      .value("reachable", OperationKind::reachable)
      .value("path", OperationKind::path)
      .value("add_edge", OperationKind::add_edge)
      .value("remove_edge", OperationKind::remove_edge)
      .value("add_node", OperationKind::add_node)
      .value("remove_edges_of", OperationKind::remove_edges_of)
      .value("set_weight", OperationKind::set_weight);
  nb::class_<Workload>(module, "Workload")
      .def(nb::init<>())
      .def("add", add_operation, "kind"_a, "source"_a.none(), "target"_a.none(), "weight"_a.none())
      .def("add_tagged", add_tagged, "kind"_a, "source"_a.none(), "target"_a.none(),
           "weight"_a.none(), "type"_a, "key"_a.none());

  const nb::class_<RunOptions> run_options(module, "RunOptions");
  module.def("run_options", make_run_options, "at"_a.none(), "dry_run"_a, "strict"_a, "hops"_a,
             "strategy"_a, "threads"_a, "time"_a.none(), "paths"_a);

  nb::class_<Database>(module, "Database")
      .def(
          "view",
          [](const Database& database, std::optional<Version> version) {
            return version ? database.view(*version) : database.view();
          },
          "version"_a.none(), WithoutGil())
      .def("run", run_batch)
      .def("run_file",
           [](Database& database, const fs::path& file, nb::handle write,
              const RunOptions& options) {
             const GilReleased released;
             Input input = Input::open(file);
             database.run_workload(input, text_writer(write), options);
           })
      .def("run_text",
           [](Database& database, std::string text, nb::handle write, const RunOptions& options) {
             const GilReleased released;
             Input input = Input::from_text(std::move(text), "workload");
             database.run_workload(input, text_writer(write), options);
           })
      .def("index", build_index, "force"_a, "grail_labels"_a.none(), "reachability_labels"_a.none(),
           "reachability_hubs"_a.none(), "hub_distances"_a.none(), "hierarchy"_a.none(),
           "landmarks"_a.none(), "distance_labels"_a.none(), "label_seconds"_a.none(),
           "label_bytes"_a.none(), "threads"_a, WithoutGil())
      .def(
          "compact",
          [](Database& database, std::optional<Version> keep_from, bool drop_isolated,
             const std::optional<std::string>& keep_from_time, unsigned threads) {
            return database.compact(
                {keep_from, drop_isolated, optional_time(keep_from_time), threads});
          },
          "keep_from"_a.none(), "drop_isolated"_a, "keep_from_time"_a.none(), "threads"_a,
          WithoutGil())
      .def("finish_upkeep", &Database::finish_upkeep, WithoutGil())
      .def("info", &Database::info, WithoutGil())
      .def("log", nb::overload_cast<>(&Database::log, nb::const_), WithoutGil())
      .def("edge_log",
           on_two_nodes<const Database>([](const Database& database, const NodeId& from,
                                           const NodeId& to) { return database.log(from, to); }),
           "source"_a.none(), "target"_a.none())
      .def("version_at", version_at, WithoutGil())
      .def("history", history_of, "source"_a.none(), "target"_a.none(), "options"_a)
      .def("diff", diff_of, WithoutGil())
      .def("check", &Database::check, WithoutGil())
      .def("backup_at", &Database::backup_at, WithoutGil())
      .def("backup", &Database::backup, WithoutGil());

  module.def(
      "open",
      [](const fs::path& path, bool read_only, double busy_timeout, unsigned threads,
         const std::optional<std::string>& upkeep) {
        return Database::open(path, {read_only, from_seconds(busy_timeout), python_hooks(), threads,
                                     optional_upkeep(upkeep)});
      },
      "path"_a, "read_only"_a, "busy_timeout"_a, "threads"_a, "upkeep"_a.none(), WithoutGil());
  module.def(
      "create",
      [](const fs::path& path, const std::string& ids, bool weighted, bool undirected, bool typed,
         const std::optional<std::string>& keys, double busy_timeout, unsigned threads,
         const std::optional<std::string>& upkeep) {
        return Database::create(
            path,
            GraphKind{id_kind_named(ids), weighted, undirected, typed,
                      keys ? std::optional(id_kind_named(*keys, "keys")) : std::nullopt},
            {false, from_seconds(busy_timeout), python_hooks(), threads, optional_upkeep(upkeep)});
      },
      "path"_a, "ids"_a, "weighted"_a, "undirected"_a, "typed"_a, "keys"_a.none(), "busy_timeout"_a,
      "threads"_a, "upkeep"_a.none(), WithoutGil());
}

}  // namespace gspdb::python
