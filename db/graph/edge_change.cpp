// Finding an edge in a list is a chain of cache misses. So a group of binary searches advances in
// step, each fetching its next entry while the others take their turn.
#include "db/graph/edge_change.hpp"

#include <algorithm>
#include <utility>

namespace gspdb {
namespace {

constexpr std::size_t kLocatedTogether = 128;
// What is left of a list after these last halvings lies in two cache lines at most.
constexpr unsigned kLastHalvings = 4;

// A binary search for `wanted` in the list from `first` on, which is not empty.
struct Bisection {
  void halve() {
    const std::uint32_t half = length / 2;
    first += first[half] <= wanted ? half : 0;
    length -= half;
  }
  [[nodiscard]] bool is_long() const { return length > 1U << kLastHalvings; }
  void fetch_next() const {
    prefetch(first + (is_long() ? length / 2 : 0));
    prefetch(first + (is_long() ? length / 2 : length - 1));
  }

  const Node* first;
  std::uint32_t length;
  Node wanted;
  EdgeChange* change;
  Side side;
};

Bisection bisection_for(const BaseGraph& graph, EdgeChange& change, Side side) {
  const Node wanted = change.end(opposite(side));
  const Position* bounds = graph.bounds_for(side, change.end(side), wanted);
  return {graph.sides[side].targets.data() + bounds[0], bounds[1] - bounds[0], wanted, &change,
          side};
}

void finish_together(std::span<Bisection> searches) {
  std::array<Bisection*, kLocatedTogether> unfinished;
  std::size_t count = 0;
  const auto go_on = [&](Bisection& search) {
    search.fetch_next();
    unfinished[count] = &search;
    count += search.is_long() ? 1 : 0;
  };
  for (Bisection& search : searches) go_on(search);
  while (count != 0) {
    for (Bisection* search : std::span(unfinished.data(), std::exchange(count, 0))) {
      search->halve();
      go_on(*search);
    }
  }
  for (unsigned round = 0; round < kLastHalvings; ++round) {
    for (Bisection& search : searches) search.halve();
  }
}

// The shorter of an edge's two lists is searched first. If that lacks it, so does the other.
void locate_group(const BaseGraph& graph, std::span<EdgeChange> changes) {
  for (const EdgeChange& change : changes) {
    for (const Side side : kSides)
      prefetch(graph.bounds_for(side, change.end(side), change.end(opposite(side))));
  }
  std::array<Bisection, kLocatedTogether> searches;
  std::size_t count = 0;
  for (EdgeChange& change : changes) {
    change.positions.fill(kNoPosition);
    const std::array both{bisection_for(graph, change, kForward),
                          bisection_for(graph, change, kBackward)};
    searches[count] = both[both[kBackward].length < both[kForward].length ? kBackward : kForward];
    count += searches[count].length != 0 ? 1 : 0;
  }
  const auto keep_position = [&](const Bisection& search) {
    const auto position =
        static_cast<Position>(search.first - graph.sides[search.side].targets.data());
    const bool is_found = *search.first == search.wanted;
    search.change->positions[search.side] = is_found ? position : kNoPosition;
    return is_found;
  };
  finish_together({searches.data(), count});
  for (const Bisection search : std::span(searches.data(), std::exchange(count, 0))) {
    searches[count] = bisection_for(graph, *search.change, opposite(search.side));
    count += keep_position(search) ? 1 : 0;
  }
  finish_together({searches.data(), count});
  for (const Bisection& search : std::span(searches.data(), count)) keep_position(search);
}

}  // namespace

[[gnu::flatten]] void locate_edges(const BaseGraph& graph, std::span<EdgeChange> changes) {
  for (std::size_t first = 0; first < changes.size(); first += kLocatedTogether)
    locate_group(graph, changes.subspan(first, std::min(kLocatedTogether, changes.size() - first)));
}

}  // namespace gspdb
