// The members of View that take PathOptions, and the classes that they return.
#include <gspdb/paths.hpp>

#include <fmt/format.h>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/graph/name_search.hpp"
#include "db/routes/matrix.hpp"
#include "db/routes/pair_search.hpp"
#include "db/routes/path_source.hpp"
#include "db/routes/reach.hpp"
#include "db/support/cores.hpp"

namespace gspdb {

struct Reach::Impl {
  std::shared_ptr<const FrozenGraph> frozen;
  Reached reached;
};

struct Paths::Impl {
  Impl(std::shared_ptr<HandleContext> handle, std::shared_ptr<FrozenGraph> shared,
       const PathOptions& options)
      : context(std::move(handle)), frozen(std::move(shared)), graph(frozen->graph(), options) {}

  // Calls `use` on the Impl, which is lost if that throws.
  template <class Use>
  static auto with(std::unique_ptr<Impl>& impl, const Use& use) {
    if (!impl)
      throw Error(ErrorCode::unusable, "the Paths were moved from, or an earlier call failed");
    impl->context->require_own_process();
    std::unique_ptr<Impl> taken = std::move(impl);
    auto result = guarded([&] { return use(*taken); });
    impl = std::move(taken);
    return result;
  }

  const std::shared_ptr<HandleContext> context;
  const std::shared_ptr<FrozenGraph> frozen;
  RouteGraph graph;
  std::unique_ptr<PathSource> source;
};

namespace {

std::vector<Node> known_nodes(const Graph& graph, std::span<const NodeId> ids) {
  std::vector<Node> nodes;
  nodes.reserve(ids.size());
  for (const NodeId& id : ids) nodes.push_back(known_node(graph, id));
  return nodes;
}

// The rows of one matrix, a band at a time.
class MatrixRows {
 public:
  MatrixRows(HandleContext& context, FrozenGraph& frozen, std::span<const NodeId> sources,
             std::span<const NodeId> targets, const PathOptions& options)
      : hooks_(context.hooks),
        team_(context.executor, options.threads),
        frozen_(frozen.best_for(1, team_, context.hooks)),
        sources_(known_nodes(frozen_.graph(), sources)),
        targets_(known_nodes(frozen_.graph(), targets)),
        graph_(frozen_.graph(), options),
        solvers_(context.solvers, team_.size()) {}

  void fill(std::size_t first, std::size_t count, std::vector<Cost>& cells) {
    // Touching gigabytes takes seconds, which must not be deaf to an interruption.
    constexpr std::size_t kCellsAtOnce = std::size_t{1} << 22;
    const std::size_t size = count * targets_.size();
    cells.clear();
    cells.reserve(size);
    for (; cells.size() < size; stop_if_interrupted(hooks_))
      cells.resize(std::min(size, cells.size() + kCellsAtOnce), kAbsent);
    const auto prepare = [&](std::size_t queries) {
      return frozen_.prepare({Strategy::automatic, queries}, team_);
    };
    fill_distances(
        {graph_, prepare, solvers_.all(), team_, hooks_},
        {std::span(sources_).subspan(first, count), targets_, cells.data(), targets_.size(), 1});
  }

 private:
  const Hooks& hooks_;
  Team team_;
  FrozenGraph& frozen_;
  std::vector<Node> sources_;
  std::vector<Node> targets_;
  RouteGraph graph_;
  SolverPool::Loan solvers_;
};

void require_room_for_matrix(std::size_t rows, std::size_t columns) {
  constexpr double kAlwaysFits = 64e6;
  const double bytes = static_cast<double>(rows) * static_cast<double>(columns) * sizeof(Cost);
  if (bytes < kAlwaysFits) return;
  const auto usable = static_cast<double>(usable_memory());
  if (bytes <= 0.8 * usable) return;
  throw Error(ErrorCode::limit, fmt::format("a matrix of {} by {} takes {:.1f} GB, too much for "
                                            "{:.1f} GB of memory; ask for fewer rows at a time",
                                            rows, columns, bytes / 1e9, usable / 1e9));
}

Cost distance_along(const RouteGraph& graph, std::span<const Node> path) {
  Cost sum = 0;
  for (std::size_t step = 1; step < path.size(); ++step)
    sum += graph.weight(path[step - 1], path[step]);
  return sum;
}

}  // namespace

std::size_t Reach::size() const noexcept { return distances().size(); }

std::span<const Cost> Reach::distances() const noexcept {
  return impl_ ? std::span<const Cost>(impl_->reached.distances) : std::span<const Cost>();
}

NodeId Reach::node(std::size_t index) const {
  if (index >= size()) throw Error(ErrorCode::invalid_argument, "not that many nodes were reached");
  return guarded([&] { return impl_->frozen->graph().node_id(impl_->reached.nodes[index]); });
}

std::vector<std::uint64_t> Reach::integers() const {
  if (!impl_) return {};
  const Graph& graph = impl_->frozen->graph();
  if (graph.named())
    throw Error(ErrorCode::invalid_argument, "the node ids are names, not integers");
  return guarded([&] {
    std::vector<std::uint64_t> ids(size());
    std::ranges::transform(impl_->reached.nodes, ids.begin(),
                           [&](Node node) { return graph.id<std::uint64_t>(node); });
    return ids;
  });
}

Paths::Paths(std::unique_ptr<Impl> impl) : impl_(std::move(impl)) {}
Paths::Paths(Paths&& other) noexcept = default;
Paths& Paths::operator=(Paths&& other) noexcept = default;
Paths::~Paths() = default;

std::optional<FoundPath> Paths::next() {
  return Impl::with(impl_, [](Impl& impl) -> std::optional<FoundPath> {
    const std::span<const Node> nodes = impl.source->next();
    if (nodes.empty()) return std::nullopt;
    return FoundPath{impl.graph.stored().node_ids(nodes), distance_along(impl.graph, nodes)};
  });
}

std::string Paths::count() {
  return Impl::with(impl_, [](Impl& impl) { return impl.source->count(); });
}

std::vector<Edge> Paths::edges() {
  return Impl::with(impl_, [](Impl& impl) {
    const Graph& graph = impl.graph.stored();
    std::vector<Edge> edges;
    for (const auto [from, to] : impl.source->edges())
      edges.push_back({graph.node_id(from), graph.node_id(to)});
    return edges;
  });
}

Reach View::reach(std::span<const NodeId> sources, const PathOptions& options) const {
  return guarded([&] {
    const std::vector<Node> nodes = known_nodes(impl().graph(), sources);
    const RouteGraph graph(impl().graph(), options);
    SolverPool::Loan solvers(impl().context->solvers, 1);
    return Reach(std::make_shared<const Reach::Impl>(Reach::Impl{
        impl().frozen, find_reached(graph, nodes, solvers.all().front(), impl().context->hooks)}));
  });
}

std::vector<Cost> View::distance_matrix(std::span<const NodeId> sources,
                                        std::span<const NodeId> targets,
                                        const PathOptions& options) const {
  return guarded([&] {
    require_room_for_matrix(sources.size(), targets.size());
    std::vector<Cost> cells;
    MatrixRows(*impl().context, *impl().frozen, sources, targets, options)
        .fill(0, sources.size(), cells);
    return cells;
  });
}

void View::for_each_distance_row(
    std::span<const NodeId> sources, std::span<const NodeId> targets,
    const std::function<void(std::size_t, std::span<const Cost>)>& visit,
    const PathOptions& options) const {
  guarded([&] {
    // A band is large enough for searches to share their work.
    constexpr std::size_t kCellsInBand = std::size_t{4} << 20;
    constexpr std::size_t kFewestRows = 4;
    const std::size_t width = targets.size();
    const std::size_t height =
        std::max(kCellsInBand / std::max<std::size_t>(width, 1), kFewestRows);
    MatrixRows rows(*impl().context, *impl().frozen, sources, targets, options);
    std::vector<Cost> cells;
    for (std::size_t row = 0; row < sources.size(); ++row) {
      if (row % height == 0) rows.fill(row, std::min(height, sources.size() - row), cells);
      visit(row, std::span(cells).subspan(row % height * width, width));
    }
  });
}

Paths View::all_shortest_paths(const NodeId& from, const NodeId& to,
                               const PathOptions& options) const {
  return guarded([&] {
    const Query ends{known_node(impl().graph(), from), known_node(impl().graph(), to)};
    auto paths = std::make_unique<Paths::Impl>(impl().context, impl().frozen, options);
    paths->source = list_all_paths(paths->graph, ends, impl().context->hooks);
    return Paths(std::move(paths));
  });
}

Paths View::k_shortest_paths(const NodeId& from, const NodeId& to, std::uint64_t k,
                             const PathOptions& options) const {
  return guarded([&] {
    const Graph& graph = impl().graph();
    const Hooks& hooks = impl().context->hooks;
    const Query ends{known_node(graph, from), known_node(graph, to)};
    auto paths = std::make_unique<Paths::Impl>(impl().context, impl().frozen, options);
    std::vector<Node> first;
    if (!paths->graph.suits_indexes() || options.reverse) {
      first = find_shortest_paths(paths->graph, ends, PathsWanted::first, hooks).first;
    } else if (const auto ids = shortest_path(from, to, {.hops = options.hops})) {
      first = known_nodes(graph, *ids);
      if (distance_along(paths->graph, first) > paths->graph.limit()) first.clear();
    }
    paths->source = list_best_paths(paths->graph, std::move(first), k, hooks);
    return Paths(std::move(paths));
  });
}

}  // namespace gspdb
