// The members of View that list paths, and the class that they return.
#include <gspdb/paths.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/search/path_source.hpp"

namespace gspdb {

struct Paths::Impl {
  explicit Impl(NarrowedGraph narrowed)
      : state(std::move(narrowed)), shown(state.show(Hold::lasting, 1)) {}

  // Answers one query, and sets the source to `list(impl, solver, ends)`.
  template <class List>
  static Paths find(NarrowedGraph narrowed, const NodeId& from, const NodeId& to,
                    const List& list) {
    auto paths = std::make_unique<Impl>(std::move(narrowed));
    paths->source = with_solver(paths->state, paths->shown, from, to, {.strict = true},
                                [&](Solver& solver, const Query& ends) {
                                  paths->graph = solver.view();
                                  return list(*paths, solver, ends);
                                });
    return Paths(std::move(paths));
  }

  // Calls `use` on the Impl, which is lost if that throws.
  template <class Use>
  static auto with(std::unique_ptr<Impl>& impl, const Use& use) {
    if (!impl)
      throw Error(ErrorCode::unusable, "the Paths were moved from, or an earlier call failed");
    impl->state.context().require_own_process();
    std::unique_ptr<Impl> taken = std::move(impl);
    auto result = guarded([&] { return use(*taken); });
    impl = std::move(taken);
    return result;
  }

  const NarrowedGraph state;
  const Shown shown;
  std::optional<GraphView> graph;           // The one whose nodes the source gives.
  std::optional<SolverPool::Loan> scratch;  // If the source needs it.
  std::unique_ptr<PathSource> source;
};

namespace {

Cost distance_along(const GraphView& graph, std::span<const Node> path) {
  Cost sum = 0;
  for (std::size_t step = 1; step < path.size(); ++step)
    sum += graph.weight(kForward, path[step - 1], path[step]);
  return sum;
}

}  // namespace

Paths::Paths(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Paths::Paths(Paths&& other) noexcept = default;
Paths& Paths::operator=(Paths&& other) noexcept = default;
Paths::~Paths() = default;

std::optional<FoundPath> Paths::next() {
  return Impl::with(impl_, [](Impl& impl) -> std::optional<FoundPath> {
    const std::span<const Node> nodes = impl.source->next();
    if (nodes.empty()) return std::nullopt;
    return FoundPath{impl.graph->stored().node_ids(nodes), distance_along(*impl.graph, nodes)};
  });
}

std::string Paths::count() {
  return Impl::with(impl_, [](Impl& impl) { return impl.source->count(); });
}

std::vector<Edge> Paths::edges() {
  return Impl::with(impl_, [](Impl& impl) {
    const Graph& graph = impl.graph->stored();
    std::vector<Edge> edges;
    for (const auto [from, to] : impl.source->edges())
      edges.push_back({graph.node_id(from), graph.node_id(to)});
    return edges;
  });
}

Paths View::all_shortest_paths(const NodeId& from, const NodeId& to,
                               const PathOptions& options) const {
  const auto list = [](Paths::Impl& paths, Solver& solver, const Query& ends) {
    std::vector<Query> edges = solver.edges_of_all_paths(ends);
    if (edges.empty()) return list_one_path({solver.nodes().begin(), solver.nodes().end()});
    return list_all_paths(ends, std::move(edges), paths.state.hooks());
  };
  return guarded([&] { return Paths::Impl::find(impl().narrowed(options), from, to, list); });
}

Paths View::k_shortest_paths(const NodeId& from, const NodeId& to, std::uint64_t k,
                             const PathOptions& options) const {
  const auto list = [k](Paths::Impl& paths, Solver& solver, const Query& ends) {
    if (k == 0) return list_one_path({});
    solver.solve(OperationKind::path, ends);
    std::vector<Node> first(solver.nodes().begin(), solver.nodes().end());
    if (k == 1 || first.size() <= 1) return list_one_path(std::move(first));
    Workspace& workspace =
        paths.scratch.emplace(paths.state.context().solvers, 1).all().front().workspace();
    return list_best_paths(*paths.graph, std::move(first), k, workspace, paths.state.hooks());
  };
  return guarded([&] { return Paths::Impl::find(impl().narrowed(options), from, to, list); });
}

}  // namespace gspdb
