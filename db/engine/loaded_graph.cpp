#include "db/engine/loaded_graph.hpp"

#include <algorithm>
#include <cassert>

#include "db/support/hooks.hpp"

namespace gspdb {

void LoadedGraph::replay(const ChangeTrail& trail, const Mark& from, const Mark& to, Team& team,
                         const Hooks& hooks) {
  constexpr std::size_t kReplayWindow = 2048;
  assert(from.is(version));
  ChangingGraph& changing = indexed.changing();
  Graph& graph = changing.graph();
  version = to.version;
  graph.set_nodes(static_cast<StoreNumber>(version.nodes),
                  trail.nodes(graph.node_limit(), std::max(from.most_nodes, to.most_nodes)));
  const bool is_tagged = graph.features().tagged();
  if (is_tagged) graph.bundles().tags().learn(trail.tags_from(graph.tags().stored_count()));
  ChangeTrail::Route route = ChangeTrail::route(from, to);
  const std::uint64_t count = route.size();
  if (count == 0) return;

  Team alone;
  Team& workers = count > kReplayWindow ? team : alone;
  changing.expect_changes(count, workers);
  std::vector<storage::Change> changes;
  Buffer<EdgeChange> window;
  Buffer<Tag> tags;
  while (route.size() != 0) {
    stop_if_interrupted(hooks);
    trail.take(route, std::min(kReplayWindow, most_changes_in_a_window), changes);
    window.resize(changes.size());
    tags.clear();
    for (Stamp stamp = 0; stamp < window.size(); ++stamp) {
      const storage::Change& change = changes[stamp];
      window[stamp] = {graph.node_of(storage::source_of(change.edge)),
                       graph.node_of(storage::target_of(change.edge)), stamp, change.after};
      if (is_tagged) tags.push_back(graph.tags().of_stored(change.tag));
    }
    [[maybe_unused]] const std::size_t effective =
        changing.pass_window(window, static_cast<Stamp>(window.size()), workers, tags);
    // The store keeps only changes that had an effect.
    assert(effective == window.size());
  }
  indexed.meter().forget_loss();
  if (changes_applied == 0) indexed.meter().record_replay(count);
  changes_applied += count;
}

}  // namespace gspdb
