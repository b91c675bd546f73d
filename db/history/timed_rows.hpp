// Turns the rows of a timed load into versions. docs/time.md states the rules.
#pragma once

#include <gspdb/load.hpp>

#include "db/load/edge_sink.hpp"
#include "storage/store_reader.hpp"
#include "storage/store_writer.hpp"

namespace gspdb {

// The list's rows must be in order of time. Both return how many of them changed nothing.

// For an update from StoreUpdate::begin_history(), which it finishes.
std::uint64_t start_history(io::EdgeList list, const LoadOptions& options,
                            storage::StoreUpdate& update, Team& team);
// For an update that follows the store's latest version.
std::uint64_t extend_history(io::EdgeList list, const LoadOptions& options,
                             const storage::StoreReader& store, storage::StoreUpdate& update,
                             Team& team);

}  // namespace gspdb
