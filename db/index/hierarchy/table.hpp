// A table of distances from the hierarchy. Each row and each column climbs only once. Two climbs
// pass the same cells from the root down to where they part, so a distance is the least sum over
// the common start of two arrays.
#pragma once

#include <atomic>

#include "db/index/hierarchy/climb.hpp"
#include "db/index/live_index.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

// So many columns' climbs are kept at a time, which stay in the cache.
inline constexpr std::size_t kColumnsInTile = 1024;

inline double price_of_table(const CellTree::Totals& totals, const DistanceTable& table) {
  const std::size_t tiles = (table.columns.size() - 1) / kColumnsInTile + 1;
  const std::size_t climbs = table.rows.size() * tiles + table.columns.size();
  const auto per_climb = static_cast<double>(totals.work_to_climb);
  return static_cast<double>(climbs) * per_climb +
         static_cast<double>(table.size()) * (8 + per_climb / 256);
}

// kInfinite or more without a path.
template <class Length>
GSPDB_CLONED Length least_sum(const Ascent<Length>& up, const Ascent<Length>& down) {
  std::size_t shared = 0;
  for (std::size_t depth = 0; depth < std::min(up.cells.size(), down.cells.size()) &&
                              up.cells[depth].id == down.cells[depth].id;
       ++depth) {
    shared = up.cells[depth].end;
  }
  const Length* first = up.distances.data();
  const Length* second = down.distances.data();
  Length least = kInfinite<Length>;
  for (std::size_t index = 0; index < shared; ++index)
    least = std::min(least, static_cast<Length>(first[index] + second[index]));
  return least;
}

// See TableIndex::fill().
template <class Length>
bool fill_table(const Hierarchy<Length>& hierarchy, const DistanceTable& table,
                const TableIndex::Request& request) {
  struct alignas(64) Scratch {
    Climb<Length> climb;
    Ascent<Length> ascent;
  };
  std::vector<Scratch> scratch(request.team.size());
  std::vector<Ascent<Length>> tile;
  std::atomic<bool> fits = true;
  const auto ascend = [&](unsigned worker, Side side, Node end, Ascent<Length>& ascent) {
    if (!scratch[worker].climb.ascend(hierarchy, request.moment, side, end, ascent)) fits = false;
  };
  for (std::size_t first = 0; first < table.columns.size() && fits; first += kColumnsInTile) {
    tile.resize(std::min(kColumnsInTile, table.columns.size() - first));
    request.team.run(tile.size(), [&](std::size_t index, unsigned worker) {
      ascend(worker, kBackward, table.columns[first + index], tile[index]);
    });
    request.team.run(table.rows.size(), [&](std::size_t row, unsigned worker) {
      if (worker == 0) stop_if_interrupted(request.hooks);
      Ascent<Length>& up = scratch[worker].ascent;
      ascend(worker, kForward, table.rows[row], up);
      for (std::size_t index = 0; index < tile.size() && fits; ++index) {
        const Length length =
            table.rows[row] == table.columns[first + index] ? 0 : least_sum(up, tile[index]);
        if (length < kInfinite<Length> && length <= request.limit)
          table.at(row, first + index) = length;
      }
    });
  }
  return fits;
}

}  // namespace gspdb
