// The members of View that give a matrix of distances.
#include <gspdb/view.hpp>

#include <fmt/format.h>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/query/matrix.hpp"
#include "db/support/cores.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// With a choice of types, a few cells are tried first. They show whether the rest would be done
// sooner on a subgraph.
Shown show_for_matrix(const NarrowedGraph& state, std::span<const NodeId> sources,
                      std::span<const NodeId> targets) {
  constexpr std::size_t kTried = WorkMeter::kProbingQueries;
  const std::size_t cells = sources.size() * targets.size();
  if (!state.chooses_types() || cells < 4 * kTried) return state.show(Hold::lasting, 1);
  const Shown shown = state.show(Hold::brief, kTried);
  for (std::size_t cell = 0; cell < kTried; ++cell) {
    with_solver(state, shown, sources[cell % sources.size()], targets[cell % targets.size()], {},
                [](Solver& solver, const Query& ends) { return solver.rough_cost(ends); });
  }
  return state.show(Hold::lasting, cells);
}

// The rows of one matrix, a band at a time.
class MatrixRows {
 public:
  MatrixRows(NarrowedGraph state, std::span<const NodeId> sources, std::span<const NodeId> targets)
      : state_(std::move(state)),
        team_(state_.team()),
        shown_(show_for_matrix(state_, sources, targets)),
        sources_(known_nodes(shown_.stored(), sources)),
        targets_(known_nodes(shown_.stored(), targets)),
        solvers_(state_.context().solvers, team_.size()) {}

  void fill(std::size_t first, std::size_t count, std::vector<Cost>& cells) {
    // Touching gigabytes takes seconds, which must not be deaf to an interruption.
    constexpr std::size_t kCellsAtOnce = std::size_t{1} << 22;
    const std::size_t size = count * targets_.size();
    cells.clear();
    cells.reserve(size);
    for (; cells.size() < size; stop_if_interrupted(state_.hooks()))
      cells.resize(std::min(size, cells.size() + kCellsAtOnce), kAbsent);
    const auto prepare = [&](std::size_t queries) {
      return shown_.prepare({.queries = queries}, team_);
    };
    fill_distances(
        {shown_.view(), prepare, solvers_.all(), team_, state_.hooks()},
        {std::span(sources_).subspan(first, count), targets_, cells.data(), targets_.size(), 1});
  }

 private:
  NarrowedGraph state_;
  Team team_;
  Shown shown_;
  std::vector<Node> sources_;
  std::vector<Node> targets_;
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

}  // namespace

std::vector<Cost> View::distance_matrix(std::span<const NodeId> sources,
                                        std::span<const NodeId> targets,
                                        const PathOptions& options) const {
  return guarded([&] {
    require_room_for_matrix(sources.size(), targets.size());
    std::vector<Cost> cells;
    MatrixRows(impl().narrowed(options), sources, targets).fill(0, sources.size(), cells);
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
    MatrixRows rows(impl().narrowed(options), sources, targets);
    std::vector<Cost> cells;
    for (std::size_t row = 0; row < sources.size(); ++row) {
      if (row % height == 0) rows.fill(row, std::min(height, sources.size() - row), cells);
      visit(row, std::span(cells).subspan(row % height * width, width));
    }
  });
}

}  // namespace gspdb
