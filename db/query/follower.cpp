#include "db/query/follower.hpp"

namespace gspdb {

// Each pair gets the weight that it had when the open window began, once, however often it changed.
void Follower::take_settled(Touches touches, const ChangingGraph& whole, const TypeFilter& types,
                            Team& team) {
  const Graph& graph = whole.graph();
  Buffer<EdgeChange> changes;
  FlatMap seen;
  for (const auto& [ends, tag, moment] : touches) {
    if (!types.admits(graph.tags(), tag) ||
        std::exchange(seen[storage::edge_key(ends.source, ends.target)], 1) != 0)
      continue;
    changes.push_back(
        {ends.source, ends.target, 0, types.weight(graph, whole.moment(0) - 1, ends)});
  }
  ChangingGraph& own = graph_.changing();
  own.expect_changes(changes.size(), team);
  for (std::span<const EdgeChange> rest = changes; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), most_changes_in_a_window);
    own.pass_window(rest.first(count), 1, team);
    rest = rest.subspan(count);
  }
}

void Follower::take_open(Touches touches, const ChangingGraph& whole, const TypeFilter& types,
                         Team& team) {
  const Graph& graph = whole.graph();
  Buffer<EdgeChange> changes;
  for (const auto& [ends, tag, moment] : touches) {
    if (!types.admits(graph.tags(), tag)) continue;
    changes.push_back(
        {ends.source, ends.target, whole.stamp_of(moment), types.weight(graph, moment, ends)});
  }
  if (!changes.empty())
    graph_.changing().open_window(changes, whole.stamp_of(whole.window_end()), team);
}

// While threads share the whole graph it stays as it is. So only the first of them finds anything
// to do here, and the others wait for that before they read.
bool Follower::catch_up(const ChangingGraph& whole, const TypeFilter& types, Team& team) {
  const Lock lock(mutex_);
  if (std::exchange(is_spoilt_, true)) return false;
  const Graph& source = whole.graph();
  ChangingGraph& own = graph_.changing();
  if (Graph& graph = own.graph();
      graph.node_count() != source.node_count() || graph.node_limit() != source.node_limit())
    graph.set_nodes(source.node_count(), source.ids(graph.node_limit(), source.node_limit()));
  if (std::exchange(window_start_, whole.moment(0)) != whole.moment(0) && own.has_open_window())
    own.close_window(team);
  const Touches all = source.bundles().touches();
  if (const Touches touches = all.subspan(std::exchange(taken_, all.size())); !touches.empty()) {
    const std::size_t settled =
        std::ranges::lower_bound(touches, whole.moment(0), {}, &Bundles::Touch::moment) -
        touches.begin();
    take_settled(touches.first(settled), whole, types, team);
    take_open(touches.subspan(settled), whole, types, team);
  }
  is_spoilt_ = false;
  return true;
}

std::shared_ptr<Follower> Followers::find_or_add(const std::shared_ptr<Subgraph>& subgraph) {
  std::shared_ptr<const Snapshot> snapshot = subgraph->snapshot();
  if (!snapshot) return nullptr;
  const Lock lock(mutex_);
  for (const Entry& entry : entries_) {
    if (entry.follower->graph().shared_snapshot() == snapshot) return entry.follower;
  }
  std::erase_if(entries_, [](const Entry& entry) {
    return entry.follower->graph().shared_snapshot() != entry.subgraph->snapshot();
  });
  entries_.push_back({subgraph, std::make_shared<Follower>(std::move(snapshot))});
  return entries_.back().follower;
}

std::shared_ptr<Follower> Followers::find(const std::shared_ptr<Subgraph>& subgraph,
                                          const ChangingGraph& whole, Team& team) {
  std::shared_ptr<Follower> follower = find_or_add(subgraph);
  if (!follower || follower->catch_up(whole, subgraph->filter(), team)) return follower;
  const Lock lock(mutex_);
  std::erase_if(entries_, [&](const Entry& entry) { return entry.follower == follower; });
  return nullptr;
}

}  // namespace gspdb
