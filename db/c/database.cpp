// The functions of the C API that load, open, index and change a database.
#include "db/c/calls.hpp"
#include "db/c/settings.hpp"
#include "db/load/arrow_abi.hpp"

namespace gspdb::c {
namespace {

std::uint64_t version_after(const LoadReport& report) {
  for (const FileReport& file : report.files) {
    for (const std::vector<MessagePart>& warning : file.warning_parts)
      add_notice(file.name + ": " + with_keywords(warning));
    if (file.ignored_columns && !report.weighted)
      add_notice(file.name +
                 ": any weights were ignored; weighted=true or weight_column keeps them");
  }
  if (report.skipped_missing != 0)
    add_notice("skipped " + std::to_string(report.skipped_missing) +
               " edge(s) with a missing value");
  return report.version.number();
}

gspdb_db* handle_for(Database database) {
  return static_cast<gspdb_db*>(add_handle(std::make_shared<OpenDatabase>(std::move(database))));
}

OperationKind kind_of(const gspdb_change& change) {
  switch (change.kind) {
    case GSPDB_ADD_EDGE:
    case GSPDB_ADD_WEIGHTED_EDGE:
      return OperationKind::add_edge;
    case GSPDB_SET_WEIGHT:
      return OperationKind::set_weight;
    case GSPDB_REMOVE_EDGE:
      return OperationKind::remove_edge;
    case GSPDB_ADD_NODE:
      return OperationKind::add_node;
    case GSPDB_REMOVE_EDGES_OF:
      return OperationKind::remove_edges_of;
    default:
      throw Error(ErrorCode::invalid_argument,
                  std::to_string(change.kind) + " is no kind of change");
  }
}

Operation operation_for(const gspdb_change& change) {
  const bool is_of_node = change.kind == GSPDB_ADD_NODE || change.kind == GSPDB_REMOVE_EDGES_OF;
  Operation operation{kind_of(change), node_id(change.from),
                      node_id(is_of_node ? change.from : change.to)};
  if (change.kind == GSPDB_ADD_WEIGHTED_EDGE || change.kind == GSPDB_SET_WEIGHT)
    operation.weight = change.weight;
  if (change.type != nullptr) operation.type = change.type;
  // To the C++ API that would mean every type.
  if (change.type != nullptr && operation.type.empty())
    throw Error(ErrorCode::invalid_argument, "a type cannot be empty; NULL means none");
  if (change.key != nullptr) operation.key = node_id(*change.key);
  return operation;
}

}  // namespace
}  // namespace gspdb::c

using namespace gspdb;
using namespace gspdb::c;

gspdb_status gspdb_load_file(const char* path, const char* file, const gspdb_options* options,
                             uint64_t* version, gspdb_message* message) {
  return call(message, [&] {
    std::uint64_t& number = output(version, "version");
    number = version_after(load(given(path, "path"), std::filesystem::path(given(file, "file")),
                                settings_for(kLoad, options).load));
  });
}

gspdb_status gspdb_load_arrow(const char* path, ArrowArrayStream* stream,
                              const gspdb_options* options, uint64_t* version,
                              gspdb_message* message) {
  return call(message, [&] {
    std::uint64_t& number = output(version, "version");
    if (given(stream, "stream")->release == nullptr)
      throw Error(ErrorCode::invalid_argument, "the stream has been released");
    number =
        version_after(load_arrow(given(path, "path"), *stream, settings_for(kLoad, options).load));
  });
}

gspdb_status gspdb_open(const char* path, const gspdb_options* options, gspdb_db** db,
                        gspdb_message* message) {
  return call(message, [&] {
    gspdb_db*& handle = output(db, "db");
    handle = handle_for(Database::open(given(path, "path"), settings_for(kOpen, options).open));
  });
}

gspdb_status gspdb_create(const char* path, const gspdb_options* options, gspdb_db** db,
                          gspdb_message* message) {
  return call(message, [&] {
    gspdb_db*& handle = output(db, "db");
    const Settings settings = settings_for(kCreate, options);
    const LoadOptions& as = settings.load;
    const GraphKind kind{as.read.ids.value_or(IdKind::integer), as.weighted, as.keep_undirected,
                         as.typed, settings.keys};
    handle = handle_for(Database::create(given(path, "path"), kind, settings.open));
  });
}

gspdb_status gspdb_index(gspdb_db* db, const gspdb_options* options, gspdb_message* message) {
  return call(message, [&] {
    object_of<OpenDatabase>(db)->database.index(settings_for(kIndex, options).index);
  });
}

gspdb_status gspdb_commit(gspdb_db* db, const gspdb_change* changes, size_t count,
                          const gspdb_options* options, uint64_t* version, gspdb_message* message) {
  return call(message, [&] {
    std::uint64_t& number = output(version, "version");
    const std::shared_ptr<OpenDatabase> opened = object_of<OpenDatabase>(db);
    const RunOptions how{.time = settings_for(kCommit, options).load.time};
    std::vector<Operation> batch;
    batch.reserve(count);
    for (const gspdb_change& change : given(changes, count, "changes"))
      batch.push_back(operation_for(change));
    number = opened->database.run(batch, how).report.last_version.number();
  });
}
