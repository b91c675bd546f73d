// What View::narrowed(), View::reach(), the distance matrix and the lists of paths take and give.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <gspdb/types.hpp>

namespace gspdb {

/// Which paths count, and how they are measured. A path's distance is the sum of its weights, or
/// the number of its edges where there are none. A plain value.
struct PathOptions {
  std::optional<Cost> max;        ///< The greatest distance.
  bool reverse = false;           ///< Follow every edge from its target to its source.
  bool ignore_direction = false;  ///< Follow every edge both ways.
  std::vector<NodeId> avoid;      ///< No path has one of these, not even as an end.
  /// No path takes one of these edges, which are named as they are stored, even with `reverse`.
  /// Where direction is ignored, or the database is undirected, each stands for its opposite too.
  std::vector<Edge> avoid_edges;
  bool hops = false;     ///< Count edges, and ignore their weights.
  unsigned threads = 0;  ///< For a matrix, or many pairs. 0 means OpenOptions::threads.
  /// Only edges of these types count, or all if this is empty. A step costs as much as its lightest
  /// edge that counts. A type that the database has never had throws not_found.
  std::vector<std::string> types = {};
  std::vector<std::string> avoid_types = {};  ///< No edge of these types counts.
};

/// The nodes that some sources reach, nearest first and then oldest first. Immutable and cheap to
/// copy; may be shared between threads and outlive its View.
class Reach {
 public:
  /// How many there are, the sources included.
  [[nodiscard]] std::size_t size() const noexcept;
  /// Throws invalid_argument unless `index < size()`.
  [[nodiscard]] NodeId node(std::size_t index) const;
  /// All the nodes at once. Throws invalid_argument if the ids are names.
  [[nodiscard]] std::vector<std::uint64_t> integers() const;
  /// Each node's distance from the nearest source.
  [[nodiscard]] std::span<const Cost> distances() const noexcept;

  // The next three describe one shortest path to each node. The first such call finds them all.

  /// For each node, the one before it; for a source, itself. Of several that would do, it is the
  /// nearest and then the oldest, unless edges of weight 0 would then form a cycle.
  [[nodiscard]] std::vector<NodeId> parents() const;
  /// For each node, the source that its path starts from, which is a nearest one.
  [[nodiscard]] std::vector<NodeId> origins() const;
  /// The path from its origin to `node`, ends included; or nothing if that was not reached.
  [[nodiscard]] std::optional<std::vector<NodeId>> path_to(const NodeId& node) const;

 private:
  friend class View;
  struct Impl;
  explicit Reach(std::shared_ptr<const Impl> impl) : impl_(std::move(impl)) {}

  std::shared_ptr<const Impl> impl_;
};

/// A path, on which no node stands twice.
struct FoundPath {
  std::vector<NodeId> nodes;  ///< Both ends included.
  Cost distance = 0;          ///< See PathOptions.

  friend bool operator==(const FoundPath&, const FoundPath&) = default;
};

/// Paths between two nodes, which are worked out as they are asked for. Their order depends on the
/// graph alone. For one thread at a time; may outlive its View. Once a call has been interrupted,
/// or has failed, the others throw `unusable`.
class Paths {
 public:
  Paths(Paths&& other) noexcept;
  Paths& operator=(Paths&& other) noexcept;
  ~Paths();

  /// The next path, or nothing after the last.
  std::optional<FoundPath> next();
  /// How many there are in all. It is exact, and in decimal since it may have thousands of digits.
  /// Throws `limit` if cycles of weight 0 give too many paths to count one by one.
  std::string count();
  /// Every step that one of them takes, once. Each starts at the source or where an earlier ends.
  /// For all shortest paths, it includes any cycles of weight 0 that they touch.
  std::vector<Edge> edges();

 private:
  friend class View;
  struct Impl;
  explicit Paths(std::unique_ptr<Impl> impl);

  std::unique_ptr<Impl> impl_;
};

}  // namespace gspdb

GSPDB_UNPACKS_TO(gspdb::PathOptions, &gspdb::PathOptions::max, &gspdb::PathOptions::reverse,
                 &gspdb::PathOptions::ignore_direction, &gspdb::PathOptions::avoid,
                 &gspdb::PathOptions::avoid_edges, &gspdb::PathOptions::hops,
                 &gspdb::PathOptions::threads);
