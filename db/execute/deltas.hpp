// Works out what each batch has changed on balance, and packs that for the store.
#pragma once

#include <vector>

#include "db/execute/change_list.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

// One for each batch, or none at all if there was no change. The changes must have been applied.
std::vector<storage::PackedDelta> deltas_of(const Batches& batches, const ChangeList& list,
                                            const Graph& graph, Team& team);

}  // namespace gspdb
