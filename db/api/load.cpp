#include <gspdb/load.hpp>

#include "db/api/guarded.hpp"
#include "db/engine/bulk_load.hpp"
#include "db/io/graph_file.hpp"
#include "db/io/part_files.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/hooks.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

void add_end(io::EdgeSink& sink, const NodeId& id) {
  if (sink.kind() == IdKind::integer) return sink.add_end(id.integer());
  check_name(id.name());
  sink.add_end(id.name());
}

// Loads edges that are in memory. `add_ends(sink, index)` adds both ends of one.
template <class AddEnds>
LoadReport load_given(const std::filesystem::path& database, std::size_t count,
                      std::optional<IdKind> kind, std::optional<std::span<const Cost>> weights,
                      LoadOptions options, const AddEnds& add_ends) {
  constexpr std::size_t kEdgesPerReport = 1U << 16U;
  if (weights && weights->size() != count) {
    throw Error(ErrorCode::invalid_argument, "there must be as many weights as edges");
  }
  if (!options.read.time_column.empty())
    throw Error(ErrorCode::invalid_argument, "only a file has a column of times");
  options.weighted = options.weighted || weights;
  return bulk_load(database, options, [&](io::EdgeSink& sink, const LoadOptions& complete) {
    if (complete.weighted && !weights && count != 0) {
      throw Error(ErrorCode::invalid_argument,
                  "the database is weighted, and these edges have no weights");
    }
    if (kind) sink.propose_kind(*kind);
    for (std::size_t index = 0; index < count; ++index) {
      if (index % kEdgesPerReport == 0)
        report_progress(options.hooks, {"reading", "edges", index, count});
      if (weights) sink.announce_weight(io::checked_weight((*weights)[index], "edge", index));
      add_ends(sink, index);
    }
  });
}

LoadReport load_edges(const std::filesystem::path& database, std::span<const Edge> edges,
                      std::optional<std::span<const Cost>> weights, const LoadOptions& options) {
  return guarded([&] {
    const auto kind = edges.empty() ? std::nullopt : std::optional(edges.front().from.kind());
    return load_given(database, edges.size(), kind, weights, options,
                      [&](io::EdgeSink& sink, std::size_t index) {
                        add_end(sink, edges[index].from);
                        add_end(sink, edges[index].to);
                      });
  });
}

LoadReport load_columns(const std::filesystem::path& database,
                        std::span<const std::uint64_t> sources,
                        std::span<const std::uint64_t> targets,
                        std::optional<std::span<const Cost>> weights, const LoadOptions& options) {
  return guarded([&] {
    if (sources.size() != targets.size()) {
      throw Error(ErrorCode::invalid_argument, "there must be as many sources as targets");
    }
    return load_given(database, sources.size(), IdKind::integer, weights, options,
                      [&](io::EdgeSink& sink, std::size_t index) {
                        add_end(sink, sources[index]);
                        add_end(sink, targets[index]);
                      });
  });
}

std::vector<FileReport> read_all(std::span<Input> files, const LoadOptions& options,
                                 io::EdgeSink& sink) {
  std::vector<FileReport> reports;
  std::optional<io::TableLayout> first_table;
  const auto read = [&](const Input& file) {
    reports.push_back(io::read_graph(io::TextSource::of(file), options, sink, &first_table));
  };
  for (const Input& file : files) {
    const io::SourceInfo& info = io::TextSource::of(file).info();
    if (!info.is_folder) {
      read(file);
      continue;
    }
    for (const std::filesystem::path& part : io::part_files(info.name)) read(Input::open(part));
  }
  if (std::optional<std::string> doubt = sink.settle_times())
    reports.front().warnings.push_back(std::move(*doubt));
  return reports;
}

}  // namespace

LoadReport load(const std::filesystem::path& database, std::span<Input> files,
                const LoadOptions& options) {
  return guarded([&] {
    const char delimiter = options.read.delimiter.value_or(',');
    if (io::is_line_end(delimiter) || delimiter == '"' || (delimiter >= '0' && delimiter <= '9')) {
      throw Error(ErrorCode::invalid_argument,
                  "a digit, quote or line end cannot be the delimiter");
    }
    std::vector<FileReport> reports;
    LoadReport report =
        bulk_load(database, options, [&](io::EdgeSink& sink, const LoadOptions& complete) {
          reports = read_all(files, complete, sink);
          // Most likely the output of a command that failed.
          if (sink.is_empty() && options.mode == LoadMode::replace && !options.preview &&
              std::filesystem::exists(database)) {
            throw Error(ErrorCode::bad_input,
                        "the input has no edges, so the database was not replaced");
          }
        });
    report.files = std::move(reports);
    return report;
  });
}

LoadReport load(const std::filesystem::path& database, const std::filesystem::path& file,
                const LoadOptions& options) {
  Input input = Input::open(file);
  return load(database, std::span(&input, 1), options);
}

LoadReport load(const std::filesystem::path& database, std::span<const Edge> edges,
                const LoadOptions& options) {
  return load_edges(database, edges, std::nullopt, options);
}

LoadReport load(const std::filesystem::path& database, std::span<const std::uint64_t> sources,
                std::span<const std::uint64_t> targets, const LoadOptions& options) {
  return load_columns(database, sources, targets, std::nullopt, options);
}

LoadReport load_weighted(const std::filesystem::path& database, std::span<const Edge> edges,
                         std::span<const Cost> weights, const LoadOptions& options) {
  return load_edges(database, edges, weights, options);
}

LoadReport load_weighted(const std::filesystem::path& database,
                         std::span<const std::uint64_t> sources,
                         std::span<const std::uint64_t> targets, std::span<const Cost> weights,
                         const LoadOptions& options) {
  return load_columns(database, sources, targets, weights, options);
}

}  // namespace gspdb
