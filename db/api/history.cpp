// The members of Database that read across versions.
#include <gspdb/database.hpp>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/engine/stored_versions.hpp"
#include "db/history/distance_history.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// kNoNode if the id has none.
StoreNumber number_in(const IdList& ids, const NodeId& id) {
  for (StoreNumber number = 0; number < ids.size(); ++number) {
    if (ids.named ? ids.name(number) == id.name() : ids.values[number] == id.integer())
      return number;
  }
  return kNoNode;
}

// A node's distance from itself is 0 as soon as it exists.
std::vector<DistanceStep> steps_of_node(const storage::StoreReader& store, StoreNumber node) {
  const std::uint64_t oldest = store.header().oldest_version;
  const std::uint64_t made = first_version_where(
      store, oldest, store.header().version + 1,
      [&](const storage::VersionRecord& version) { return node < version.nodes; });
  if (made == oldest) return {{oldest, 0}};
  return {{oldest, kAbsent}, {made, 0}};
}

}  // namespace

Version Database::version_at(Time time) const {
  return guarded([&] {
    Version version;
    impl().directory().read(
        [&](const storage::StoreReader& store) { version = Version(version_as_of(store, time)); });
    return version;
  });
}

std::vector<DistanceChange> Database::history(const NodeId& from, const NodeId& to,
                                              const QueryOptions& options) const {
  return guarded([&] {
    std::vector<DistanceChange> changes;
    const NodeId* unknown = nullptr;
    impl().directory().read([&](const storage::StoreReader& store) {
      IdList ids = store.nodes(0, store.latest().nodes);
      DistanceQuestion question{number_in(ids, from), number_in(ids, to), std::move(ids),
                                store.weighted() && !options.hops};
      unknown = question.source == kNoNode ? &from : question.target == kNoNode ? &to : nullptr;
      if (unknown != nullptr) return;
      const Hooks& hooks = impl().hooks();
      Team team(impl().context()->executor, options.threads);
      for (const auto [version, distance] :
           from == to ? steps_of_node(store, question.source)
                      : trace_distance(Timeline(store, store.header().version,
                                                Timeline::Scope::all_edges, hooks),
                                       std::move(question), team, hooks)) {
        changes.push_back({Version(version), store.version(version).as_of(),
                           distance == kAbsent ? std::nullopt : std::optional(distance)});
      }
    });
    if (unknown == nullptr) return changes;
    view().require_node(*unknown);      // It has the suggestions.
    return history(from, to, options);  // The node has been added meanwhile.
  });
}

WriteBatch Database::diff(Version from, Version to) const {
  return guarded([&] {
    WriteBatch batch;
    impl().directory().read([&](const storage::StoreReader& store) {
      for (const Version version : {from, to}) require_retained(store, version.number());
      const IdList ids = store.nodes(0, store.latest().nodes);
      const auto id_of = [&](StoreNumber node) {
        if (node >= ids.size()) store.transaction().fail_damaged("an edge has no node");
        return ids.named ? NodeId(ids.name(node)) : NodeId(ids.values[node]);
      };
      std::vector<storage::Change> changes = store.changes(from.number(), to.number());
      storage::keep_net_changes(changes);
      InterruptionPoll poll(impl().hooks());
      for (const storage::Change& change : changes) {
        poll.step();
        NodeId source = id_of(storage::source_of(change.edge));
        NodeId target = id_of(storage::target_of(change.edge));
        if (!change.adds()) {
          batch.remove_edge(std::move(source), std::move(target));
        } else if (store.weighted()) {
          batch.add_edge(std::move(source), std::move(target), change.after);
        } else {
          batch.add_edge(std::move(source), std::move(target));
        }
      }
    });
    return batch;
  });
}

}  // namespace gspdb
