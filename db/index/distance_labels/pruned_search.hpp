// The search of pruned landmark labelling (Akiba, Iwata and Yoshida, SIGMOD 2013). It spreads from
// a hub in order of length, and stops at each node to which the labels already know a path that is
// no longer. So only the searches of the first few hubs go far.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "db/index/distance_labels/label_store.hpp"
#include "db/index/distance_labels/supergraph.hpp"

namespace gspdb {

// A node that a search comes to.
template <class Length>
struct Arrival {
  Node node;
  Node from;  // kNoNode at the hub.
  Length length;
};

// One thread's reusable scratch space.
template <class Length>
class PrunedSearch {
 public:
  // Searches for `hub` on `side`, from the `seeds`, which are in order of length. It asks
  // `accept(arrival)` about each node that the labels do not cover, in order of length, and goes on
  // from those that are accepted.
  template <class Accept>
  void run(const Supergraph& graph, const GrowingLabels<Length>& labels, Node hub, Side side,
           std::span<const Arrival<Length>> seeds, const Accept& accept) {
    const Spreading spreading(of_hub_, labels.of(hub, side), graph.node_limit());
    lengths_.reset(graph.node_limit());
    waiting_.clear();
    work_ += kWorkPerSearch;
    while (take_nearest(graph.is_weighted(), seeds)) {
      keep_uncovered(labels, opposite(side), [&](const Arrival<Length>& arrival) {
        graph.prefetch_bounds(side, arrival.node);
        return accept(arrival);
      });
      graph.is_weighted() ? go_on<true>(graph, side) : go_on<false>(graph, side);
    }
  }

  // Since the last call, in edges of a plain search.
  std::uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // These were fitted to measured times.
  static constexpr std::uint64_t kWorkPerSearch = 150;
  static constexpr std::uint64_t kWorkPerTest = 10;
  static constexpr std::uint64_t kWorkPerHeaped = 30;
  static constexpr std::uint64_t kEntriesPerWork = 3;

  static constexpr std::size_t kAhead = 8;
  static constexpr std::size_t kBytesFetched = 256;
  static constexpr auto kIsFurther = [](const auto& one, const auto& other) {
    return one.length > other.length;
  };

  // Moves all arrivals of the least length to level_, so that their cache misses can overlap.
  // Without weights, all that wait have one length. With them, they are a heap.
  bool take_nearest(bool is_weighted, std::span<const Arrival<Length>>& seeds) {
    if (waiting_.empty() && seeds.empty()) return false;
    const Length least = std::min(waiting_.empty() ? kNoLength<Length> : waiting_[0].length,
                                  seeds.empty() ? kNoLength<Length> : seeds[0].length);
    level_.clear();
    if (!is_weighted) std::swap(level_, waiting_);
    while (!waiting_.empty() && waiting_[0].length == least) {
      std::pop_heap(waiting_.begin(), waiting_.end(), kIsFurther);
      const Arrival<Length> arrival = waiting_.pop_back();
      if (lengths_[arrival.node] == least) level_.push_back(arrival);
      work_ += kWorkPerHeaped;
    }
    for (; !seeds.empty() && seeds[0].length == least; seeds = seeds.subspan(1)) {
      if (lengths_[seeds[0].node] <= least) continue;
      lengths_.set(seeds[0].node, least);
      level_.push_back(seeds[0]);
    }
    return true;
  }

  template <class Accept>
  void keep_uncovered(const GrowingLabels<Length>& labels, Side far_side, const Accept& accept) {
    const std::size_t count = level_.size();
    for (std::size_t index = 0; index < std::min(count, 2 * kAhead); ++index)
      labels.prefetch_place(level_[index].node, far_side);
    for (std::size_t index = 1; index < std::min(count, kAhead); ++index)
      labels.of(level_[index].node, far_side).prefetch(kBytesFetched);
    std::size_t kept = 0;
    std::uint64_t entries_read = 0;
    for (std::size_t index = 0; index < count; ++index) {
      if (index + 2 * kAhead < count)
        labels.prefetch_place(level_[index + 2 * kAhead].node, far_side);
      if (index + kAhead < count)
        labels.of(level_[index + kAhead].node, far_side).prefetch(kBytesFetched);
      const Arrival<Length> arrival = level_[index];
      const HubLabel<Length> label = labels.of(arrival.node, far_side);
      // A hub always lists itself, even where edges that weigh nothing make that needless.
      const std::size_t cover = arrival.from == kNoNode
                                    ? label.entries.size()
                                    : of_hub_.first_within(label, arrival.length);
      entries_read += cover;
      if (cover == label.entries.size() && accept(arrival)) level_[kept++] = arrival;
    }
    level_.resize(kept);
    work_ += count * kWorkPerTest + entries_read / kEntriesPerWork;
  }

  template <bool kIsWeighted>
  void go_on(const Supergraph& graph, Side side) {
    for (std::size_t index = 0; index < level_.size(); ++index) {
      if (index + kAhead < level_.size()) graph.prefetch_list(side, level_[index + kAhead].node);
      const Arrival<Length> arrival = level_[index];
      work_ += graph.for_each_arc(side, arrival.node, [&](Node next, Weight weight) {
        const Length length =
            capped_sum(arrival.length, kIsWeighted ? rounded_down<Length>(weight) : Length{1});
        if (length >= lengths_[next]) return;
        lengths_.set(next, length);
        waiting_.push_back({next, arrival.node, length});
        if constexpr (kIsWeighted) std::push_heap(waiting_.begin(), waiting_.end(), kIsFurther);
      });
    }
  }

  SpreadLabel<Length> of_hub_;
  NodeLengths<Length> lengths_;
  Buffer<Arrival<Length>> waiting_;
  Buffer<Arrival<Length>> level_;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
