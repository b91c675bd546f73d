// Fetches the memory that the next few searches will start with.
//
// A short search is a chain of cache misses on each side: where the end's list is, that list, where
// its neighbours' lists are, and those lists. Each link is fetched one query before the next, so
// the misses pass while earlier queries are searched.
#pragma once

#include <algorithm>
#include <array>

#include "db/graph/graph_view.hpp"
#include "db/search/bidirectional_search.hpp"

namespace gspdb {

// Valid until the graph changes.
class SearchFetcher {
 public:
  // The links after the first.
  static constexpr int kLinks = 3;

  explicit SearchFetcher(const GraphView& view)
      : sides_{Lists(view, kForward), Lists(view, kBackward)} {}

  void fetch_ends(const Query& ends) const {
    for (const Side side : kSides) sides_[side].fetch_bounds(ends.start(side));
  }
  // Comes before the search `next` of `count`, whose ends are `ends_of(index)` and have been
  // fetched. To fill the pipeline, `next` starts at -kLinks or before.
  template <class EndsOf>
  void fetch_ahead(int next, int count, const EndsOf& ends_of) const {
    const auto for_ends = [&](int ahead, const auto& fetch) {
      if (next + ahead < 0 || next + ahead >= count) return;
      for (const Side side : kSides) fetch(sides_[side], ends_of(next + ahead).start(side));
    };
    for_ends(3, [](const Lists& lists, Node end) { lists.fetch_list(end); });
    for_ends(2, [&](const Lists& lists, Node end) {
      lists.for_first(8, end, [&](Node node) { lists.fetch_bounds(node); });
    });
    for_ends(1, [](const Lists& lists, Node end) {
      lists.for_first(4, end, [&](Node node) { lists.fetch_list(node); });
    });
  }

 private:
  // Where a search on one side will find most of its edges.
  class Lists {
   public:
    Lists(const GraphView& view, Side side)
        : edges_(&view.stored().side(view.way(side))),
          lists_(edges_->single_lists()),
          has_overlay_(!lists_),
          last_(edges_->has_changes() && lists_ ? edges_->added().node_count()
                                                : edges_->base().node_count()) {
      if (has_overlay_) lists_ = edges_->saved_lists();
    }

    void fetch_bounds(Node node) const {
      prefetch(bounds(node));
      if (has_overlay_) edges_->added().prefetch(node);
    }
    void fetch_list(Node node) const {
      const Position first = bounds(node)[0];
      prefetch(lists_.targets + first);
      prefetch(lists_.targets + first + BidirectionalSearch::kHead - 1);
      if (has_overlay_) edges_->hidden().prefetch(first);
    }
    // A short list repeats its last node, since its length is hard to predict.
    template <class Visit>
    void for_first(Position count, Node node, const Visit& visit) const {
      const Position* own = bounds(node);
      if (own[0] == own[1]) return;
      for (Position index = 0; index < count; ++index)
        visit(lists_.targets[std::min(own[0] + index, own[1] - 1)]);
    }

   private:
    [[nodiscard]] const Position* bounds(Node node) const {
      return lists_.bounds(std::min(node, last_));
    }

    const Overlay* edges_;
    SingleLists lists_;
    bool has_overlay_;  // The search will also read hidden bits and added edges.
    Node last_;         // The lists end with an empty one, for newer nodes and for kNoNode.
  };

  std::array<Lists, 2> sides_;
};

}  // namespace gspdb
