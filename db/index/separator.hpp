// Finds a separator: a few nodes without which a piece falls into parts of similar size.
//
// The method is Inertial Flow (Schild and Sommer, SEA 2015). Sort the nodes along an axis, and find
// the fewest that separate the first quarter from the last, by a maximum flow. We have no map
// coordinates, so a node's position on an axis is the difference of its distances from two
// far-apart nodes.
//
// METIS would do this job too, but it replaces the process's signal handlers and reseeds rand(),
// which an embedded library must not do, and it can be neither interrupted nor given a limit.
#pragma once

#include <optional>
#include <vector>

#include <gspdb/types.hpp>

#include "db/index/piece.hpp"

namespace gspdb {

// `piece` must have come from Piece::without(). Gives nothing if it finds none of at most `most`
// members. That takes time in proportion to `most` and the edges, at worst.
std::optional<std::vector<Member>> find_separator(const Piece& piece, std::size_t most,
                                                  const Hooks& hooks = {});

}  // namespace gspdb
