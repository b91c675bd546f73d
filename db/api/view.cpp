#include <gspdb/view.hpp>

#include <algorithm>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/text_output.hpp"
#include "db/query/parallel_queries.hpp"

namespace gspdb {
namespace {

std::optional<Distance> to_optional(Distance distance) {
  return distance == kNoPath ? std::nullopt : std::optional(distance);
}

// Calls `use(solver, query)` with a solver that is ready for one query.
template <class Use>
auto with_solver(HandleContext& context, FrozenGraph& frozen, const NodeId& from, const NodeId& to,
                 const QueryOptions& options, const Use& use) {
  return guarded([&] {
    Team team(context.executor, options.threads);
    FrozenGraph& graph = frozen.best_for(1, team, context.hooks);
    const auto find = [&](const NodeId& id) {
      return options.strict ? known_node(graph.graph(), id) : graph.graph().find(id);
    };
    const Query query{find(from), find(to)};
    Team this_thread;
    SolverPool::Loan solvers(context.solvers, 1);
    Solver& solver = solvers.all().front();
    const PreparedGraph prepared = graph.prepare({options.strategy, 1, options.hops}, this_thread);
    solver.attach(prepared);
    auto answer = use(solver, query);
    solver.report_work();
    return answer;
  });
}

// `Length` is Distance or Cost, and `pair_at(index)` gives two keys.
template <class Length, class Key, class PairAt>
std::vector<std::optional<Length>> solve_pairs(HandleContext& context, FrozenGraph& frozen,
                                               std::size_t sources, std::size_t targets,
                                               const QueryOptions& options, const PairAt& pair_at) {
  constexpr bool kWantsCosts = std::is_same_v<Length, Cost>;
  constexpr std::size_t kRound = 16384;  // Stays in cache between lookup and search.
  if (sources != targets) {
    throw Error(ErrorCode::invalid_argument, "there must be as many sources as targets");
  }
  Team team(context.executor, options.threads);
  SolverPool::Loan solvers(context.solvers, team.size());
  std::vector<std::optional<Length>> lengths;
  lengths.reserve(sources);
  TaskList list;
  for (std::size_t first = 0; first < sources; first = lengths.size()) {
    FrozenGraph& graph = frozen.best_for(sources - first, team, context.hooks);
    const PreparedGraph prepared = graph.prepare({options.strategy, sources - first}, team);
    const std::size_t round = std::min(kRound, WorkMeter::queries_until_review(first));
    list.reset(std::min(round, sources - first), team.size(),
               kWantsCosts && graph.graph().weighted());
    const std::span<Task> tasks = list.all();
    team.for_ranges(tasks.size(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
      find_tasks<Key>(graph.graph(), tasks.subspan(begin, end - begin), [&](std::size_t index) {
        const auto [source, target] = pair_at(first + begin + index);
        return KeyedOperation<Key>{source, target,
                                   kWantsCosts ? OperationKind::cost : OperationKind::distance};
      });
    });
    if (options.strict) {
      const auto unknown = std::ranges::find_if(tasks, &Task::has_unknown_end);
      if (unknown != tasks.end()) {
        const auto [source, target] = pair_at(first + (unknown - tasks.begin()));
        known_node(graph.graph(), unknown->ends.source == kNoNode ? source : target);  // Throws.
      }
    }
    solve_in_parallel(prepared, list, tasks, solvers.all(), team, context.hooks);
    for (const Task& task : tasks) {
      lengths.push_back(task.result == kNoPath
                            ? std::nullopt
                            : std::optional(static_cast<Length>(list.cost(task))));
    }
  }
  return lengths;
}

template <class Length, class Id>
std::vector<std::optional<Length>> lengths_between(HandleContext& context, FrozenGraph& frozen,
                                                   std::span<const Id> sources,
                                                   std::span<const Id> targets,
                                                   const QueryOptions& options) {
  const auto solve = [&]<class Key>(Key, const auto& key) {
    return solve_pairs<Length, Key>(
        context, frozen, sources.size(), targets.size(), options,
        [&](std::size_t index) { return std::pair(key(sources[index]), key(targets[index])); });
  };
  return guarded([&] {
    const bool named = frozen.graph().named();
    if constexpr (std::is_same_v<Id, NodeId>) {
      return with_key_type(named, [&]<class Key>(Key type) { return solve(type, key_of<Key>); });
    } else {
      if (named && !sources.empty())
        throw Error(ErrorCode::invalid_argument, "the node ids are names, not integers");
      return solve(Id(), std::identity());
    }
  });
}

// The store numbers of a node's neighbours, in order.
void sorted_neighbours(const Graph& graph, Node node, Side side,
                       std::vector<StoreNumber>& numbers) {
  numbers.clear();
  graph.side(side).for_each(
      node, kLatest, [&](Node neighbour) { numbers.push_back(graph.store_number(neighbour)); });
  std::ranges::sort(numbers);
}

template <class Visit>
void for_each_edge_by_age(const Graph& graph, const Hooks& hooks, const Visit& visit) {
  std::vector<StoreNumber> targets;
  for (StoreNumber source = 0; source < graph.node_count(); ++source) {
    if (source % 1024 == 0) stop_if_interrupted(hooks);
    sorted_neighbours(graph, graph.node_of(source), kForward, targets);
    for (const StoreNumber target : targets) visit(graph.node_of(source), graph.node_of(target));
  }
}

}  // namespace

const View::Impl& View::impl() const {
  if (!impl_) throw Error(ErrorCode::unusable, "the View was moved from");
  impl_->context->require_own_process();
  return *impl_;
}

Version View::version() const { return Version(impl().frozen->version().version); }
IdKind View::id_kind() const { return impl().graph().named() ? IdKind::name : IdKind::integer; }
bool View::weighted() const { return impl().graph().weighted(); }
std::uint64_t View::node_count() const { return impl().frozen->version().nodes; }
std::uint64_t View::edge_count() const { return impl().frozen->version().edges; }

bool View::has_node(const NodeId& node) const { return impl().graph().find(node) != kNoNode; }

bool View::has_edge(const NodeId& from, const NodeId& to) const {
  return weight(from, to).has_value();
}

std::optional<Cost> View::weight(const NodeId& from, const NodeId& to) const {
  const Graph& graph = impl().graph();
  const Node source = graph.find(from);
  const Node target = graph.find(to);
  const Weight weight =
      source == kNoNode || target == kNoNode ? kAbsent : graph.weight(source, target);
  return weight == kAbsent ? std::nullopt : std::optional(weight);
}

std::vector<NodeId> View::neighbours(const NodeId& node, Direction direction) const {
  return guarded([&] {
    const Graph& graph = impl().graph();
    std::vector<StoreNumber> numbers;
    if (const Node found = graph.find(node); found != kNoNode) {
      sorted_neighbours(graph, found, direction == Direction::out ? kForward : kBackward, numbers);
    }
    std::vector<NodeId> ids;
    ids.reserve(numbers.size());
    for (const StoreNumber number : numbers) ids.push_back(graph.node_id(graph.node_of(number)));
    return ids;
  });
}

std::optional<Distance> View::distance(const NodeId& from, const NodeId& to,
                                       const QueryOptions& options) const {
  return with_solver(*impl().context, *impl().frozen, from, to, options,
                     [](Solver& solver, const Query& query) {
                       return to_optional(solver.solve(OperationKind::distance, query));
                     });
}

std::optional<Cost> View::cost(const NodeId& from, const NodeId& to,
                               const QueryOptions& options) const {
  return with_solver(*impl().context, *impl().frozen, from, to, options,
                     [](Solver& solver, const Query& query) -> std::optional<Cost> {
                       if (solver.solve(OperationKind::cost, query) == kNoPath) return std::nullopt;
                       return solver.cost();
                     });
}

bool View::reachable(const NodeId& from, const NodeId& to, const QueryOptions& options) const {
  return with_solver(*impl().context, *impl().frozen, from, to, options,
                     [](Solver& solver, const Query& query) {
                       return solver.solve(OperationKind::reachable, query) != kNoPath;
                     });
}

std::optional<std::vector<NodeId>> View::shortest_path(const NodeId& from, const NodeId& to,
                                                       const QueryOptions& options) const {
  return with_solver(*impl().context, *impl().frozen, from, to, options,
                     [&](Solver& solver, const Query& query) -> std::optional<std::vector<NodeId>> {
                       if (solver.solve(OperationKind::path, query) == kNoPath) return std::nullopt;
                       return solver.graph().node_ids(solver.nodes());
                     });
}

std::vector<Edge> View::shortest_path_edges(const NodeId& from, const NodeId& to,
                                            const QueryOptions& options) const {
  const bool has_from = has_node(from);
  const bool has_to = has_node(to);
  if (!options.strict && !(has_from && has_to)) return {};
  return all_shortest_paths(from, to, {.hops = options.hops}).edges();
}

std::optional<Distance> View::distance_within_component(const NodeId& from,
                                                        const NodeId& to) const {
  if (grail_verdict(from, to) != Verdict::yes) return std::nullopt;
  // Within one component, this strategy confines the search to it.
  return with_solver(*impl().context, *impl().exact(), from, to, {Strategy::scc},
                     [](Solver& solver, const Query& query) {
                       return to_optional(solver.solve(OperationKind::distance, query));
                     });
}

std::vector<std::optional<Distance>> View::distances(std::span<const std::uint64_t> sources,
                                                     std::span<const std::uint64_t> targets,
                                                     const QueryOptions& options) const {
  return lengths_between<Distance>(*impl().context, *impl().frozen, sources, targets, options);
}

std::vector<std::optional<Distance>> View::distances(std::span<const NodeId> sources,
                                                     std::span<const NodeId> targets,
                                                     const QueryOptions& options) const {
  return lengths_between<Distance>(*impl().context, *impl().frozen, sources, targets, options);
}

std::vector<std::optional<Cost>> View::costs(std::span<const std::uint64_t> sources,
                                             std::span<const std::uint64_t> targets,
                                             const QueryOptions& options) const {
  return lengths_between<Cost>(*impl().context, *impl().frozen, sources, targets, options);
}

std::vector<std::optional<Cost>> View::costs(std::span<const NodeId> sources,
                                             std::span<const NodeId> targets,
                                             const QueryOptions& options) const {
  return lengths_between<Cost>(*impl().context, *impl().frozen, sources, targets, options);
}

void View::for_each_edge(const std::function<void(const NodeId&, const NodeId&)>& visit) const {
  guarded([&] {
    const Graph& graph = impl().graph();
    for_each_edge_by_age(graph, impl().context->hooks, [&](Node source, Node target) {
      visit(graph.node_id(source), graph.node_id(target));
    });
  });
}

void View::export_edges(const std::function<void(std::string_view)>& write) const {
  guarded([&] {
    constexpr std::size_t kPieceBytes = std::size_t{1} << 16;
    const Graph& graph = impl().graph();
    std::string text = io::graph_file_start(graph);
    for_each_edge_by_age(graph, impl().context->hooks, [&](Node source, Node target) {
      io::append_edge(text, graph, source, target);
      if (text.size() < kPieceBytes) return;
      write(text);
      text.clear();
    });
    write(text);
  });
}

}  // namespace gspdb
