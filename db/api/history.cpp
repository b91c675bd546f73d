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

Timeline timeline_of_pairs(const storage::StoreReader& store, const TypeChoice& types,
                           const Hooks& hooks) {
  const storage::VersionRecord latest = store.latest();
  if (latest.tags == 0) return {store, latest.version, Timeline::Scope::all_edges, hooks};
  const TagList tags = store.tags(0, latest.tags);
  std::vector<bool> counts(tags.size());
  for (std::size_t tag = 0; tag < tags.size(); ++tag) counts[tag] = types.admits(tags[tag].type);
  return {store, latest.version, counts, hooks};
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
  return narrowed_history(from, to, {.hops = options.hops, .threads = options.threads});
}

std::vector<DistanceChange> Database::narrowed_history(const NodeId& from, const NodeId& to,
                                                       const PathOptions& options) const {
  if (options.max || options.reverse || options.ignore_direction || !options.avoid.empty() ||
      !options.avoid_edges.empty())
    throw Error(ErrorCode::invalid_argument, "a history can be narrowed only to some types");
  return guarded([&] {
    std::vector<DistanceChange> changes;
    const NodeId* unknown = nullptr;
    impl().directory().read([&](const storage::StoreReader& store) {
      if (chooses_types(options)) require_types(options, store.features(), store.type_names());
      IdList ids = store.nodes(0, store.latest().nodes);
      DistanceQuestion question{number_in(ids, from), number_in(ids, to), std::move(ids),
                                store.weighted() && !options.hops};
      unknown = question.source == kNoNode ? &from : question.target == kNoNode ? &to : nullptr;
      if (unknown != nullptr) return;
      const Hooks& hooks = impl().hooks();
      Team team(impl().context()->executor, options.threads);
      for (const auto [version, distance] :
           from == to ? steps_of_node(store, question.source)
                      : trace_distance(timeline_of_pairs(store, TypeChoice::of(options), hooks),
                                       std::move(question), team, hooks)) {
        changes.push_back({Version(version), store.version(version).as_of(),
                           distance == kAbsent ? std::nullopt : std::optional(distance)});
      }
    });
    if (unknown == nullptr) return changes;
    view().require_node(*unknown);               // It has the suggestions.
    return narrowed_history(from, to, options);  // The node has been added meanwhile.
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
      const TagList tags = store.tags(0, store.latest().tags);
      std::vector<storage::Change> changes = store.changes(from.number(), to.number());
      storage::keep_net_changes(changes);
      InterruptionPoll poll(impl().hooks());
      for (const storage::Change& change : changes) {
        poll.step();
        const TagText tag = stored_tag(store, tags, change.tag);
        EdgeInfo edge{id_of(storage::source_of(change.edge)),
                      id_of(storage::target_of(change.edge)), std::string(tag.type),
                      key_id(tag.key, store.features())};
        if (change.adds() && store.weighted()) edge.weight = change.after;
        change.adds() ? batch.add_edge(std::move(edge)) : batch.remove_edges(std::move(edge));
      }
    });
    return batch;
  });
}

}  // namespace gspdb
