#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <vector>

#include "db/engine/graph_pool.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// What the Views of one version share. Its place changes when a newer snapshot can serve it, and
// its nodes then have other numbers. Thread-safe.
class HeldVersion {
 public:
  explicit HeldVersion(std::shared_ptr<const Place> place)
      : version_(place->mark.version),
        is_named_(place->pool->snapshot()->graph.named),
        features_(place->pool->snapshot()->graph.features),
        place_(std::move(place)) {}

  [[nodiscard]] const storage::VersionRecord& version() const { return version_; }
  [[nodiscard]] bool is_named() const { return is_named_; }
  [[nodiscard]] Features features() const { return features_; }

  [[nodiscard]] std::shared_ptr<const Place> place() const {
    const Lock lock(mutex_);
    return place_;
  }
  void move_to(std::shared_ptr<const Place> place) {
    assert(place->mark.is(version_));
    const Lock lock(mutex_);
    place_.swap(place);  // The old one may be the last of its pool, and is freed after the lock.
  }

  // This version on a snapshot of its own, whose components are therefore exact. `build()` gives
  // that snapshot, unless there is one already.
  template <class Build>
  std::shared_ptr<HeldVersion> exact(const Build& build) {
    const Lock lock(building_);
    if (exact_) return exact_;
    const std::shared_ptr<GraphPool> pool = place()->pool;
    auto own = pool->trail().root().is(version_) ? pool->snapshot() : build();
    return exact_ = std::make_shared<HeldVersion>(GraphPool::start(std::move(own), version_));
  }

 private:
  const storage::VersionRecord version_;
  const bool is_named_;
  const Features features_;
  mutable Mutex mutex_;
  std::shared_ptr<const Place> place_ GSPDB_GUARDED_BY(mutex_);
  Mutex building_;
  std::shared_ptr<HeldVersion> exact_ GSPDB_GUARDED_BY(building_);
};

// Knows the versions that are held, and keeps none of them alive. Thread-safe.
class HeldVersions {
 public:
  // Null if it is not held.
  std::shared_ptr<HeldVersion> find(const storage::VersionRecord& version) const {
    const Lock lock(mutex_);
    const auto found = known_.find({version.version, version.fingerprint});
    return found == known_.end() ? nullptr : found->second.lock();
  }

  // If the version is held already, that stays where it is.
  std::shared_ptr<HeldVersion> hold(std::shared_ptr<const Place> place) {
    const Lock lock(mutex_);
    if (known_.size() >= next_sweep_) {
      std::erase_if(known_, [](const auto& entry) { return entry.second.expired(); });
      next_sweep_ = 2 * known_.size() + 8;
    }
    const storage::VersionRecord& version = place->mark.version;
    std::weak_ptr<HeldVersion>& known = known_[{version.version, version.fingerprint}];
    std::shared_ptr<HeldVersion> held = known.lock();
    if (!held) known = held = std::make_shared<HeldVersion>(std::move(place));
    return held;
  }

  // The newest first.
  [[nodiscard]] std::vector<std::shared_ptr<HeldVersion>> all() const {
    std::vector<std::shared_ptr<HeldVersion>> all;
    const Lock lock(mutex_);
    for (const auto& [key, entry] : known_) {
      if (auto held = entry.lock()) all.push_back(std::move(held));
    }
    std::ranges::reverse(all);
    return all;
  }

 private:
  using Key = std::pair<std::uint64_t, std::uint64_t>;  // The number and the fingerprint.

  mutable Mutex mutex_;
  std::map<Key, std::weak_ptr<HeldVersion>> known_ GSPDB_GUARDED_BY(mutex_);
  std::size_t next_sweep_ GSPDB_GUARDED_BY(mutex_) = 0;
};

}  // namespace gspdb
