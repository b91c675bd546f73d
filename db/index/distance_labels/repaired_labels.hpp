// Keeps the labels exact for the supergraph, as that gains edges and lighter weights.
//
// A new edge offers each hub that reaches its source a way to its target, and the other way round.
// Those hubs' pruned searches go on from there. An entry that this makes needless stays, and does
// no harm, since it is the length of a path in the supergraph.
#pragma once

#include <tuple>
#include <vector>

#include "db/graph/changing_graph.hpp"
#include "db/index/distance_labels/labeller.hpp"

namespace gspdb {

// One thread may change it, while none reads it. After an exception it must not be used.
template <class Length>
class RepairedLabels {
 public:
  // Both must outlive this.
  RepairedLabels(const SavedLabels<Length>& saved, const BaseGraph& base)
      : saved_(saved), graph_(base), labels_(saved) {}

  // Not while is_unfinished().
  [[nodiscard]] const GrowingLabels<Length>& labels() const { return labels_; }
  // From this moment on, the supergraph has a weight that was rounded down.
  [[nodiscard]] Moment first_rounding() const { return first_rounding_; }

  // Begins to take in these insertions or new weights. This and go_on() return their work.
  std::uint64_t begin(const Graph& graph, std::span<const PastChange> changes, Team& team) {
    assert(!is_unfinished());
    graph_.cover(graph.node_limit());
    labels_.cover(graph.node_limit(), team.size());
    changes_ += changes.size();
    if (changes_ * kNodesPerChange > graph.node_limit()) labels_.populate();
    std::vector<Gain> gains;
    for (const auto& [source, target, moment] : changes) {
      // No query will see an edge or a weight that has gone again before the open window.
      const Weight weight = graph.weight(source, target, {0, kLatest});
      if (source == target || weight == kAbsent) continue;
      if (rounded_down<Length>(weight) != weight)
        first_rounding_ = std::min(first_rounding_, moment);
      graph_.lower({source, target}, weight);
      for (const Node end : {source, target}) give_own_entries(end);
      gains.push_back({{source, target}, rounded_down<Length>(weight)});
    }
    find_seeds(gains, team);
    return changes.size() * kWorkPerGain + seeds_.size() * kWorkPerSeed;
  }
  [[nodiscard]] bool is_unfinished() const { return done_ != searches_.size(); }
  // Runs one round of the searches.
  std::uint64_t go_on(Team& team) {
    const std::span<const HubSearch<Length>> rest = std::span(searches_).subspan(done_);
    const auto end =
        std::ranges::lower_bound(rest, end_of_round(rest[0].hub), {}, &HubSearch<Length>::hub);
    done_ += end - rest.begin();
    return labeller_.run_round(
        {rest.begin(), end}, [&](Node node) { return saved_.rank_of(node); }, team);
  }

 private:
  // With fewer nodes for each change, the searches come to most pages of the labels' places.
  static constexpr std::size_t kNodesPerChange = 16384;
  static constexpr std::uint64_t kWorkPerGain = 400;
  static constexpr std::uint64_t kWorkPerSeed = 25;

  struct Gain {
    Query edge;
    Length weight;
  };
  struct Seed {
    [[nodiscard]] auto key() const {
      return std::tuple(hub, side, arrival.length, arrival.node, arrival.from);
    }

    HubRank hub;
    Side side;
    Arrival<Length> arrival;
  };

  // A new node gets its labels with its first edge.
  void give_own_entries(Node node) {
    if (node < saved_.node_count() || labels_.has_grown(node, kForward)) return;
    const NewEntry<Length> own{node, kNoNode, saved_.rank_of(node), 0};
    for (const Side side : kSides) labels_.add(labels_.shard_of(node, side), {&own, 1});
  }

  // The two ends mostly have the same hubs, and then the labels tell at once that nothing is
  // gained.
  void add_seeds(const Gain& gain, Side side, std::vector<Seed>& seeds) const {
    const auto [near, far] = gain.edge.turned(side);
    const auto known = labels_.of(far, opposite(side)).entries;
    const HubRank rank_of_far = saved_.rank_of(far);
    auto same = known.begin();
    for (const LabelEntry<Length> entry : labels_.of(near, opposite(side)).entries) {
      if (entry.hub >= rank_of_far) break;
      const Length length = capped_sum(entry.length, gain.weight);
      while (same != known.end() && same->hub < entry.hub) ++same;
      if (same == known.end() || same->hub != entry.hub || same->length > length)
        seeds.push_back({entry.hub, side, {far, near, length}});
    }
  }

  void find_seeds(std::span<const Gain> gains, Team& team) {
    constexpr std::size_t kGrain = 32;
    std::vector<std::vector<Seed>> parts(gains.size() / kGrain + 1);
    team.for_ranges(gains.size(), kGrain, [&](std::size_t begin, std::size_t end, unsigned) {
      for (const Gain& gain : gains.subspan(begin, end - begin)) {
        for (const Side side : kSides) add_seeds(gain, side, parts[begin / kGrain]);
      }
    });
    std::vector<Seed> seeds;
    for (const std::vector<Seed>& part : parts) seeds.insert(seeds.end(), part.begin(), part.end());
    std::ranges::sort(seeds, {}, &Seed::key);
    plan_searches(seeds);
  }

  // One for each hub and side.
  void plan_searches(std::span<const Seed> seeds) {
    seeds_.resize(seeds.size());
    searches_.clear();
    done_ = 0;
    for (std::size_t first = 0, end = 0; first != seeds.size(); first = end) {
      const Seed& seed = seeds[first];
      for (; end != seeds.size() && seeds[end].hub == seed.hub && seeds[end].side == seed.side;
           ++end)
        seeds_[end] = seeds[end].arrival;
      searches_.push_back({seed.hub, saved_.node_of(seed.hub), seed.side,
                           std::span(seeds_).subspan(first, end - first)});
    }
  }

  const SavedLabels<Length>& saved_;
  Supergraph graph_;
  GrowingLabels<Length> labels_;
  Labeller<Length> labeller_{graph_, labels_};
  Moment first_rounding_ = kForever;
  std::size_t changes_ = 0;

  std::vector<Arrival<Length>> seeds_;
  std::vector<HubSearch<Length>> searches_;  // In order of rank.
  std::size_t done_ = 0;
};

}  // namespace gspdb
