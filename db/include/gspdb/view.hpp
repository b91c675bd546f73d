#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include <gspdb/input.hpp>
#include <gspdb/paths.hpp>
#include <gspdb/types.hpp>

namespace gspdb {

/// Which edges of a node: those that leave it, or those that enter it.
enum class Direction { out, in };

/// Strong: each node of a component reaches every other. Weak: it would, were edges undirected.
enum class Connectivity { strong, weak };

/// What components and GRAIL labels alone can say about a path. `no` and `yes` are certain.
enum class Verdict { no, maybe, yes };

/// A node, and how many edges leave and enter it.
struct NodeInfo {
  NodeId node;
  std::uint64_t out_degree = 0;
  std::uint64_t in_degree = 0;

  friend bool operator==(const NodeInfo&, const NodeInfo&) = default;
};

/// The components of one version, numbered from 0 by falling size. Immutable and cheap to copy;
/// may be shared between threads and outlive its View.
class Components {
 public:
  /// How many there are.
  [[nodiscard]] std::size_t count() const noexcept;
  /// A node's component, in constant time; nothing if there is no such node.
  [[nodiscard]] std::optional<std::size_t> component_of(const NodeId& node) const;
  /// The number of nodes in a component. Throws invalid_argument unless `component < count()`.
  [[nodiscard]] std::size_t size(std::size_t component) const;
  /// A component's nodes, oldest first. Throws invalid_argument unless `component < count()`.
  [[nodiscard]] std::vector<NodeId> nodes(std::size_t component) const;
  /// All components, each after all those that it has a path to.
  [[nodiscard]] std::vector<std::size_t> reverse_topological_order() const;

 private:
  friend class View;
  struct Impl;
  explicit Components(std::shared_ptr<const Impl> impl) : impl_(std::move(impl)) {}

  std::shared_ptr<const Impl> impl_;
};

/// The graph at one version. It never changes, whatever is committed, indexed or compacted
/// meanwhile, and it blocks nobody. Cheap to copy; may be shared between threads and outlive its
/// Database. An id of the wrong kind throws invalid_argument; an unknown node has no paths,
/// unless QueryOptions::strict or a function says otherwise.
/// It moves to any new index that serves its version; see OpenOptions::upkeep.
class View {
 public:
  /// The same version through these options, which then hold for every question. They are worked
  /// out once, so this is the way to ask many. Its edges are those that a path could take, and an
  /// avoided node stays, with none. `max` and `hops` concern only paths: `max` bounds each answer
  /// in its own unit, and with `hops` every edge costs 1. Options that are given later add to
  /// these, and a second `reverse` undoes the first. An unknown node is an error, as in
  /// require_node().
  [[nodiscard]] View narrowed(const PathOptions& options) const;

  /// The version that this shows.
  [[nodiscard]] Version version() const;
  /// The kind of its node ids.
  [[nodiscard]] IdKind id_kind() const;
  /// Whether its edges have weights. If not, each counts as weighing 1.
  [[nodiscard]] bool weighted() const;
  /// Whether its edges have types, and whether they have keys.
  [[nodiscard]] bool typed() const;
  [[nodiscard]] bool keyed() const;
  /// Whether each edge comes with its opposite, for GraphKind::keep_undirected or
  /// PathOptions::ignore_direction.
  [[nodiscard]] bool undirected() const;
  /// Nodes stay when their edges are deleted, until CompactOptions::drop_isolated.
  [[nodiscard]] std::uint64_t node_count() const;
  /// Directed edges, self-loops included. A narrowed View may have to count them, once.
  [[nodiscard]] std::uint64_t edge_count() const;
  /// The types that its edges have, the commonest first. It counts them, in linear time.
  [[nodiscard]] std::vector<TypeInfo> types() const;

  /// Whether `node` has been added, or mentioned by an edge, by this version.
  [[nodiscard]] bool has_node(const NodeId& node) const;
  /// Throws not_found unless has_node(). The message suggests names that differ only in case, in
  /// spaces for underscores or by a typo.
  void require_node(const NodeId& node) const;
  /// The nodes whose id holds `text`, oldest first. Case does not matter, and a space, a hyphen and
  /// an underscore are all alike.
  [[nodiscard]] std::vector<NodeInfo> nodes(std::string_view text = {}) const;
  /// Reads a file with one node on each line. Throws bad_input, with the line, for an unknown one.
  [[nodiscard]] std::vector<NodeId> read_nodes(Input& list) const;
  /// Whether there is such an edge in this version.
  [[nodiscard]] bool has_edge(const NodeId& from, const NodeId& to) const;
  /// The weight of the lightest such edge, or nothing if there is none.
  [[nodiscard]] std::optional<Cost> weight(const NodeId& from, const NodeId& to) const;
  /// Every such edge: the lightest first, and then by type and by key.
  [[nodiscard]] std::vector<EdgeInfo> edges_between(const NodeId& from, const NodeId& to) const;
  /// For each step of a path, the first of its edges_between(). Ask the View that has the path's
  /// options. Throws not_found if a step has no edge.
  [[nodiscard]] std::vector<EdgeInfo> edges_along(std::span<const NodeId> path) const;
  /// The other ends of a node's edges, oldest node first.
  [[nodiscard]] std::vector<NodeId> neighbours(const NodeId& node,
                                               Direction direction = Direction::out) const;

  /// The fewest edges from `from` to `to`: 0 from a node to itself, nothing without a path.
  [[nodiscard]] std::optional<Distance> distance(const NodeId& from, const NodeId& to,
                                                 const QueryOptions& options = {}) const;
  /// The least sum of weights along a path, or nothing without one. Throws `limit` if that sum is
  /// too large for a Cost.
  [[nodiscard]] std::optional<Cost> cost(const NodeId& from, const NodeId& to,
                                         const QueryOptions& options = {}) const;
  /// Whether there is a path. Never slower than distance(), and often much faster.
  [[nodiscard]] bool reachable(const NodeId& from, const NodeId& to,
                               const QueryOptions& options = {}) const;
  /// The nodes of one shortest path, ends included; with weights, of one with the least cost. Of
  /// several, it is the one that takes the oldest node at each step, and no needless edge of weight
  /// 0. So it does not depend on indexes, strategy or threads.
  [[nodiscard]] std::optional<std::vector<NodeId>> shortest_path(
      const NodeId& from, const NodeId& to, const QueryOptions& options = {}) const;
  /// Every edge that lies on some shortest path, those nearest to `from` first.
  [[nodiscard]] std::vector<Edge> shortest_path_edges(const NodeId& from, const NodeId& to,
                                                      const QueryOptions& options = {}) const;

  /// distance(sources[i], targets[i]) for every i, in parallel. The two must be equally long.
  [[nodiscard]] std::vector<std::optional<Distance>> distances(
      std::span<const std::uint64_t> sources, std::span<const std::uint64_t> targets,
      const QueryOptions& options = {}) const;
  /// The same for ids of either kind.
  [[nodiscard]] std::vector<std::optional<Distance>> distances(
      std::span<const NodeId> sources, std::span<const NodeId> targets,
      const QueryOptions& options = {}) const;

  /// The same two for cost().
  [[nodiscard]] std::vector<std::optional<Cost>> costs(std::span<const std::uint64_t> sources,
                                                       std::span<const std::uint64_t> targets,
                                                       const QueryOptions& options = {}) const;
  [[nodiscard]] std::vector<std::optional<Cost>> costs(std::span<const NodeId> sources,
                                                       std::span<const NodeId> targets,
                                                       const QueryOptions& options = {}) const;

  // For the next five an unknown node, also among the options, is an error as in require_node().

  /// What the sources reach. With PathOptions::max, it takes time only for what it visits.
  [[nodiscard]] Reach reach(std::span<const NodeId> sources, const PathOptions& options = {}) const;
  /// The distance from each source to each target, row after row, with infinity for no path. Throws
  /// `limit` at once if that would not fit in memory.
  [[nodiscard]] std::vector<Cost> distance_matrix(std::span<const NodeId> sources,
                                                  std::span<const NodeId> targets,
                                                  const PathOptions& options = {}) const;
  /// The same in little memory: calls `visit(index of the source, its row)` for each, in order.
  void for_each_distance_row(std::span<const NodeId> sources, std::span<const NodeId> targets,
                             const std::function<void(std::size_t, std::span<const Cost>)>& visit,
                             const PathOptions& options = {}) const;
  /// Every shortest path. Of two, the one that first takes an older node comes first.
  [[nodiscard]] Paths all_shortest_paths(const NodeId& from, const NodeId& to,
                                         const PathOptions& options = {}) const;
  /// The `k` shortest paths, or all if there are fewer, shortest first. The first is chosen as by
  /// shortest_path().
  [[nodiscard]] Paths k_shortest_paths(const NodeId& from, const NodeId& to, std::uint64_t k,
                                       const PathOptions& options = {}) const;

  // The next three read the saved index. If it is of another version, or this View is narrowed to
  // other edges, the first such call computes the components, in linear time.

  /// The strongly or weakly connected components.
  [[nodiscard]] Components components(Connectivity connectivity = Connectivity::strong) const;
  /// The distance, searching one strong component only; nothing if the ends are in different ones.
  [[nodiscard]] std::optional<Distance> distance_within_component(const NodeId& from,
                                                                  const NodeId& to) const;
  /// With no search: yes within one strong component, no where GRAIL rules out a path, else maybe.
  [[nodiscard]] Verdict grail_verdict(const NodeId& from, const NodeId& to) const;

  /// Calls `visit(from, to)` for every edge, by the age of `from` and then of `to`.
  void for_each_edge(const std::function<void(const NodeId&, const NodeId&)>& visit) const;
  /// The same with their types, keys and weights. Those of one pair come as in edges_between().
  void for_each_edge_info(const std::function<void(const EdgeInfo&)>& visit) const;
  /// Hands `write` the edges, piece by piece, as a graph file that load() reads back. After the two
  /// ends, it has a column for each of type, key and weight that the database has.
  void export_edges(const std::function<void(std::string_view)>& write) const;
  /// The same as GraphML, with all nodes. Throws invalid_argument, before it writes anything, if a
  /// name, type or key has a control character that XML cannot hold.
  void export_graphml(const std::function<void(std::string_view)>& write) const;

 private:
  friend class Database;
  struct Impl;
  explicit View(std::shared_ptr<const Impl> impl) : impl_(std::move(impl)) {}
  [[nodiscard]] const Impl& impl() const;

  std::shared_ptr<const Impl> impl_;
};

}  // namespace gspdb
