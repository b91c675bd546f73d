// How snapshots are built, saved and put to use. The keeper decides when, and on which thread.
#pragma once

#include <memory>
#include <optional>

#include "db/engine/graph_loader.hpp"
#include "db/query/rebuild_rules.hpp"

namespace gspdb {

// Where a build runs.
struct Site {
  [[nodiscard]] storage::Pace pace() const {
    return is_background ? storage::Pace::gentle : storage::Pace::quick;
  }

  Executor& executor;
  unsigned threads;
  const Hooks& hooks;
  bool is_background = false;  // If so it has a low priority, and keeps nothing waiting.
};

enum class Outcome {
  built,
  needless,  // Somebody else has done it.
  busy,      // Somebody else is doing it.
  unsaved,   // It is in use, but in memory only.
  failed,
};

// Builds what the loader needs for the version, unless another thread or process does. Gives the
// version if it got a snapshot of its own; otherwise it has to be located again.
std::shared_ptr<HeldVersion> build_missing(GraphLoader& loader,
                                           std::optional<std::uint64_t> version, const Site& site);

// Replaces `old`, the snapshot in use, by one of the latest version.
Outcome replace_snapshot(GraphLoader& loader, const std::shared_ptr<const Snapshot>& old,
                         const Due& due, const Site& site);
// Tries again to save the snapshot in use.
Outcome save_snapshot(GraphLoader& loader, const Site& site);
// Puts a snapshot to use that somebody else has saved.
void swap_snapshot(GraphLoader& loader, const Site& site);

// Gives a held version a snapshot of its own, in memory.
Outcome build_for(HeldVersion& held, const Due& due, const Site& site);
// The same for a set of types on the snapshot `whole`. If it fails, that has to earn another try.
Outcome build_for(const Snapshot& whole, const std::shared_ptr<Subgraph>& subgraph, const Due& due,
                  const Site& site);
// A snapshot of a graph as it stands, which is never saved.
std::shared_ptr<const Snapshot> snapshot_of(StoredGraph graph, const IndexSettings& settings,
                                            BuildScope scope, Team& team, const Hooks& hooks);

// See Database::index(). A notice says if the saved index is flawed, unless that `is_expected`.
// `require_writable` is called if there is something to do.
bool build_complete(GraphLoader& loader, const IndexOptions& options, bool is_expected,
                    const std::function<void()>& require_writable, const Site& site);

}  // namespace gspdb
