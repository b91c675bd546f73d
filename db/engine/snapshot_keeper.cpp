#include "db/engine/snapshot_keeper.hpp"

#include "db/support/hooks.hpp"
#include "storage/failure.hpp"

namespace gspdb {

std::string FoundSnapshot::flaw(const storage::StoreReader& store) const {
  if (!damage.empty()) return "the saved index is damaged (" + damage + ")";
  if (!snapshot) return "there is no saved index";
  const storage::Origin& origin = snapshot->origin;
  if (origin.identity != store.header().identity) {
    return "the saved index belongs to another database";
  }
  if (!store.retains(origin.version) ||
      store.version(origin.version).fingerprint != origin.fingerprint) {
    return "the saved index is stale (its version is not in this history)";
  }
  return {};
}

FoundSnapshot open_snapshot(const std::filesystem::path& path, storage::Verify verify) {
  try {
    return {std::make_shared<const Snapshot>(Snapshot::from_content(read_snapshot(path, verify))),
            true};
  } catch (const storage::Failure& failure) {
    if (failure.cause() == storage::Cause::out_of_memory) throw;
    if (failure.cause() == storage::Cause::not_found) return {};
    return {.damage = failure.what()};
  }
}

SnapshotKeeper::SnapshotKeeper(std::filesystem::path path, bool may_write)
    : path_(std::move(path)), may_write_(may_write) {}

FoundSnapshot SnapshotKeeper::find() {
  const std::lock_guard lock(mutex_);
  const std::optional<storage::FileState> state = storage::FileState::of(path_);
  if (!state && seen_) {
    found_.is_saved = false;  // What is mapped outlives its name.
    found_.damage.clear();
    seen_ = state;
  } else if (state != seen_) {
    found_ = open_snapshot(
        path_, may_write_ ? storage::Verify::if_changed_then_record : storage::Verify::if_changed);
    seen_ = state;
  }
  return found_;
}

std::shared_ptr<const Snapshot> SnapshotKeeper::save(
    const std::shared_ptr<const Snapshot>& snapshot, const Hooks& hooks) {
  write_snapshot(path_, snapshot->to_content(), [&](std::uint64_t done, std::uint64_t total) {
    report_progress(hooks, {"saving the index", "bytes", done, total});
  });
  const FoundSnapshot mapped = find();
  const bool is_ours =
      mapped.snapshot && mapped.snapshot->origin.fingerprint == snapshot->origin.fingerprint;
  return is_ours ? mapped.snapshot : snapshot;
}

void SnapshotKeeper::keep_in_memory(std::shared_ptr<const Snapshot> snapshot) {
  const std::lock_guard lock(mutex_);
  seen_ = storage::FileState::of(path_);
  found_ = {std::move(snapshot)};
}

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version) {
  return {store.header().identity, version, store.version(version).fingerprint};
}

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks) {
  const storage::VersionRecord record = store.version(version);
  StoredGraph graph{store.nodes(0, record.nodes), Buffer<Position>(record.nodes + 1)};
  graph.targets.reserve(record.edges);
  store.edges(version, [&](std::span<const storage::EdgeKey> edges) {
    report_progress(hooks, {"reading the store", "edges", graph.targets.size(), record.edges});
    StoreNumber* next = graph.targets.extend(edges.size());
    for (const storage::EdgeKey edge : edges) {
      ++graph.offsets[storage::source_of(edge)];
      *next++ = storage::target_of(edge);
    }
  });
  counts_to_offsets(graph.offsets);
  return graph;
}

}  // namespace gspdb
