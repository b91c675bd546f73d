#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/input.hpp>
#include <gspdb/time.hpp>
#include <gspdb/types.hpp>
#include <gspdb/view.hpp>
#include <gspdb/workload.hpp>

namespace gspdb {

/// Who replaces an index that changes have made stale. Answers never depend on it.
enum class Upkeep {
  background,      ///< A thread of the library, at low priority, while calls go on.
  calling_thread,  ///< The call that finds it due.
  none,            ///< Only Database::finish_upkeep() and Database::index().
};

/// Options of Database::open() and Database::create().
struct OpenOptions {
  /// Refuse changes and save no index. A database that cannot be written opens so by itself.
  bool read_only = false;
  /// How long a writer waits for another before it throws `busy`.
  std::chrono::milliseconds busy_timeout{5000};
  /// For every call on the Database and its Views, from whichever thread makes the call.
  Hooks hooks;
  /// How many threads compute for a call that names no number, the calling one included. 0 means
  /// every core the process may use. Calls that run at once share the others.
  unsigned threads = 0;
  /// Unset means Upkeep::background, or Upkeep::calling_thread if `threads` is 1.
  std::optional<Upkeep> upkeep = std::nullopt;
};

/// What a database is made as. It stays so, unless load() replaces it.
struct GraphKind {
  IdKind ids = IdKind::integer;
  bool weighted = false;         ///< Every edge has a weight.
  bool keep_undirected = false;  ///< Every change applies to both directions.
  bool typed = false;            ///< Every edge has a type.
  /// If set, every edge has a key. Any key is accepted. With IdKind::integer one that is a whole
  /// number comes back as an integer, and with IdKind::name all come back as names.
  std::optional<IdKind> keys = std::nullopt;
};

/// Whether to build an optional index.
enum class IndexChoice {
  automatic,  ///< Where a sample of queries shows that it pays.
  always,
  never,
};

/// Options of Database::index(). What is left unset stays as the saved index has it.
struct IndexOptions {
  bool force = false;                              ///< Build even if the index is current.
  std::optional<unsigned> grail_labels;            ///< From 1 to 16; at first 2.
  std::optional<IndexChoice> reachability_labels;  ///< At first automatic.
  std::optional<IndexChoice> landmarks;            ///< At first automatic.
  std::optional<IndexChoice> distance_labels;      ///< At first automatic.
  /// Distance labels are given up if they would take longer than this; at first 60 s.
  std::optional<std::chrono::seconds> label_time;
  /// Or more than this many bytes a node. Until one is given, that is 1,024 or 250 MB in all,
  /// whichever is more, and there is no limit for labels that are built `always`.
  std::optional<std::uint64_t> label_bytes_per_node;
  std::optional<IndexChoice> hierarchy;          ///< At first automatic.
  std::optional<IndexChoice> hub_distances;      ///< At first automatic.
  std::optional<IndexChoice> reachability_hubs;  ///< At first automatic.
  unsigned threads = 0;                          ///< 0 means OpenOptions::threads. It is not saved.
};

/// One kind of index in the saved file.
struct IndexInfo {
  std::string name;  ///< Such as "grail".
  bool built = false;
  std::uint64_t bytes = 0;
  std::string reason;  ///< Why it was or was not built, for a person.
};

/// Counts, versions and sizes.
struct Info {
  std::string identity;  ///< Shared by a database and its backups, until one is replaced.
  unsigned format = 0;
  IdKind ids = IdKind::integer;
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  Version version;
  Version oldest_version;
  std::uint64_t log_changes = 0;  ///< Changes that compact() would fold into the edge table.
  std::uint64_t store_bytes = 0;
  std::uint64_t index_bytes = 0;
  std::optional<Version> index_version;  ///< Nothing without a usable saved index.
  std::vector<IndexInfo> indexes;
  bool weighted = false;    ///< See GraphKind.
  bool undirected = false;  ///< GraphKind::keep_undirected.
  bool timed = false;       ///< Some version was given a time.
  Time time;                ///< Of the latest version. See VersionInfo.
  Time oldest_time;
  std::string pending_upkeep;   ///< Why a new index is due, for a person. Empty if none is.
  bool upkeep_running = false;  ///< Whether this or another process is building one.
  bool typed = false;           ///< See GraphKind.
  bool keyed = false;
  std::vector<TypeInfo> types;  ///< As View::types().
};

/// One entry of the history.
struct VersionInfo {
  Version version;
  /// The time that it was given, or else that of its commit.
  std::chrono::system_clock::time_point time;
  /// Equal in two copies of a database if and only if their histories agree up to this version,
  /// but for a 64-bit hash collision.
  std::uint64_t fingerprint = 0;
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  std::uint64_t edges_added = 0;
  std::uint64_t edges_removed = 0;
  std::uint64_t edges_reweighted = 0;
  Time committed;
};

/// The distance between two nodes, from one version on.
struct DistanceChange {
  Version version;
  Time time;
  std::optional<Cost> distance;  ///< As View::cost() gives it.

  friend bool operator==(const DistanceChange&, const DistanceChange&) = default;
};

/// One stretch of an edge's life: it exists from `added` up to, but not in, `removed`. A new
/// weight ends one stretch and starts the next.
struct EdgeLifetime {
  Version added;  ///< May be older than the oldest retained version.
  std::optional<Version> removed;
  std::optional<Cost> weight = std::nullopt;  ///< In a weighted database.
  std::string type = {};                      ///< These two are as in EdgeInfo.
  std::optional<NodeId> key = std::nullopt;
};

/// Options of Database::compact().
struct CompactOptions {
  std::optional<Version> keep_from;  ///< Forget the versions before this one. Unset keeps all.
  /// Forget the nodes, types and keys that have no edge in any retained version. If there are any,
  /// every version gets a new fingerprint.
  bool drop_isolated = false;
  /// Instead of `keep_from`: keep the graph as of this time, and every version from then on.
  std::optional<Time> keep_from_time;
  unsigned threads = 0;  ///< 0 means OpenOptions::threads.
};

/// What Database::compact() did.
struct CompactReport {
  std::uint64_t changes_folded = 0;
  std::uint64_t bytes_before = 0;
  std::uint64_t bytes_after = 0;
  /// False if another process had the database open. The free space is then reused, not given back.
  bool shrunk = false;
  std::uint64_t nodes_dropped = 0;
};

/// An open database. Every member may be called from many threads at once. Any number of handles
/// and processes may have a database open; writers take turns, and readers with write permission
/// do not wait for them.
/// After a failed write the handle stays usable, or throws `unusable`. So does a handle or View
/// inherited through fork(); the child may open the database itself.
///
/// Wherever a database's path is wanted, ":memory:" means one in memory, unless a file has that
/// name. It ends with its last handle. Each is private: create() makes a new one, and open() takes
/// the one that this thread has just loaded, or else makes an empty one. One with a name, such as
/// ":memory:roads", is found by the whole process, as a directory would be.
class Database {
 public:
  /// Makes an empty database at version 1. Throws already_exists.
  static Database create(const std::filesystem::path& path, IdKind ids = IdKind::integer,
                         const OpenOptions& options = {});
  /// The same for a database with weights, types or keys, or one that stays undirected.
  static Database create(const std::filesystem::path& path, const GraphKind& kind,
                         const OpenOptions& options = {});
  /// Throws not_found, not_a_database, damaged or newer_format.
  static Database open(const std::filesystem::path& path, const OpenOptions& options = {});

  Database(Database&& other) noexcept;
  Database& operator=(Database&& other) noexcept;
  /// Cancels any upkeep that is running.
  ~Database();

  /// The latest version, other processes' commits included. If there is no usable saved index, the
  /// linear-time ones are built and saved first, and Hooks::notice says so. A stale index is
  /// replaced as OpenOptions::upkeep says.
  [[nodiscard]] View view() const;
  /// Any retained version. Throws not_found for another.
  [[nodiscard]] View view(Version version) const;
  /// The graph as of a time. See version_at().
  template <class Duration>
  [[nodiscard]] View view(std::chrono::sys_time<Duration> time) const {
    return view(version_at(time));
  }
  /// The latest version at or before the time. Throws not_found if no retained one is so old. A
  /// whole second also finds the versions without a given time that were committed during it.
  [[nodiscard]] Version version_at(Time time) const;

  /// Stores the changes, durably by the time it returns, and gives the version that holds them.
  /// That is a new one only if the graph is now different. Throws read_only, busy or io.
  Version commit(const WriteBatch& changes);

  /// Runs one batch of changes and queries as if one by one, the queries in parallel, and commits
  /// the changes as commit() does.
  BatchResult run(std::span<const Operation> batch, const RunOptions& options = {});

  /// Runs a workload and hands `write` the answers as text, in order, each once the changes before
  /// it are durable. `write` is called at least once for each group of batches that arrived
  /// together, possibly with nothing. It runs on this thread and must not use the database. At a
  /// bad line it throws bad_input; the batches before that line's are stored and answered.
  RunReport run_workload(Input& workload, const std::function<void(std::string_view)>& write,
                         const RunOptions& options = {});

  /// Builds and saves every index that pays. Returns false if they were current already.
  bool index(const IndexOptions& options = {});
  /// Waits for the upkeep that this handle is running, and then does any that is due on this
  /// thread, unless another handle or process is doing it: see Info::upkeep_running. Returns
  /// whether a new index came of that. One that cannot be built is a notice.
  bool finish_upkeep();
  /// Folds the change log into the edge table, refreshes the index and gives free space back.
  CompactReport compact(const CompactOptions& options = {});

  /// Describes the latest version. Builds nothing.
  [[nodiscard]] Info info() const;
  /// Every retained version, oldest first.
  [[nodiscard]] std::vector<VersionInfo> log() const;
  /// The retained history of the edges from one node to another, oldest first.
  [[nodiscard]] std::vector<EdgeLifetime> log(const NodeId& from, const NodeId& to) const;
  /// The distance at the oldest retained version, and at each where it changes. Of the options only
  /// `hops` and `threads` matter. An unknown node is an error, as in View::require_node().
  [[nodiscard]] std::vector<DistanceChange> history(const NodeId& from, const NodeId& to,
                                                    const QueryOptions& options = {}) const;
  /// The same along edges of some types. Of the options it takes only `types`, `avoid_types`,
  /// `hops` and `threads`; another throws invalid_argument.
  [[nodiscard]] std::vector<DistanceChange> narrowed_history(const NodeId& from, const NodeId& to,
                                                             const PathOptions& options) const;
  /// The fewest changes that turn the edges of one version into those of another, which may be the
  /// older. Throws not_found.
  [[nodiscard]] WriteBatch diff(Version from, Version to) const;

  /// Reads all of the store and the saved index, and compares them. Returns a line for each problem
  /// found, so nothing if they are sound. Repairs nothing.
  [[nodiscard]] std::vector<std::string> check() const;
  /// Writes a consistent copy, also while others write, and returns its latest version. The copy
  /// appears whole or not at all. Throws already_exists.
  Version backup(const std::filesystem::path& destination) const;
  /// The same, with the history only up to a retained version. That undoes the later commits.
  Version backup_at(Version version, const std::filesystem::path& destination) const;

 private:
  struct Impl;
  explicit Database(std::unique_ptr<Impl> impl);
  [[nodiscard]] Impl& impl() const;

  std::unique_ptr<Impl> impl_;
};

}  // namespace gspdb

GSPDB_UNPACKS_TO(gspdb::OpenOptions, &gspdb::OpenOptions::read_only,
                 &gspdb::OpenOptions::busy_timeout, &gspdb::OpenOptions::hooks);
GSPDB_UNPACKS_TO(gspdb::GraphKind, &gspdb::GraphKind::ids, &gspdb::GraphKind::weighted,
                 &gspdb::GraphKind::keep_undirected);
GSPDB_UNPACKS_TO(gspdb::CompactOptions, &gspdb::CompactOptions::keep_from,
                 &gspdb::CompactOptions::drop_isolated, &gspdb::CompactOptions::keep_from_time);
GSPDB_UNPACKS_TO(gspdb::EdgeLifetime, &gspdb::EdgeLifetime::added, &gspdb::EdgeLifetime::removed);
GSPDB_UNPACKS_TO(gspdb::VersionInfo, &gspdb::VersionInfo::version, &gspdb::VersionInfo::time,
                 &gspdb::VersionInfo::fingerprint, &gspdb::VersionInfo::nodes,
                 &gspdb::VersionInfo::edges, &gspdb::VersionInfo::edges_added,
                 &gspdb::VersionInfo::edges_removed);
GSPDB_UNPACKS_TO(gspdb::CompactReport, &gspdb::CompactReport::changes_folded,
                 &gspdb::CompactReport::bytes_before, &gspdb::CompactReport::bytes_after,
                 &gspdb::CompactReport::shrunk);
