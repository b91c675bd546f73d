#include <gspdb/load.hpp>

#include <algorithm>

#include "db/api/guarded.hpp"
#include "db/engine/bulk_load.hpp"
#include "db/io/weight_text.hpp"
#include "db/load/graph_file.hpp"
#include "db/load/memory_table.hpp"
#include "db/load/part_files.hpp"
#include "storage/memory_names.hpp"

namespace gspdb {
namespace {

// Input without edges is most likely the output of a command or a query that failed.
void refuse_empty_replacement(const std::filesystem::path& database, const io::Load& load) {
  if (load.sink.is_empty() && load.options.mode == LoadMode::replace && !load.options.preview &&
      (std::filesystem::exists(database) || storage::find_in_memory(database))) {
    throw Error(ErrorCode::bad_input, "the input has no edges, so the database was not replaced");
  }
}

void read_files(std::span<Input> files, io::Load& load) {
  std::optional<io::TableLayout> first_table;
  const auto read = [&](const Input& file) {
    io::read_graph(io::TextSource::of(file), load, first_table);
  };
  for (const Input& file : files) {
    const io::SourceInfo& info = io::TextSource::of(file).info();
    if (!info.is_folder) {
      read(file);
      continue;
    }
    for (const std::filesystem::path& part : io::part_files(info.name)) read(Input::open(part));
  }
}

// For edges that a program has made, in which nothing is to be guessed, skipped or converted.
LoadReport load_given(const std::filesystem::path& database, EdgeTable::Column sources,
                      EdgeTable::Column targets, std::optional<std::span<const Cost>> weights,
                      LoadOptions options) {
  const std::size_t count = sources.size;
  if (count != targets.size)
    throw Error(ErrorCode::invalid_argument, "there must be as many sources as targets");
  if (weights && weights->size() != count)
    throw Error(ErrorCode::invalid_argument, "there must be as many weights as edges");
  if (!options.read.time_column.empty())
    throw Error(ErrorCode::invalid_argument, "only a file or a table has a column of times");
  EdgeTable table{{std::move(sources), std::move(targets)}, EdgeTable::Ends::of_graph, "the edges"};
  if (weights) {
    for (std::size_t index = 0; index < count; ++index)
      io::checked_weight((*weights)[index], "edge", index);
    table.columns[0].name = "source";
    table.columns[1].name = "target";
    table.columns.push_back({"weight", *weights});
  }
  options.weighted = options.weighted || weights || !options.read.weight_column.empty();
  const bool has_tag_column = !options.read.type_column.empty() || !options.read.key_column.empty();
  options.read = {.ids = options.read.ids, .time_format = options.read.time_format};
  LoadReport report = guarded([&] {
    return bulk_load(database, options, [&](io::Load& load) {
      if (load.features.weighted && !weights && count != 0)
        throw Error(ErrorCode::invalid_argument,
                    "the database is weighted, and these edges have no weights");
      if ((load.features.tagged() || has_tag_column) && count != 0)
        throw Error(ErrorCode::invalid_argument,
                    "these edges have no types or keys; load_table() takes those that have");
      io::read_table(table, load);
    });
  });
  report.files.clear();
  return report;
}

EdgeTable::Column column_of(std::span<const std::uint64_t> ids) {
  return {.values = ids, .size = ids.size()};
}

EdgeTable::Column column_of(std::span<const Edge> edges, NodeId Edge::*end) {
  const auto fetch = [edges, end, values = std::vector<EdgeTable::Value>()](
                         std::size_t first, std::size_t count) mutable {
    values.clear();
    for (const Edge& edge : edges.subspan(first, count)) {
      const NodeId& id = edge.*end;
      id.kind() == IdKind::name ? values.emplace_back(std::string_view(id.name()))
                                : values.emplace_back(id.integer());
    }
    return EdgeTable::Values(values);
  };
  return {.fetch = fetch, .size = edges.size()};
}

}  // namespace

#define GSPDB_NAME_OF(name) #name,
std::vector<std::string> graph_format_names() {
  std::vector<std::string> names{GSPDB_GRAPH_FORMATS(GSPDB_NAME_OF)};
  for (std::string& name : names) std::ranges::replace(name, '_', '-');
  return names;
}
#undef GSPDB_NAME_OF

LoadReport load(const std::filesystem::path& database, std::span<Input> files,
                const LoadOptions& options) {
  return guarded([&] {
    const char delimiter = options.read.delimiter.value_or(',');
    if (io::is_line_end(delimiter) || delimiter == '"' || (delimiter >= '0' && delimiter <= '9')) {
      throw Error(ErrorCode::invalid_argument,
                  "a digit, quote or line end cannot be the delimiter");
    }
    return bulk_load(database, options, [&](io::Load& load) {
      read_files(files, load);
      refuse_empty_replacement(database, load);
    });
  });
}

LoadReport load_table(const std::filesystem::path& database, const EdgeTable& table,
                      const LoadOptions& options) {
  return guarded([&] {
    return bulk_load(database, options, [&](io::Load& load) {
      io::read_table(table, load);
      if (table.ends != EdgeTable::Ends::of_graph && !table.columns[0].name.empty())
        refuse_empty_replacement(database, load);
    });
  });
}

LoadReport load_arrow(const std::filesystem::path& database, ArrowArrayStream& stream,
                      const LoadOptions& options) {
  return guarded([&] {
    return bulk_load(database, options, [&](io::Load& load) {
      io::read_arrow(stream, load);
      refuse_empty_replacement(database, load);
    });
  });
}

LoadReport load(const std::filesystem::path& database, const std::filesystem::path& file,
                const LoadOptions& options) {
  Input input = Input::open(file);
  return load(database, std::span(&input, 1), options);
}

LoadReport load(const std::filesystem::path& database, std::span<const Edge> edges,
                const LoadOptions& options) {
  return load_given(database, column_of(edges, &Edge::from), column_of(edges, &Edge::to),
                    std::nullopt, options);
}

LoadReport load(const std::filesystem::path& database, std::span<const std::uint64_t> sources,
                std::span<const std::uint64_t> targets, const LoadOptions& options) {
  return load_given(database, column_of(sources), column_of(targets), std::nullopt, options);
}

LoadReport load_weighted(const std::filesystem::path& database, std::span<const Edge> edges,
                         std::span<const Cost> weights, const LoadOptions& options) {
  return load_given(database, column_of(edges, &Edge::from), column_of(edges, &Edge::to), weights,
                    options);
}

LoadReport load_weighted(const std::filesystem::path& database,
                         std::span<const std::uint64_t> sources,
                         std::span<const std::uint64_t> targets, std::span<const Cost> weights,
                         const LoadOptions& options) {
  return load_given(database, column_of(sources), column_of(targets), weights, options);
}

}  // namespace gspdb
