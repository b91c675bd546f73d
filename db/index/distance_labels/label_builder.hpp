// Builds the labels of a snapshot: makes each node a hub in turn, the most important first.
//
// Their size depends on that order. It is found in stages, each of which samples the shortest paths
// that the hubs so far do not cover, and takes the nodes that lie on most of them. On a web graph
// that gives a sixth of the entries that an order by degree does, and on roads half of those that
// the hierarchy's separators do.
#pragma once

#include <numeric>
#include <vector>

#include "db/index/distance_labels/label_budget.hpp"
#include "db/index/distance_labels/labeller.hpp"
#include "db/index/distance_labels/path_sample.hpp"
#include "db/support/random.hpp"

namespace gspdb {

template <class Length>
class LabelBuilder {
 public:
  // All must outlive this.
  LabelBuilder(const BaseGraph& graph, const LabelBudget& budget, Team& team)
      : base_(graph),
        budget_(budget),
        team_(team),
        ranks_(Buffer<HubRank>::filled(graph.node_count(), kUnranked)),
        samplers_(team.size()) {
    // A shard is copied when it closes its gaps, so small ones need less memory.
    labels_.cover(graph.node_count(), std::max(16U, team.size()));
    labels_.populate();
  }

  // To be called once. Throws GaveUp when the budget is spent.
  SavedLabels<Length> build() {
    std::vector<Node> rest(ranks_.size());
    std::iota(rest.begin(), rest.end(), 0);
    Random random(0);
    random.shuffle(std::span(rest));
    for (std::size_t count = 2; count * kNodesPerSampledHub <= ranks_.size(); count *= kGrowth) {
      label(sample_paths(std::span(rest).first(kFewestRoots + count)).choose_hubs(count));
      std::erase_if(rest, [&](Node node) { return is_hub(node); });
      random.shuffle(std::span(rest));
    }
    // Ties stay shuffled. If a chain were labelled from one end, each label would have all of it.
    std::ranges::stable_sort(rest, std::greater(),
                             [&](Node node) { return degree_product(base_, node); });
    label(rest);
    samplers_.clear();
    SavedLabels<Length> saved = labels_.pack(team_);
    saved.ranks = std::move(ranks_);
    saved.hubs = std::move(hubs_);
    return saved;
  }

  // In edges of a plain search.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  static constexpr HubRank kUnranked = UINT32_MAX;
  // Each stage takes this many times the hubs of the last. Its trees are smaller by about as much,
  // so all stages cost about the same.
  static constexpr std::size_t kGrowth = 3;
  static constexpr std::size_t kFewestRoots = 6;
  // What is left after that stage adds little in any order.
  static constexpr std::size_t kNodesPerSampledHub = 8;

  struct alignas(64) Sampler {
    PrunedSearch<Length> search;
    PathTrees trees;
  };

  [[nodiscard]] bool is_hub(Node node) const { return ranks_[node] != kUnranked; }

  // Makes these nodes the next hubs.
  void label(std::span<const Node> nodes) {
    auto first = static_cast<HubRank>(hubs_.size());
    for (const Node node : nodes) {
      assert(!is_hub(node));
      ranks_[node] = static_cast<HubRank>(hubs_.size());
      hubs_.push_back(node);
    }
    std::vector<HubSearch<Length>> round;
    while (first != hubs_.size()) {
      const auto end = std::min<std::size_t>(end_of_round(first), hubs_.size());
      for (round.clear(); first != end; ++first) {
        for (const Side side : kSides) round.push_back({first, hubs_[first], side, {}});
      }
      work_ += labeller_.run_round(
          round, [&](Node node) { return ranks_[node]; }, team_);
      check_budget(first);
    }
  }

  // Grows a tree on each side of each root, or of as many as memory allows.
  PathSample sample_paths(std::span<const Node> roots) {
    const std::size_t most_vertices = std::min<std::size_t>(32 * ranks_.size(), UINT32_MAX / 8);
    std::size_t vertices = 0;
    for (std::size_t done = 0; done != roots.size() && vertices < most_vertices;) {
      const std::span<const Node> some =
          roots.subspan(done, std::min(roots.size() - done, done / 2 + 2));
      team_.for_ranges(2 * some.size(), 1 + some.size() / 64,
                       [&](std::size_t begin, std::size_t end, unsigned worker) {
                         for (std::size_t index = begin; index < end; ++index)
                           grow_tree(some[index / 2], kSides[index % 2], samplers_[worker]);
                       });
      done += some.size();
      vertices = 0;
      for (Sampler& sampler : samplers_) {
        vertices += sampler.trees.size();
        work_ += sampler.search.take_work();
      }
      check_budget(hubs_.size());
    }
    work_ += vertices * PathSample::kWorkPerVertex;
    PathTrees all;
    for (Sampler& sampler : samplers_) all.take_from(sampler.trees);
    return {std::move(all), base_};
  }

  void grow_tree(Node root, Side side, Sampler& sampler) const {
    const Arrival<Length> at_root{root, kNoNode, 0};
    sampler.search.run(graph_, labels_, root, side, {&at_root, 1},
                       [&](const Arrival<Length>& arrival) {
                         if (is_hub(arrival.node)) return false;
                         sampler.trees.add(arrival.node, arrival.from);
                         return true;
                       });
    sampler.trees.close_tree();
  }

  void check_budget(std::size_t hubs_done) const {
    budget_.check_size(labels_.added_entries() * kBytesPerEntry<Length> / ranks_.size());
    budget_.check_work(work_ / 2);  // What has been spent is lost if it stops.
    budget_.check_time({"distance labels", "nodes", hubs_done, ranks_.size()});
  }

  const BaseGraph& base_;
  const LabelBudget& budget_;
  Team& team_;
  const Supergraph graph_{base_};
  const SavedLabels<Length> none_;
  GrowingLabels<Length> labels_{none_};
  Labeller<Length> labeller_{graph_, labels_};
  Buffer<HubRank> ranks_;
  Buffer<Node> hubs_;
  std::vector<Sampler> samplers_;  // By worker.
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
