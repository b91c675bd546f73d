// Runs the pruned searches of many hubs on all threads, and enters what they find in the labels.
// Building and repairing differ only in where those searches start: at the hub, or at the far ends
// of new edges (Akiba, Iwata and Yoshida, WWW 2014).
//
// The searches of one round read the labels as they were before it. They therefore do not prune
// each other, which costs a few needless entries but no answer, and makes the result the same on
// any number of threads. A round has hubs of about the same rank, so that the loss stays small.
#pragma once

#include <vector>

#include "db/index/distance_labels/pruned_search.hpp"

namespace gspdb {

// One pruned search that is to be run.
template <class Length>
struct HubSearch {
  HubRank hub;
  Node node;  // Of the hub.
  Side side;
  std::span<const Arrival<Length>> seeds;  // In order of length. With none, it starts at the hub.
};

// The round that starts with this hub ends before the one that is returned.
constexpr HubRank end_of_round(HubRank first) {
  constexpr HubRank kMostHubs = 2048;
  return first + std::min(first / 16 + 1, kMostHubs);
}

template <class Length>
class Labeller {
 public:
  // Both must outlive this.
  Labeller(const Supergraph& graph, GrowingLabels<Length>& labels)
      : graph_(graph), labels_(labels) {}

  // `rank_of(node)` is asked from all threads. Returns the work, in edges of a plain search.
  template <class RankOf>
  std::uint64_t run_round(std::span<const HubSearch<Length>> searches, const RankOf& rank_of,
                          Team& team) {
    workers_.resize(std::max<std::size_t>(workers_.size(), team.size()));
    for (Worker& worker : workers_) worker.found.resize(labels_.shard_count());
    const std::size_t grain = 1 + searches.size() / (std::size_t{32} * team.size());
    team.for_ranges(searches.size(), grain,
                    [&](std::size_t begin, std::size_t end, unsigned worker) {
                      for (const HubSearch<Length>& search : searches.subspan(begin, end - begin))
                        run(search, rank_of, workers_[worker]);
                    });
    std::uint64_t work = 0;
    for (Worker& worker : workers_) work += worker.search.take_work();
    return work + kWorkPerEntry * enter_found(team);
  }

 private:
  using Labels = GrowingLabels<Length>;
  static constexpr std::uint64_t kWorkPerEntry = 16;
  static constexpr std::size_t kFewEntries = 64;

  struct alignas(64) Found : Buffer<NewEntry<Length>> {};
  struct alignas(64) Worker {
    PrunedSearch<Length> search;
    std::vector<Found> found;  // By shard.
  };

  // A path through a more important node is that node's to cover.
  template <class RankOf>
  void run(const HubSearch<Length>& search, const RankOf& rank_of, Worker& worker) const {
    const Arrival<Length> at_hub{search.node, kNoNode, 0};
    worker.search.run(
        graph_, labels_, search.node, search.side,
        search.seeds.empty() ? std::span(&at_hub, 1) : search.seeds,
        [&](const Arrival<Length>& arrival) {
          if (rank_of(arrival.node) < search.hub) return false;
          worker.found[labels_.shard_of(arrival.node, opposite(search.side))].push_back(
              {arrival.node, arrival.from, search.hub, arrival.length});
          return true;
        });
  }

  // Returns how many entries there were.
  std::size_t enter_found(Team& team) {
    std::size_t count = 0;
    for (const Worker& worker : workers_) {
      for (const auto& found : worker.found) count += found.size();
    }
    const std::size_t shards = labels_.shard_count();
    team.for_ranges(shards, count < kFewEntries ? shards : 1,
                    [&](std::size_t begin, std::size_t end, unsigned) {
                      for (std::size_t shard = begin; shard < end; ++shard) enter_shard(shard);
                    });
    return count;
  }
  void enter_shard(std::size_t shard) {
    for (Worker& worker : workers_) {
      if (worker.found[shard].empty()) continue;
      labels_.add(shard, worker.found[shard]);
      worker.found[shard].clear();
    }
  }

  const Supergraph& graph_;
  Labels& labels_;
  std::vector<Worker> workers_;
};

}  // namespace gspdb
