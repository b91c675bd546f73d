// A graph in memory at one version of the store.
#pragma once

#include <cstdint>
#include <memory>

#include "db/engine/change_trail.hpp"
#include "db/query/indexed_graph.hpp"

namespace gspdb {

struct LoadedGraph {
  LoadedGraph(std::shared_ptr<const Snapshot> snapshot, const storage::VersionRecord& record)
      : indexed(std::move(snapshot)), version(record) {}

  // Moves from its version, which lies at `from`, to another, older or newer. After an exception
  // the graph must be discarded.
  void replay(const ChangeTrail& trail, const Mark& from, const Mark& to, Team& team,
              const Hooks& hooks);

  IndexedGraph indexed;
  storage::VersionRecord version;
  std::uint64_t changes_applied = 0;  // Since the snapshot.
};

}  // namespace gspdb
