// What a run of changes does to each edge on balance. Commits, replays, timed loads and `diff` all
// work that out here.
#pragma once

#include <vector>

#include "storage/records.hpp"

namespace gspdb::storage {

// An edge's weight at two times. It is kAbsent while there is no edge, and else 1 without weights.
struct Change {
  [[nodiscard]] bool adds() const { return after != kAbsent; }
  [[nodiscard]] TaggedEdge tagged() const { return {edge, tag}; }

  EdgeKey edge;
  Weight before;
  Weight after;
  Tag tag = 0;
};

// Each edge's changes must come in the order in which they were made. This leaves one for each edge
// that ends up different, from its first weight to its last, and sorts them by edge.
void keep_net_changes(std::vector<Change>& changes);

// Turns changes into those that undo them.
void invert(std::vector<Change>& changes);

}  // namespace gspdb::storage
