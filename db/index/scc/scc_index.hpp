#pragma once

#include "db/index/partition.hpp"
#include "db/index/snapshot.hpp"

namespace gspdb {

// See find_strong_components().
const Partition& strong_components(const Snapshot& snapshot);

// These two also hold for the indexes that are built on the components.
inline bool uses_strong_components(Strategy strategy) {
  return strategy == Strategy::automatic || strategy == Strategy::scc;
}
// For a distance, reading each node's component costs more than the pruning saves, so the automatic
// strategy asks only about reachability.
inline bool suits_strong_components(const Question& question) {
  return (question.wanted == Wanted::reachability || question.strategy == Strategy::scc) &&
         !question.has_new_end();
}

}  // namespace gspdb
