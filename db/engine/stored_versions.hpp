// Questions about one version of the store.
#pragma once

#include <cstdint>

#include "db/graph/adjacency.hpp"
#include "storage/snapshot_file.hpp"
#include "storage/store_reader.hpp"

namespace gspdb {

// Throws not_found, saying which versions there are.
void require_retained(const storage::StoreReader& store, std::uint64_t version);

// Whether the store has this very version, and not another history's with the same number.
bool is_in_history(const storage::StoreReader& store, std::uint64_t version,
                   std::uint64_t fingerprint);

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version);

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks);

}  // namespace gspdb
