// Batches of changes and queries, and what running them reports. Plain values: each may be read
// from many threads, or changed from one.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <gspdb/paths.hpp>
#include <gspdb/time.hpp>
#include <gspdb/types.hpp>

namespace gspdb {

/// Each query is answered as by the View function of its name, and each change is made as by the
/// WriteBatch function. In a workload, `Q` is `cost` where there are weights, and else `distance`.
enum class OperationKind : std::uint8_t {
  distance,
  reachable,
  path,
  add_edge,
  remove_edge,
  cost,
  add_node,
  remove_edges_of,
  set_weight
};

/// One query or change.
struct Operation {
  OperationKind kind;
  NodeId from;
  NodeId to;                                  ///< Ignored by `add_node` and `remove_edges_of`.
  std::optional<Cost> weight = std::nullopt;  ///< For `add_edge` and `set_weight`.
  /// Those two need each of these that the database has. `remove_edge` may have either.
  std::string type = {};
  std::optional<NodeId> key = std::nullopt;
};

/// Changes that Database::commit() stores whole or not at all. They apply in order.
class WriteBatch {
 public:
  /// Adds the edge and its nodes, unless it exists. Only for a database without weights.
  void add_edge(NodeId from, NodeId to) {
    operations_.push_back({OperationKind::add_edge, std::move(from), std::move(to)});
  }
  /// Adds the edge and its nodes, or sets its weight. A database without weights ignores the
  /// weight, and Hooks::notice says so.
  void add_edge(NodeId from, NodeId to, Cost weight) {
    operations_.push_back({OperationKind::add_edge, std::move(from), std::move(to), weight});
  }
  /// The same for an edge with a type or a key. It must have each that the database has.
  void add_edge(EdgeInfo edge) { append(OperationKind::add_edge, std::move(edge)); }
  /// Gives an edge another weight. The commit throws not_found, and stores nothing, unless the edge
  /// exists at this point of the batch. Only for a database with weights, and with no types or
  /// keys.
  void set_weight(NodeId from, NodeId to, Cost weight) {
    operations_.push_back({OperationKind::set_weight, std::move(from), std::move(to), weight});
  }
  /// Removes every edge from `from` to `to`, if there is any. Its nodes stay.
  void remove_edge(NodeId from, NodeId to) {
    operations_.push_back({OperationKind::remove_edge, std::move(from), std::move(to)});
  }
  /// The same for only those with this type and this key, as far as they are given.
  void remove_edges(EdgeInfo like) { append(OperationKind::remove_edge, std::move(like)); }
  /// Adds a node with no edge, unless it exists.
  void add_node(const NodeId& node) {
    operations_.push_back({OperationKind::add_node, node, node});
  }
  /// Removes every edge that leaves or enters the node. The node stays.
  void remove_edges_of(const NodeId& node) {
    operations_.push_back({OperationKind::remove_edges_of, node, node});
  }
  /// The changes so far; valid until the next one.
  [[nodiscard]] std::span<const Operation> operations() const noexcept { return operations_; }

  /// Gives the version a time, as RunOptions::time does.
  void set_time(Time time) { time_ = time; }
  [[nodiscard]] std::optional<Time> time() const noexcept { return time_; }

 private:
  void append(OperationKind kind, EdgeInfo edge) {
    operations_.push_back({kind, std::move(edge.from), std::move(edge.to), edge.weight,
                           std::move(edge.type), std::move(edge.key)});
  }

  std::optional<Time> time_;
  std::vector<Operation> operations_;
};

/// The answer to one query.
struct Answer {
  bool reachable = false;
  std::optional<Distance> distance;  ///< For `distance` and `path` queries that have a path.
  std::vector<NodeId> path;          ///< For `path` queries that have one.
  /// For `cost` and `path` queries that have a path. With QueryOptions::hops, a path costs 1 an
  /// edge.
  std::optional<Cost> cost = std::nullopt;
};

/// Options of Database::run() and Database::run_workload().
struct RunOptions {
  QueryOptions query;
  std::optional<Version> at;  ///< Start from this version. Changes then need `dry_run`.
  bool dry_run = false;       ///< Answer as if the changes were made, and store nothing.
  /// The weak components are rebuilt after a batch in which more than this share of the queries
  /// needed the update index. 1 means never.
  double cc_threshold = 0.5;
  /// If set, a bad line drops its batch and is reported here, and the workload goes on.
  std::function<void(const Error&)> on_bad_line;
  /// The time of the versions that it commits. If that precedes the latest version's, the first
  /// change throws invalid_argument. The commit time of version 1 does not count for that.
  std::optional<Time> time;
  /// They hold for every query of the run, as for a View::narrowed(), and never alter its changes.
  /// An avoided node must exist when the run starts.
  PathOptions paths;
};

/// How many queries one stage settled. Later releases may add, merge or rename stages.
struct StageCount {
  std::string stage;
  std::uint64_t queries = 0;
};

/// What a run did.
struct RunReport {
  Version first_version;  ///< The version before its first commit, or the one that it read.
  Version last_version;   ///< The version after its last commit, or the one that it read.
  std::uint64_t batches = 0;
  std::uint64_t queries = 0;
  std::uint64_t versions_committed = 0;
  std::uint64_t edges_added = 0;    ///< Summed over the versions committed.
  std::uint64_t edges_removed = 0;  ///< Likewise.
  std::vector<StageCount> settled;  ///< Adds up to `queries`.
  std::uint64_t component_rebuilds = 0;
  /// 0 if the saved index was reused throughout.
  std::uint64_t index_builds = 0;
  /// Finding or building the index, and reading the log.
  std::chrono::duration<double> open_time{};
  std::chrono::duration<double> change_time{};  ///< Applying changes and repairing labels.
  std::chrono::duration<double> search_time{};  ///< Answering queries.
  std::chrono::duration<double> total_time{};
  /// The edges that its searches read, or the equivalent. Unlike a time, it hardly varies.
  std::uint64_t work = 0;
  std::uint64_t edges_reweighted = 0;  ///< Summed over the versions committed.
  /// The part of `total_time` in which the run did not share its work out among threads.
  std::chrono::duration<double> serial_time{};
};

/// The outcome of Database::run().
struct BatchResult {
  std::vector<Answer> answers;  ///< One for each query, in order.
  RunReport report;
};

}  // namespace gspdb

GSPDB_UNPACKS_TO(gspdb::Operation, &gspdb::Operation::kind, &gspdb::Operation::from,
                 &gspdb::Operation::to);
GSPDB_UNPACKS_TO(gspdb::Answer, &gspdb::Answer::reachable, &gspdb::Answer::distance,
                 &gspdb::Answer::path);
