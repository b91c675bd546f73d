// Works out what each batch has changed on balance, and packs that for the store.
#pragma once

#include <vector>

#include "db/execute/change_list.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

// One for each batch, or none at all if there was no change. The changes must have been applied.
// The graph takes note of the numbers that new tags get.
std::vector<storage::PackedDelta> deltas_of(const Batches& batches, const ChangeList& list,
                                            Graph& graph, Team& team);

}  // namespace gspdb
