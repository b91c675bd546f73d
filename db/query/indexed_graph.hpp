// A graph that changes, with the indexes of its snapshot following it.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "db/graph/changing_graph.hpp"
#include "db/index/snapshot.hpp"
#include "db/query/work_meter.hpp"

namespace gspdb {

class Followers;

// How the next queries are to be answered, and how many they are.
struct Demand {
  Strategy strategy = Strategy::automatic;
  std::size_t queries = 1;
  // Whether paths count hops, and most of the queries do. Unlike the lens, this leaves those for a
  // cost as they are.
  bool hops = false;
  Lens lens;
  // Whether upkeep that would keep them waiting can be left to IndexedGraph::tend().
  bool has_background = false;
};

// A graph with the indexes that its queries may consult. Valid until the graph changes.
struct PreparedGraph {
  struct Use {
    const LiveIndex* index;
    Validity validity;
    unsigned rank;  // See consulting_order().
    Turn turn;
    std::optional<Metric> metric;
  };

  [[nodiscard]] const Graph& graph() const { return changing.graph(); }
  [[nodiscard]] GraphView view() const { return {graph(), kLatest, demand.lens}; }
  [[nodiscard]] std::span<const Use> indexes() const { return {uses.data(), use_count}; }

  const ChangingGraph& changing;
  Demand demand;
  const Plan& plan;
  WorkMeter& meter;
  const LiveIndex* answering = nullptr;  // If one of the indexes will leave few queries to others.
  std::size_t use_count = 0;
  std::array<Use, kMostIndexes> uses;
};

// Many threads may call prepare() and the const members at once, while none changes the graph.
class IndexedGraph {
 public:
  explicit IndexedGraph(std::shared_ptr<const Snapshot> snapshot);
  IndexedGraph(const IndexedGraph&) = delete;
  IndexedGraph& operator=(const IndexedGraph&) = delete;
  ~IndexedGraph();

  [[nodiscard]] const Snapshot& snapshot() const { return *snapshot_; }
  [[nodiscard]] const std::shared_ptr<const Snapshot>& shared_snapshot() const { return snapshot_; }
  [[nodiscard]] const Graph& graph() const { return changing_.graph(); }
  ChangingGraph& changing() { return changing_; }
  WorkMeter& meter() { return meter_; }
  // As LiveIndex::most_changes_in_window(), for all indexes.
  [[nodiscard]] std::size_t most_changes_in_window() const;

  // Lets each index catch up with the changes, as far as the demand makes that worthwhile.
  PreparedGraph prepare(const Demand& demand, Team& team);

  // Whether that has left some upkeep for tend().
  [[nodiscard]] bool wants_tending() const { return wanted_tending_ != 0; }
  // Does that upkeep, and what ordinary queries would need, while others go on querying. It is for
  // the background, and for a graph with no open window.
  void tend(Team& team);

  // Only with types: the graphs that follow this one with some of them.
  Followers& followers() { return *followers_; }

  // Null if the snapshot does not have the index of this rank.
  LiveIndex* index(unsigned rank) { return indexes_[rank].index.get(); }

 private:
  struct FollowingIndex {
    const IndexType* type;
    std::unique_ptr<LiveIndex> index;
  };

  [[nodiscard]] std::uint64_t most_upkeep(const Demand& demand, std::uint64_t plain_work) const;
  void merge_lists_if_it_pays(const Upcoming& upcoming);
  void catch_up(Upcoming upcoming, PreparedGraph& prepared);

  std::shared_ptr<const Snapshot> snapshot_;
  ChangingGraph changing_;
  WorkMeter meter_;
  std::atomic<bool> has_merged_lists_{false};
  std::atomic<unsigned> wanted_tending_{0};  // A bit for each way to measure paths.
  std::atomic<std::size_t> changes_when_tended_{0};
  std::uint64_t upkeep_in_call_;  // What a call may spend on one index, however little it asks.
  std::vector<FollowingIndex> indexes_;  // By rank.
  std::unique_ptr<Followers> followers_;
};

}  // namespace gspdb
