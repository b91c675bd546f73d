#pragma once

#include "db/graph/node.hpp"

namespace gspdb {

// A path that a search need only try to beat. No path through a node below `hubs` is shorter, so
// the search leaves those nodes out. Neither end of the query may be one of them.
struct KnownPath {
  Distance length = kNoPath;
  Node hubs = 0;
};

}  // namespace gspdb
