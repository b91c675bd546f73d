// Nested dissection: cuts a graph again and again, which gives its tree of cells.
#pragma once

#include <optional>

#include "db/graph/adjacency.hpp"
#include "db/index/hierarchy/cell_tree.hpp"

namespace gspdb {

// Gives nothing as soon as it needs a separator of more than `widest_separator` nodes. That is
// mostly the very first, so it soon finds out if a graph has no small ones.
std::optional<CellTree> dissect(const BaseGraph& graph, std::size_t widest_separator, Team& team,
                                const Hooks& hooks);

}  // namespace gspdb
