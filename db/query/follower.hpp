// A graph on a subgraph's snapshot, which follows the changes of the whole one. See subgraphs.hpp.
#pragma once

#include <memory>
#include <vector>

#include "db/query/indexed_graph.hpp"

namespace gspdb {

// Thread-safe, for as long as nobody changes the whole graph.
class Follower {
 public:
  explicit Follower(std::shared_ptr<const Snapshot> snapshot) : graph_(std::move(snapshot)) {}

  IndexedGraph& graph() { return graph_; }
  // Takes in the nodes and the changes of the whole graph, and has the same window open. After an
  // exception it is spoilt, and returns false.
  bool catch_up(const ChangingGraph& whole, const TypeFilter& types, Team& team);

 private:
  using Touches = std::span<const Bundles::Touch>;

  void take_settled(Touches touches, const ChangingGraph& whole, const TypeFilter& types,
                    Team& team);
  void take_open(Touches touches, const ChangingGraph& whole, const TypeFilter& types, Team& team);

  IndexedGraph graph_;
  Mutex mutex_;
  std::size_t taken_ GSPDB_GUARDED_BY(mutex_) = 0;    // Of the whole graph's touches.
  Moment window_start_ GSPDB_GUARDED_BY(mutex_) = 0;  // Of the whole graph, at that time.
  bool is_spoilt_ GSPDB_GUARDED_BY(mutex_) = false;
};

// The followers of one graph. Thread-safe in the same way.
class Followers {
 public:
  // One that has caught up, or null if the subgraph has no snapshot.
  std::shared_ptr<Follower> find(const std::shared_ptr<Subgraph>& subgraph,
                                 const ChangingGraph& whole, Team& team);

 private:
  struct Entry {
    std::shared_ptr<Subgraph> subgraph;
    std::shared_ptr<Follower> follower;
  };

  std::shared_ptr<Follower> find_or_add(const std::shared_ptr<Subgraph>& subgraph);

  Mutex mutex_;
  std::vector<Entry> entries_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
