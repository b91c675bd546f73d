// The sets of types that questions on one snapshot have asked for.
//
// At first a search reads the whole graph's lists, and looks up the types of each edge that it
// meets. A set that has cost enough in that way earns a snapshot of its own, in memory: the same
// nodes under the same numbers, with only the edges that count, and with its own indexes.
#pragma once

#include <atomic>
#include <map>
#include <memory>

#include "db/graph/type_filter.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

struct Snapshot;

// One set of types. Thread-safe.
class Subgraph {
 public:
  Subgraph(TypeChoice choice, const Graph& graph) : filter_(std::move(choice), graph) {}

  [[nodiscard]] const TypeFilter& filter() const { return filter_; }
  // Null until it has earned one, and again once that has made room for others.
  [[nodiscard]] std::shared_ptr<const Snapshot> snapshot() const {
    const Lock lock(mutex_);
    return snapshot_;
  }

  // Says that so many queries are about to do without that.
  void count_queries(std::size_t queries) { queries_ += queries; }
  [[nodiscard]] std::uint64_t queries() const { return queries_; }
  // What those have cost, in edges of a plain search.
  [[nodiscard]] std::uint64_t lost_work() const {
    constexpr std::uint64_t kWorkPerLookup = 12;
    constexpr std::uint64_t kWorkPerQuery = 50;
    return filter_.lookups() * kWorkPerLookup + queries_ * kWorkPerQuery;
  }
  void forget_loss() {
    filter_.forget_lookups();
    queries_ = 0;
  }

  // Only the thread for which the first returns true may build, until it calls the second.
  bool begin_building() { return !is_building_.exchange(true); }
  void end_building() { is_building_ = false; }

 private:
  friend class Subgraphs;

  TypeFilter filter_;
  std::atomic<std::uint64_t> queries_{0};
  std::atomic<std::uint64_t> last_use_{0};
  std::atomic<bool> is_building_{false};
  mutable Mutex mutex_;
  std::shared_ptr<const Snapshot> snapshot_ GSPDB_GUARDED_BY(mutex_);
};

// It keeps the accounts of some hundreds of sets and the snapshots of a few, and forgets those that
// were used longest ago. Thread-safe.
class Subgraphs {
 public:
  // `graph` is any on the snapshot.
  std::shared_ptr<Subgraph> find(const TypeChoice& choice, const Graph& graph);
  void note_use(Subgraph& subgraph) const {
    if (subgraph.last_use_ != clock_) subgraph.last_use_ = clock_.load();
  }
  void keep(const std::shared_ptr<Subgraph>& subgraph, std::shared_ptr<const Snapshot> snapshot);

 private:
  static constexpr std::size_t kMostAccounts = 256;
  static constexpr std::size_t kMostSnapshots = 8;

  std::atomic<std::uint64_t> clock_{0};  // It ticks whenever something is added.
  Mutex mutex_;
  std::map<TypeChoice, std::shared_ptr<Subgraph>> accounts_ GSPDB_GUARDED_BY(mutex_);
  std::vector<std::shared_ptr<Subgraph>> built_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
