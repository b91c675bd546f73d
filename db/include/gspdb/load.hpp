// Bulk loading. Each function stores all of its edges durably or, if it throws, changes nothing.
// Each may be called from any thread, also while the database is open elsewhere.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <gspdb/edge_table.hpp>
#include <gspdb/error.hpp>
#include <gspdb/input.hpp>
#include <gspdb/time.hpp>
#include <gspdb/types.hpp>

struct ArrowArrayStream;  // https://arrow.apache.org/docs/format/CStreamInterface.html

namespace gspdb {

/// What to do about a database that is already there. Where there is none, all create it.
enum class LoadMode {
  create,   ///< Throw already_exists.
  append,   ///< Add the edges as one new version.
  replace,  ///< Discard it with its history, and start again at version 1.
  sync,     ///< Make its edges equal to these, as one new version.
};

/// How a column of times is written.
enum class TimeFormat {
  s,  ///< Seconds since 1970, and the next three are its fractions.
  ms,
  us,
  ns,
  excel,  ///< Days since 30 December 1899.
  ymd,    ///< Year, month and day, such as 20/05/01 or 20200501.
  dmy,
  mdy,
};

/// The formats of graph file, which docs/input.md describes. New ones come last.
#define GSPDB_GRAPH_FORMATS(FORMAT)                                                          \
  FORMAT(edge_list)      /* One edge a row, as it is written, whatever else the row says. */ \
  FORMAT(adjacency_list) /* On each line a node, and then all the nodes that it leads to. */ \
  FORMAT(matrix_market)                                                                      \
  FORMAT(dimacs) /* PACE files too. */                                                       \
  FORMAT(metis)                                                                              \
  FORMAT(graphml)                                                                            \
  FORMAT(gexf)                                                                               \
  FORMAT(gml)                                                                                \
  FORMAT(pajek)                                                                              \
  FORMAT(dot)                                                                                \
  FORMAT(node_link) /* JSON, as NetworkX and D3 write it. */                                 \
  FORMAT(n_triples)                                                                          \
  FORMAT(turtle)

#define GSPDB_ENUMERATOR(name) name,
enum class GraphFormat { GSPDB_GRAPH_FORMATS(GSPDB_ENUMERATOR) };
#undef GSPDB_ENUMERATOR

/// As `--format` takes them, such as "edge-list", in the order of GraphFormat.
std::vector<std::string> graph_format_names();

/// Overrides for what is otherwise detected from a file.
struct ReadOptions {
  std::optional<IdKind> ids;
  std::optional<char> delimiter;  ///< A space means any run of spaces and tabs.
  std::optional<bool> header;     ///< Whether the first row names the columns.
  std::string source_column;      ///< A name in the header, or a number counted from 1.
  std::string target_column;      ///< Likewise.
  std::optional<GraphFormat> format;
  std::string encoding;  ///< As iconv names it, such as "CP1251". A byte-order mark overrules it.
  /// Leave out the rows that lack an end, a time, a type, a key or a finite weight: an empty one,
  /// or one such as NULL.
  bool skip_missing = false;
  std::string weight_column;  ///< Like `source_column`. It implies LoadOptions::weighted.
  /// Like `source_column`. The rows then make a version for each time at which the graph changes.
  std::string time_column;
  std::optional<TimeFormat> time_format;  ///< Needed only where the times are ambiguous.
  /// Beside `time_column`: an edge exists until just before this time, or for ever if it is empty.
  std::string end_column;
  /// In a format that declares its nodes: the attribute that gives them their ids.
  std::string node_name;
  std::string type_column;  ///< Like `source_column`. It implies LoadOptions::typed.
  std::string key_column;   ///< Like `source_column`. Each edge keeps its key from there.
};

/// Options of load().
struct LoadOptions {
  LoadMode mode = LoadMode::create;
  bool undirected = false;  ///< Store every edge in both directions.
  ReadOptions read;         ///< For files; `ids` also sets the kind of an empty list of edges.
  std::chrono::milliseconds busy_timeout{5000};  ///< How long to wait for another writer.
  Hooks hooks;
  /// Read all the input and report on it alone, as if for a new database, and store nothing.
  bool preview = false;
  /// Keep each edge's weight. Of repeated edges, the lightest is kept. Appending to a weighted
  /// database implies this, and gives an edge that is stored already the input's weight.
  bool weighted = false;
  /// As `undirected`, and every later change applies to both directions too.
  bool keep_undirected = false;
  /// The time of the one version that it makes, as in RunOptions. Not with a column of times.
  std::optional<Time> time;
  /// With a column of times: make at most one version for each such period.
  std::optional<std::chrono::nanoseconds> every;
  /// With a column of times: remove an edge so long after its latest row.
  std::optional<std::chrono::nanoseconds> expire;
  bool force = false;    ///< Let a sync remove more than half of the edges.
  unsigned threads = 0;  ///< How many compute. 0 means every core the process may use.
  /// Store the nodes that the input declares without an edge. Otherwise a warning counts them.
  bool keep_isolated = false;
  /// Keep each edge's type: the format's own, that in a column with a known name, or the label of a
  /// triple. Appending to a database with types implies this.
  bool typed = false;
};

/// What was decided about one file or table. The texts are for people, and their wording may
/// change.
struct FileReport {
  std::string name;
  std::string format;                 ///< Such as "edge list, comma-separated, gzip".
  std::string columns;                ///< Such as "column 2 (from) -> column 3 (to)".
  bool undirected = false;            ///< Each edge was stored in both directions.
  bool ignored_columns = false;       ///< It has weights or other columns, which were not stored.
  std::vector<std::string> warnings;  ///< Doubts whether it was read as it was meant.
  /// Of a table, counted from 1: those of the source, the target and any weight, and then any
  /// that give a row's direction, time, type or key, or remove its edge.
  std::vector<std::size_t> used_columns;
  std::vector<std::vector<MessagePart>>
      warning_parts;  ///< Each of `warnings`, as in Error::parts().
};

/// What a load did.
struct LoadReport {
  std::vector<FileReport> files;
  IdKind ids = IdKind::integer;
  Version version;                    ///< Where the database now stands.
  std::uint64_t nodes = 0;            ///< In the database now.
  std::uint64_t edges = 0;            ///< In the database now.
  std::uint64_t edges_added = 0;      ///< By this load.
  std::uint64_t duplicates = 0;       ///< Edges that were repeated, or stored already.
  std::uint64_t skipped_missing = 0;  ///< Edges that ReadOptions::skip_missing left out.
  std::vector<Edge> first_edges;      ///< Up to ten, as they were read.
  bool weighted = false;
  std::vector<Cost> first_weights;       ///< Of those edges, if the database is weighted.
  std::uint64_t edges_reweighted = 0;    ///< Stored edges that this load gave another weight.
  std::uint64_t edges_removed = 0;       ///< By this load.
  std::uint64_t versions_committed = 0;  ///< Likewise.
  std::optional<Time> first_time;        ///< Of the rows, with a column of times.
  std::optional<Time> last_time;
  bool typed = false;
  bool keyed = false;
  std::vector<std::string> first_types;  ///< Of `first_edges`, where the database has them.
  std::vector<NodeId> first_keys;        ///< Likewise.
};

/// Loads graph files, each up to its end or its line `S`. Throws bad_input, naming file and line.
LoadReport load(const std::filesystem::path& database, std::span<Input> files,
                const LoadOptions& options = {});

/// Loads one graph file, or a folder of part files, by its path.
LoadReport load(const std::filesystem::path& database, const std::filesystem::path& file,
                const LoadOptions& options = {});

/// Loads the rows of a table in memory, by the rules for a file with the same columns.
LoadReport load_table(const std::filesystem::path& database, const EdgeTable& table,
                      const LoadOptions& options = {});

/// The same for a stream of Arrow record batches, which it reads once. The caller releases it.
LoadReport load_arrow(const std::filesystem::path& database, ArrowArrayStream& stream,
                      const LoadOptions& options = {});

/// Loads edges, whose ids must all be of one kind.
LoadReport load(const std::filesystem::path& database, std::span<const Edge> edges,
                const LoadOptions& options = {});

/// Loads the edges sources[i] -> targets[i]. The two must be equally long.
LoadReport load(const std::filesystem::path& database, std::span<const std::uint64_t> sources,
                std::span<const std::uint64_t> targets, const LoadOptions& options = {});

/// As the last two, with a weight for each edge. They imply LoadOptions::weighted.
LoadReport load_weighted(const std::filesystem::path& database, std::span<const Edge> edges,
                         std::span<const Cost> weights, const LoadOptions& options = {});
LoadReport load_weighted(const std::filesystem::path& database,
                         std::span<const std::uint64_t> sources,
                         std::span<const std::uint64_t> targets, std::span<const Cost> weights,
                         const LoadOptions& options = {});

}  // namespace gspdb
