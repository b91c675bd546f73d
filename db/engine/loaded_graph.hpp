// A graph in memory at one version of the store, and the two ways to move it on.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "db/query/indexed_graph.hpp"
#include "storage/store_reader.hpp"

namespace gspdb {

// Either one run owns it, or Views share it as a FrozenGraph, or it is idle in a GraphPool.
struct LoadedGraph {
  LoadedGraph(std::shared_ptr<const Snapshot> snapshot, const storage::VersionRecord& record)
      : indexed(std::move(snapshot)), version(record) {}

  // Moves to the version `target`, older or newer, by the changes that lead there. `new_nodes` has
  // the ids that the graph has not seen yet. After an exception the graph must be discarded.
  void replay(const storage::VersionRecord& target, const IdList& new_nodes,
              std::span<const storage::Change> changes, Team& team, const Hooks& hooks);

  IndexedGraph indexed;
  storage::VersionRecord version;
  std::uint64_t changes_applied = 0;  // Since the snapshot.
};

// Whether an overlay of this many changes calls for a new snapshot.
bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot);

// Why a snapshot is replaced when is_too_much_lost(), for a notice.
inline constexpr const char* kTooMuchLost = "queries have lost more time than a new index takes";

// A snapshot of the graph as it stands. The origin is left empty unless it is to be saved.
std::shared_ptr<const Snapshot> snapshot_of(const LoadedGraph& graph, BuildScope scope, Team& team,
                                            const Hooks& hooks, const storage::Origin& origin = {});

// The same, because too much was lost, which the graph then forgets. Null if there is no memory for
// it, since queries can do without.
std::shared_ptr<const Snapshot> try_renewal(LoadedGraph& graph, Team& team, const Hooks& hooks,
                                            const storage::Origin& origin = {});

}  // namespace gspdb
