// Fills in tables of distances, each in whichever of four ways is least work:
//
//   pairs   one query for each cell, with whatever indexes the solver has
//   index   an index that answers a whole table at once
//   sweeps  one search for each row, or for each column if those are fewer
//   bits    a BitSearch for each band of 256 of those
//
// None wins everywhere. So a few pairs and a few sweeps are tried first, and their work is counted.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "db/graph/graph_view.hpp"
#include "db/query/solver.hpp"
#include "db/search/distance_table.hpp"

namespace gspdb {

enum class MatrixMethod { pairs, index, sweeps, bits };

// For tests: if set, this method is used wherever it can be.
inline std::optional<MatrixMethod> forced_matrix_method;

// All must outlive the calls. There is a solver for each thread of the team, and `prepare` gives
// the graph through the same lens.
struct MatrixContext {
  GraphView graph;
  std::function<PreparedGraph(std::size_t queries)> prepare;
  std::span<Solver> solvers;
  Team& team;
  const Hooks& hooks;
};

// The paths lead from the rows to the columns.
void fill_distances(const MatrixContext& context, const DistanceTable& table);

}  // namespace gspdb
