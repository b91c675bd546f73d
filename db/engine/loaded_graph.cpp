#include "db/engine/loaded_graph.hpp"

#include <algorithm>
#include <cassert>

#include "db/query/planner.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// Replaying this many changes takes less than a tenth of a second, which no rebuild would repay.
constexpr std::uint64_t kChangesAlwaysReplayed = 500'000;
constexpr std::uint64_t kEdgesPerReplayedChange = 4;

constexpr std::size_t kReplayWindow = 2048;

}  // namespace

void LoadedGraph::replay(const storage::VersionRecord& target, const IdList& new_nodes,
                         std::span<const storage::Change> changes, Team& team, const Hooks& hooks) {
  ChangingGraph& changing = indexed.changing();
  Graph& graph = changing.graph();
  graph.set_nodes(static_cast<StoreNumber>(target.nodes), new_nodes);
  version = target;
  if (changes.empty()) return;

  Team alone;
  Team& workers = changes.size() > kReplayWindow ? team : alone;
  changing.expect_changes(changes.size(), workers);
  const std::size_t length = std::min(kReplayWindow, most_changes_in_a_window);
  Buffer<EdgeChange> window;
  for (std::size_t first = 0; first < changes.size(); first += length) {
    stop_if_interrupted(hooks);
    window.resize(std::min(length, changes.size() - first));
    for (Stamp stamp = 0; stamp < window.size(); ++stamp) {
      const storage::Change& change = changes[first + stamp];
      window[stamp] = {graph.node_of(storage::source_of(change.edge)),
                       graph.node_of(storage::target_of(change.edge)), stamp, change.after};
    }
    [[maybe_unused]] const std::span<const EffectiveChange> effective =
        changing.open_window(window, static_cast<Stamp>(window.size()), workers);
    // The store keeps only changes that had an effect.
    assert(effective.size() == window.size());
  }
  changing.close_window(workers);
  changes_applied += changes.size();
  indexed.meter().forget_loss();
  indexed.meter().record_replay(changes.size());
}

// A rebuild takes time for each node too, and nodes stay when their edges have gone.
bool outgrows_snapshot(std::uint64_t changes, const Snapshot& snapshot) {
  return changes >
         std::max({kChangesAlwaysReplayed, snapshot.graph.edge_count() / kEdgesPerReplayedChange,
                   std::uint64_t{snapshot.graph.node_count()}});
}

std::shared_ptr<const Snapshot> snapshot_of(const LoadedGraph& graph, BuildScope scope, Team& team,
                                            const Hooks& hooks, const storage::Origin& origin) {
  const IndexedGraph& indexed = graph.indexed;
  return build_snapshot(to_stored(indexed.graph()), origin, indexed.snapshot().settings, scope,
                        team, hooks);
}

std::shared_ptr<const Snapshot> try_renewal(LoadedGraph& graph, Team& team, const Hooks& hooks,
                                            const storage::Origin& origin) try {
  graph.indexed.meter().forget_loss();
  auto snapshot =
      snapshot_of(graph, scope_to_replace(graph.indexed.snapshot()), team, hooks, origin);
  snapshot->lost_work->is_renewal = true;
  return snapshot;
} catch (const std::bad_alloc&) {
  return nullptr;
}

}  // namespace gspdb
