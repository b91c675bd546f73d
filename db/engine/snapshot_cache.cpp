#include "db/engine/snapshot_cache.hpp"

#include <fmt/format.h>

#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"
#include "storage/failure.hpp"

namespace gspdb {

std::optional<std::string> FoundSnapshot::flaw(const storage::StoreReader& store) const {
  if (!damage.empty()) return "the saved index is damaged (" + damage + ")";
  if (!snapshot) return "there is no saved index";
  const storage::Origin& origin = snapshot->origin;
  if (origin.identity != store.header().identity) {
    return "the saved index belongs to another database";
  }
  if (!is_in_history(store, origin.version, origin.fingerprint)) {
    return "the saved index is stale (its version is not in this history)";
  }
  return std::nullopt;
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

SnapshotCache::SnapshotCache(std::filesystem::path path, bool may_write)
    : path_(std::move(path)), may_write_(may_write) {}

SnapshotCache::~SnapshotCache() {
  constexpr std::int64_t kWorthWriting = 100'000;
  if (!may_write_ || !has_file() || !found_.is_saved || is_withheld_) return;
  const std::int64_t lost = found_.snapshot->lost_work->total();
  if (lost - lost_before_ >= kWorthWriting) write_lost_work(path_, found_.snapshot->origin, lost);
}

FoundSnapshot SnapshotCache::find(const std::function<bool()>& may_defer) {
  const Lock lock(mutex_);
  const std::optional<storage::FileState> state = storage::FileState::of(path_);
  if (!state && seen_) {
    found_.is_saved = false;  // What is mapped outlives its name.
    found_.damage.clear();
    seen_ = state;
  } else if (state != seen_) {
    if (may_defer && found_.snapshot && !storage::is_verified(path_, *state) && may_defer())
      return found_;
    is_withheld_ = false;
    found_ = open_snapshot(
        path_, may_write_ ? storage::Verify::if_changed_then_record : storage::Verify::if_changed);
    seen_ = state;
    // A reader that cannot save would build a snapshot at every start, however little it asks.
    if (found_.snapshot && may_write_) {
      constexpr std::uint64_t kMostBelievable = std::uint64_t{1} << 56U;
      lost_before_ = static_cast<std::int64_t>(read_lost_work(path_, found_.snapshot->origin) %
                                               kMostBelievable);
      found_.snapshot->lost_work->otherwise = lost_before_;
    }
  }
  return found_;
}

std::shared_ptr<const Snapshot> SnapshotCache::save(const std::shared_ptr<const Snapshot>& snapshot,
                                                    storage::Pace pace, const Hooks& hooks) {
  if (!has_file()) return keep_in_memory(snapshot), snapshot;
  const auto progress = [&](std::uint64_t done, std::uint64_t total) {
    report_progress(hooks, {"saving the index", "bytes", done, total});
  };
  write_snapshot(path_, snapshot->to_content(), progress, pace);
  const FoundSnapshot mapped = find();
  const bool is_ours =
      mapped.snapshot && mapped.snapshot->origin.fingerprint == snapshot->origin.fingerprint;
  return is_ours ? mapped.snapshot : snapshot;
}

bool SnapshotCache::publish(std::shared_ptr<const Snapshot> snapshot, std::string_view reason,
                            storage::Pace pace, const Hooks& hooks) {
  std::string outcome = "in memory, as the database is read-only";
  if (may_write_) {
    try {
      const std::shared_ptr<const Snapshot> saved = save(snapshot, pace, hooks);
      saved->lost_work->is_renewal = snapshot->lost_work->is_renewal.load();
      give_notice(hooks, fmt::format("{}: built {}an index of version {}", reason,
                                     has_file() ? "and saved " : "", saved->origin.version));
      return true;
    } catch (const storage::Failure& failure) {
      outcome = fmt::format("in memory only: {}", failure.what());
      snapshot->lost_work->is_unsaved = true;
    }
  }
  keep_in_memory(std::move(snapshot));
  give_notice(hooks, fmt::format("{}: built an index {}", reason, outcome));
  return false;
}

void SnapshotCache::withhold_lost_work(const Snapshot& snapshot) {
  const Lock lock(mutex_);
  if (found_.snapshot.get() != &snapshot) return;
  is_withheld_ = true;
  if (std::exchange(lost_before_, 0) != 0) write_lost_work(path_, snapshot.origin, 0);
}

void SnapshotCache::pass_on_lost_work() {
  const Lock lock(mutex_);
  is_withheld_ = false;
}

// Later calls of find() give this one, until the file changes.
void SnapshotCache::keep_in_memory(std::shared_ptr<const Snapshot> snapshot) {
  const Lock lock(mutex_);
  seen_ = storage::FileState::of(path_);
  found_ = {std::move(snapshot), !has_file()};
}

}  // namespace gspdb
