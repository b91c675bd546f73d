// The members of View that describe it, and that ask about pairs of nodes.
#include <gspdb/view.hpp>

#include <algorithm>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/name_search.hpp"
#include "db/query/parallel_queries.hpp"

namespace gspdb {
namespace {

std::optional<Distance> to_optional(Distance distance) {
  return distance == kNoPath ? std::nullopt : std::optional(distance);
}

// `Length` is Distance or Cost, and `pair_at(index)` gives two keys.
template <class Length, class Key, class PairAt>
std::vector<std::optional<Length>> solve_pairs(const NarrowedGraph& state, std::size_t sources,
                                               std::size_t targets, const QueryOptions& options,
                                               const PairAt& pair_at) {
  constexpr bool kWantsCosts = std::is_same_v<Length, Cost>;
  constexpr std::size_t kRound = 16384;  // Stays in cache between lookup and search.
  if (sources != targets) {
    throw Error(ErrorCode::invalid_argument, "there must be as many sources as targets");
  }
  Team team = state.team(options.threads);
  SolverPool::Loan solvers(state.context().solvers, team.size());
  std::vector<std::optional<Length>> lengths;
  lengths.reserve(sources);
  TaskList list;
  for (std::size_t first = 0; first < sources; first = lengths.size()) {
    const std::size_t left = sources - first;
    const Shown shown = state.show(left > WorkMeter::kProbingQueries ? Hold::lasting : Hold::brief,
                                   left, options.threads);
    const Graph& graph = shown.stored();
    const PreparedGraph prepared = shown.prepare({options.strategy, left, !kWantsCosts}, team);
    const bool probes = first < WorkMeter::queries_until_review(0) && prepared.meter.is_outdated();
    const std::size_t round = probes ? WorkMeter::kProbingQueries
                                     : std::min(kRound, WorkMeter::queries_until_review(first));
    list.reset(std::min(round, shown.most_queries()), team.size(), kWantsCosts && graph.weighted());
    const std::span<Task> tasks = list.all();
    team.for_ranges(tasks.size(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
      find_tasks<Key>(graph, tasks.subspan(begin, end - begin), [&](std::size_t index) {
        const auto [source, target] = pair_at(first + begin + index);
        return KeyedOperation<Key>{source, target,
                                   kWantsCosts ? OperationKind::cost : OperationKind::distance};
      });
    });
    if (options.strict) {
      const auto unknown = std::ranges::find_if(tasks, &Task::has_unknown_end);
      if (unknown != tasks.end()) {
        const auto [source, target] = pair_at(first + (unknown - tasks.begin()));
        known_node(graph, unknown->ends.source == kNoNode ? source : target);  // Throws.
      }
    }
    solve_in_parallel(prepared, list, tasks, 0, solvers.all(), team, state.hooks());
    for (const Task& task : tasks) {
      lengths.push_back(task.result == kNoPath
                            ? std::nullopt
                            : std::optional(static_cast<Length>(list.cost(task))));
    }
  }
  return lengths;
}

template <class Length, class Id>
std::vector<std::optional<Length>> lengths_between(const NarrowedGraph& state,
                                                   std::span<const Id> sources,
                                                   std::span<const Id> targets,
                                                   const QueryOptions& options) {
  const auto solve = [&]<class Key>(Key, const auto& key) {
    return solve_pairs<Length, Key>(
        state, sources.size(), targets.size(), options,
        [&](std::size_t index) { return std::pair(key(sources[index]), key(targets[index])); });
  };
  return guarded([&] {
    const bool named = state.held().is_named();
    if constexpr (std::is_same_v<Id, NodeId>) {
      return with_key_type(named, [&]<class Key>(Key type) { return solve(type, key_of<Key>); });
    } else {
      if (named && !sources.empty())
        throw Error(ErrorCode::invalid_argument, "the node ids are names, not integers");
      return solve(Id(), std::identity());
    }
  });
}

}  // namespace

const View::Impl& View::impl() const {
  if (!impl_) throw Error(ErrorCode::unusable, "the View was moved from");
  impl_->context().require_own_process();
  return *impl_;
}

View View::narrowed(const PathOptions& options) const {
  return guarded([&] { return View(std::make_shared<const Impl>(impl().narrowed(options))); });
}

Version View::version() const { return Version(impl().held().version().version); }
IdKind View::id_kind() const { return impl().held().is_named() ? IdKind::name : IdKind::integer; }
bool View::weighted() const { return impl().held().features().weighted; }
bool View::typed() const { return impl().held().features().typed; }
bool View::keyed() const { return impl().held().features().keyed; }
bool View::undirected() const { return impl().is_undirected(); }
std::uint64_t View::node_count() const { return impl().held().version().nodes; }

bool View::has_node(const NodeId& node) const {
  return guarded([&] { return impl().show(Hold::brief).stored().find(node) != kNoNode; });
}

std::optional<Distance> View::distance(const NodeId& from, const NodeId& to,
                                       const QueryOptions& options) const {
  QueryOptions in_hops = options;
  in_hops.hops = true;
  return guarded([&] {
    return impl().ask(from, to, in_hops, [](Solver& solver, const Query& query) {
      return to_optional(solver.solve(OperationKind::distance, query));
    });
  });
}

std::optional<Cost> View::cost(const NodeId& from, const NodeId& to,
                               const QueryOptions& options) const {
  QueryOptions in_weights = options;
  in_weights.hops = false;
  return guarded([&] {
    return impl().ask(from, to, in_weights, [](Solver& solver, const Query& query) {
      const bool has_path = solver.solve(OperationKind::cost, query) != kNoPath;
      return has_path ? std::optional(solver.cost()) : std::nullopt;
    });
  });
}

bool View::reachable(const NodeId& from, const NodeId& to, const QueryOptions& options) const {
  return guarded([&] {
    return impl().ask(from, to, options, [](Solver& solver, const Query& query) {
      return solver.solve(OperationKind::reachable, query) != kNoPath;
    });
  });
}

std::optional<std::vector<NodeId>> View::shortest_path(const NodeId& from, const NodeId& to,
                                                       const QueryOptions& options) const {
  return guarded([&] {
    return impl().ask(from, to, options, [](Solver& solver, const Query& query) {
      const bool has_path = solver.solve(OperationKind::path, query) != kNoPath;
      return has_path ? std::optional(solver.graph().node_ids(solver.nodes())) : std::nullopt;
    });
  });
}

std::vector<Edge> View::shortest_path_edges(const NodeId& from, const NodeId& to,
                                            const QueryOptions& options) const {
  const bool has_from = has_node(from);
  const bool has_to = has_node(to);
  if (!options.strict && !(has_from && has_to)) return {};
  return all_shortest_paths(from, to, {.hops = options.hops}).edges();
}

std::vector<std::optional<Distance>> View::distances(std::span<const std::uint64_t> sources,
                                                     std::span<const std::uint64_t> targets,
                                                     const QueryOptions& options) const {
  return lengths_between<Distance>(impl(), sources, targets, options);
}

std::vector<std::optional<Distance>> View::distances(std::span<const NodeId> sources,
                                                     std::span<const NodeId> targets,
                                                     const QueryOptions& options) const {
  return lengths_between<Distance>(impl(), sources, targets, options);
}

std::vector<std::optional<Cost>> View::costs(std::span<const std::uint64_t> sources,
                                             std::span<const std::uint64_t> targets,
                                             const QueryOptions& options) const {
  return lengths_between<Cost>(impl(), sources, targets, options);
}

std::vector<std::optional<Cost>> View::costs(std::span<const NodeId> sources,
                                             std::span<const NodeId> targets,
                                             const QueryOptions& options) const {
  return lengths_between<Cost>(impl(), sources, targets, options);
}

}  // namespace gspdb
