#include "db/index/distance_labels/distance_labels.hpp"

#include <algorithm>
#include <deque>
#include <vector>

#include "db/index/distance_labels/contraction.hpp"
#include "db/support/counting_sort.hpp"

namespace gspdb {
namespace {

constexpr std::uint32_t kNarrowLimit = 1U << 16U;

struct Entry {
  std::uint32_t hub;
  Distance distance;
};

// One thread's scratch space, and the labels that it has made.
struct alignas(64) Worker {
  std::span<const Entry> keep_label() {
    constexpr std::size_t kBlockEntries = (std::size_t{1} << 20) - 8;
    if (blocks.empty() || blocks.back().size() + label.size() > kBlockEntries) {
      blocks.emplace_back().reserve(std::max(kBlockEntries, label.size()));
    }
    blocks.back().append(label);
    return std::span<const Entry>(blocks.back()).last(label.size());
  }

  Buffer<Distance> distance_to_hub;
  std::vector<std::uint32_t> candidates;
  std::vector<Entry> label;
  std::deque<Buffer<Entry>> blocks;
  Distance longest = 0;
};

// Labels nodes from the top of the hierarchy down, each from its upward neighbours' labels.
class Labeller {
 public:
  Labeller(const Contraction& contraction, Team& team)
      : contraction_(contraction), team_(team), workers_(team.size()), hub_of_(node_count()) {
    for (std::uint32_t hub = 0; hub < node_count(); ++hub) {
      hub_of_[contraction.by_importance[hub]] = hub;
    }
    for (auto& labels : labels_) labels.resize(node_count());
  }

  // Nodes at one depth need only the labels above them, so they are labelled in parallel.
  void label_all(const LabelBudget& budget) {
    constexpr std::size_t kStep = 4096;
    const Buffer<std::uint32_t> depths = depth_of_hubs();
    const Groups by_depth = Groups::by_key(depths, std::ranges::max(depths) + 1);
    const std::span<const std::uint32_t> hubs = by_depth.members;
    std::uint64_t entries = 0;
    for (std::size_t first = 0, last = 0; first < hubs.size(); first = last) {
      last = std::min<std::size_t>(first + kStep, by_depth.offsets[depths[hubs[first]] + 1]);
      team_.for_ranges(last - first, 32, [&](std::size_t begin, std::size_t end, unsigned worker) {
        for (std::size_t index = first + begin; index < first + end; ++index) {
          for (const Side side : kSides) label(hubs[index], side, workers_[worker]);
        }
      });
      for (std::size_t index = first; index < last; ++index) {
        for (const auto& labels : labels_) entries += labels[hubs[index]].size();
      }
      // Labels grow down the hierarchy, so the mean so far is a hopeful forecast.
      budget.check_size(entries * sizeof(std::uint32_t) / last);
      budget.check_time({"distance labels", "nodes", last, hubs.size()});
    }
  }

  [[nodiscard]] DistanceLabels pack(const LabelBudget& budget) const {
    const bool all_short = std::ranges::all_of(
        workers_, [](const Worker& worker) { return worker.longest < kNarrowLimit; });
    const auto is_narrow = [&](Entry entry) { return all_short && entry.hub < kNarrowLimit; };
    Buffer<std::uint64_t> offsets;
    offsets.push_back(0);
    for (Node node = 0; node < node_count(); ++node) {
      for (const auto& labels : labels_) {
        const std::span<const Entry> label = labels[hub_of_[node]];
        const auto wide = std::ranges::partition_point(label, is_narrow);
        offsets.push_back(offsets.back() + (wide - label.begin()));
        offsets.push_back(offsets.back() + 2 * (label.end() - wide));
      }
    }
    budget.check_size((offsets.back() * 4 + offsets.size() * 8) / node_count());

    Buffer<std::uint32_t> words(offsets.back());
    team_.for_ranges(node_count(), 4096, [&](std::size_t begin, std::size_t end, unsigned) {
      std::uint32_t* next = &words[offsets[4 * begin]];
      for (std::size_t half = 2 * begin; half < 2 * end; ++half) {
        for (const Entry entry : labels_[half % 2][hub_of_[half / 2]]) {
          *next++ = is_narrow(entry) ? (entry.hub << 16U) | entry.distance : entry.hub;
          if (!is_narrow(entry)) *next++ = entry.distance;
        }
      }
    });
    return {std::move(offsets), std::move(words)};
  }

 private:
  [[nodiscard]] std::size_t node_count() const { return contraction_.by_importance.size(); }
  [[nodiscard]] const std::vector<LongArc>& upward(std::uint32_t hub, Side side) const {
    return contraction_.upward[side][contraction_.by_importance[hub]];
  }

  [[nodiscard]] Buffer<std::uint32_t> depth_of_hubs() const {
    Buffer<std::uint32_t> depths(node_count());
    for (std::uint32_t hub = 0; hub < node_count(); ++hub) {
      for (const Side side : kSides) {
        for (const LongArc& arc : upward(hub, side)) {
          depths[hub] = std::max(depths[hub], depths[hub_of_[arc.node]] + 1);
        }
      }
    }
    return depths;
  }

  void gather_candidates(std::uint32_t own, Side side, Worker& worker) const {
    if (worker.distance_to_hub.empty()) {
      worker.distance_to_hub = Buffer<Distance>::filled(node_count(), kNoPath);
    }
    worker.candidates.clear();
    for (const LongArc& arc : upward(own, side)) {
      for (const Entry entry : labels_[side][hub_of_[arc.node]]) {
        Distance& best = worker.distance_to_hub[entry.hub];
        if (best == kNoPath) worker.candidates.push_back(entry.hub);
        best = std::min(best, entry.distance + arc.length);
      }
    }
    std::ranges::sort(worker.candidates);
  }

  // A hub is needless if a more important one lies on a path to it that is no longer.
  [[nodiscard]] bool is_needless(std::uint32_t hub, Side side, const Worker& worker) const {
    const std::span<const Entry> back = labels_[opposite(side)][hub];
    const Distance direct = worker.distance_to_hub[hub];
    const Distance* distance_to = worker.distance_to_hub.data();
    for (std::size_t index = back.size() - 1; index-- > 0;) {
      if (std::uint64_t{distance_to[back[index].hub]} + back[index].distance <= direct) return true;
    }
    return false;
  }

  void label(std::uint32_t own, Side side, Worker& worker) {
    gather_candidates(own, side, worker);
    worker.label.clear();
    for (const std::uint32_t hub : worker.candidates) {
      if (is_needless(hub, side, worker)) continue;
      worker.label.push_back({hub, worker.distance_to_hub[hub]});
      worker.longest = std::max(worker.longest, worker.distance_to_hub[hub]);
    }
    worker.label.push_back({own, 0});
    for (const std::uint32_t hub : worker.candidates) worker.distance_to_hub[hub] = kNoPath;
    labels_[side][own] = worker.keep_label();
  }

  const Contraction& contraction_;
  Team& team_;
  std::vector<Worker> workers_;
  Buffer<std::uint32_t> hub_of_;
  std::array<std::vector<std::span<const Entry>>, 2> labels_;  // By side and hub.
};

// The least sum of distances over the hubs that two sorted lists share. Branch-free, because which
// list advances is unpredictable.
template <std::size_t kWords, class Decode>
Distance meet(const std::uint32_t* words, const std::uint64_t* from, const std::uint64_t* to,
              const Decode& decode) {
  Distance best = kNoPath;
  for (std::uint64_t left = from[0], right = to[0]; left < from[1] && right < to[1];) {
    const Entry ahead = decode(words + left);
    const Entry behind = decode(words + right);
    best = std::min(best, ahead.hub == behind.hub ? ahead.distance + behind.distance : kNoPath);
    left += ahead.hub <= behind.hub ? kWords : 0;
    right += behind.hub <= ahead.hub ? kWords : 0;
  }
  return best;
}

}  // namespace

DistanceLabels DistanceLabels::build(const BaseGraph& graph, const LabelBudget& budget,
                                     Team& team) {
  if (graph.node_count() == 0) return {};
  const Contraction contraction = Contraction::build(graph, budget);
  Labeller labeller(contraction, team);
  labeller.label_all(budget);
  return labeller.pack(budget);
}

Distance DistanceLabels::distance(Node source, Node target) const {
  const std::uint64_t* from = &offsets[4 * std::size_t{source}];
  const std::uint64_t* to = &offsets[4 * std::size_t{target} + 2];
  for (const std::uint64_t* label : {from, to}) {
    for (std::uint64_t word = label[0]; word < label[2]; word += 16) prefetch(&words[word]);
  }
  const auto narrow = [](const std::uint32_t* at) { return Entry{*at >> 16U, *at & 0xFFFFU}; };
  const auto wide = [](const std::uint32_t* at) { return Entry{at[0], at[1]}; };
  return std::min(meet<1>(words.data(), from, to, narrow),
                  meet<2>(words.data(), from + 1, to + 1, wide));
}

}  // namespace gspdb
