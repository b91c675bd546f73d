// A query on the hierarchy. Every shortest path can be shortened, by shortcuts, to one that first
// goes only up the tree and then only down. So each end climbs from its home to the root, keeping
// its distances to the front of the cell that it is in. The answer is the least sum over the nodes
// that both pass. No queue is needed, and each step is a whole row of vector operations.
#pragma once

#include <array>
#include <cassert>
#include <optional>
#include <vector>

#include "db/index/hierarchy/hierarchy.hpp"

namespace gspdb {

// One end's whole climb, kept so that it can be met with many others.
template <class Length>
struct Ascent {
  struct Passed {
    CellId id;
    std::uint32_t end;  // Of its part of `distances`.
  };

  std::vector<Passed> cells;      // From the root down.
  std::vector<Length> distances;  // To or from the own nodes of those cells.
};

// One thread's reusable scratch space.
template <class Length>
class Climb {
 public:
  // The two ends must differ. Gives kInfinite without a path, and nothing if one is too long for
  // the type. It skips the nodes that are as far from one end as the other end is, unless it
  // `keeps_ties`: those may lie on the path only if an edge weighs nothing.
  GSPDB_CLONED std::optional<Length> run(const Hierarchy<Length>& hierarchy, Moment moment,
                                         const Query& ends, bool keeps_ties = false) {
    start(hierarchy, moment);
    keeps_ties_ = keeps_ties;
    for (const Side side : kSides) plan_way(side, ends.start(side));
    if (ways_[kForward].empty() || ways_[kBackward].empty()) return kInfinite<Length>;
    std::size_t shared = 1;
    const auto from_top = [&](Side side, std::size_t count) -> const Step& {
      return ways_[side][ways_[side].size() - count];
    };
    while (shared < std::min(ways_[kForward].size(), ways_[kBackward].size()) &&
           from_top(kForward, shared + 1).id == from_top(kBackward, shared + 1).id) {
      ++shared;
    }
    for (const Side side : kSides) {
      const Step& home = ways_[side].front();
      distances_[home.first_distance + home.cell.place_of(ends.start(side))] = 0;
      for (std::size_t count = ways_[side].size(); count > shared; --count) {
        pass_alone(side, from_top(side, count));
      }
    }
    for (; shared != 0; --shared)
      pass_together(from_top(kForward, shared), from_top(kBackward, shared));
    if (is_too_long_) return std::nullopt;
    return best_;
  }

  // Climbs from one end alone. Returns false if a length is too long for the type.
  GSPDB_CLONED bool ascend(const Hierarchy<Length>& hierarchy, Moment moment, Side side, Node end,
                           Ascent<Length>& ascent) {
    start(hierarchy, moment);
    plan_way(side, end);
    const std::vector<Step>& way = ways_[side];
    if (!way.empty()) distances_[way.front().first_distance + way.front().cell.place_of(end)] = 0;
    for (const Step& step : way) pass_alone(side, step);
    ascent.cells.clear();
    ascent.distances.clear();
    for (auto step = way.rbegin(); step != way.rend(); ++step) {
      const Length* own = distances_.data() + step->first_distance;
      ascent.distances.insert(ascent.distances.end(), own, own + step->cell.own);
      ascent.cells.push_back({step->id, static_cast<std::uint32_t>(ascent.distances.size())});
    }
    return !is_too_long_;
  }

  // After a run that found a distance: from the source to the node, or backward from the node to
  // the target. It is exact for the nodes that lie on a shortest path, and never too low. If the
  // run kept ties, it is exact for all, unless has_too_long_length(). It is worked out for a whole
  // cell, from its parent's, when first asked for.
  Length length_of(Side side, Node node) {
    const CellId home = hierarchy_->tree().home(node);
    if (home == kNoCell) return kInfinite<Length>;
    const std::size_t first = descend_to(side, home);
    return distances_[first + hierarchy_->tree().cell(home).place_of(node)];
  }
  // After a run that kept ties: whether some path through the node is no longer than `most`.
  bool is_on_way(Node node, Cost most) {
    const CellId home = hierarchy_->tree().home(node);
    if (home == kNoCell || !may_be_entered(home, most)) return false;
    const Cost first_leg = length_of(kForward, node);
    return first_leg + length_of(kBackward, node) <= most;
  }
  [[nodiscard]] bool has_too_long_length() const { return is_too_long_; }

  // Since the last call, or the start of the run, in edges of a plain search.
  std::uint64_t take_work() { return std::exchange(work_, 0); }

 private:
  // One cell on the way from an end to the root.
  struct Step {
    CellId id;
    Cell cell;
    StoredLengths<Length> lengths;
    std::size_t first_distance;  // In distances_, which has one for each node of the front.
  };

  void start(const Hierarchy<Length>& hierarchy, Moment moment) {
    hierarchy_ = &hierarchy;
    moment_ = moment;
    best_ = kInfinite<Length>;
    is_too_long_ = false;
    work_ = 0;
    distances_.clear();
    descended_.clear();
  }

  std::size_t add_distances(const Cell& cell) {
    const std::size_t first = distances_.size();
    std::fill_n(distances_.extend(padded(cell.size())), padded(cell.size()), kInfinite<Length>);
    work_ += cell.work_to_climb();
    return first;
  }

  // The whole way is known before any length is read, so the cache misses can overlap.
  void plan_way(Side side, Node end) {
    constexpr std::size_t kLengthsInLine = 64 / sizeof(Length);
    constexpr std::size_t kMostFetched = 16 * kLengthsInLine;
    ways_[side].clear();
    for (CellId id = hierarchy_->tree().home(end); id != kNoCell;) {
      const Cell cell = hierarchy_->tree().cell(id);
      const StoredLengths<Length> lengths = hierarchy_->lengths(id, moment_);
      ways_[side].push_back({id, cell, lengths, add_distances(cell)});
      prefetch(cell.places_in_parent);
      const std::size_t count = std::min(cell.own * cell.size(), kMostFetched);
      lengths.read([&](const auto* stored) {
        for (std::size_t index = 0; index < count; index += kLengthsInLine)
          prefetch(stored + cell.row(side, 0) + index);
      });
      id = cell.parent;
    }
  }

  void pass_alone(Side side, const Step& step) {
    for (std::size_t own = 0; own < step.cell.own; ++own) go_on_from(side, step, own);
    hand_up(step);
  }

  void pass_together(const Step& forward, const Step& backward) {
    for (std::size_t own = 0; own < forward.cell.own; ++own) {
      best_ = std::min(best_, static_cast<Length>(distances_[forward.first_distance + own] +
                                                  distances_[backward.first_distance + own]));
      go_on_from(kForward, forward, own);
      go_on_from(kBackward, backward, own);
    }
    hand_up(forward);
    hand_up(backward);
  }

  // An own node's distance is final once the nodes before it have been passed.
  void go_on_from(Side side, const Step& step, std::size_t own) {
    Length* distances = distances_.data() + step.first_distance;
    if (distances[own] >= (keeps_ties_ ? kInfinite<Length> : best_)) return;
    is_too_long_ |= distances[own] > kLongest<Length>;
    step.lengths.read([&](const auto* stored) {
      relax_row(distances, own, stored + step.cell.row(side, own), step.cell.size());
    });
  }

  // The parent's distances follow the cell's own.
  void hand_up(const Step& step) {
    const Cell& cell = step.cell;
    const Length* boundary = distances_.data() + step.first_distance + cell.own;
    Length* of_parent = distances_.data() + step.first_distance + padded(cell.size());
    for (std::size_t index = 0; index < cell.boundary(); ++index) {
      of_parent[cell.places_in_parent[index]] = boundary[index];
    }
  }

  // Whether such a path may have a node of the cell's subtree. Unless an end lies there, it must
  // come in through the boundary. Most nodes are ruled out thus, high up in the tree.
  bool may_be_entered(CellId id, Cost most) {
    const auto is_on_own_way = [&](Side side) {
      return std::ranges::count(ways_[side], id, &Step::id) != 0;
    };
    if (is_on_own_way(kForward) || is_on_own_way(kBackward)) return true;
    const Cell cell = hierarchy_->tree().cell(id);
    if (cell.boundary() == 0 || !may_be_entered(cell.parent, most)) return false;
    const std::size_t from_source = descend_to(kForward, cell.parent);
    const std::size_t to_target = descend_to(kBackward, cell.parent);
    work_ += cell.boundary() / 4;
    return std::ranges::any_of(std::span(cell.places_in_parent, cell.boundary()), [&](Place place) {
      return static_cast<Cost>(distances_[from_source + place]) + distances_[to_target + place] <=
             most;
    });
  }

  // Returns where distances_ has the distances between the cell's front and this side's end.
  std::size_t descend_to(Side side, CellId id) {
    const std::uint64_t key = 2 * std::uint64_t{id} + side;
    if (const std::uint32_t* known = descended_.find(key)) return *known;
    const Cell cell = hierarchy_->tree().cell(id);
    const std::size_t of_parent = cell.boundary() == 0 ? 0 : descend_to(side, cell.parent);
    // On the end's own way, the climb has found the paths that pass no higher node.
    const auto step = std::ranges::find(ways_[side], id, &Step::id);
    const std::size_t first =
        step == ways_[side].end() ? add_distances(cell) : step->first_distance;
    Length* distances = distances_.data() + first;
    for (std::size_t index = 0; index < cell.boundary(); ++index) {
      distances[cell.own + index] = distances_[of_parent + cell.places_in_parent[index]];
    }
    descend_within(cell, hierarchy_->lengths(id, moment_) + cell.row(opposite(side), 0), distances);
    descended_[key] = static_cast<std::uint32_t>(first);
    return first;
  }
  // From the boundary's distances to the own nodes', the highest first. An own node's sum with
  // itself is what it had, and that with a lower one is the length of some path, so no harm.
  GSPDB_CLONED void descend_within(const Cell& cell, StoredLengths<Length> rows,
                                   Length* distances) {
    const std::size_t size = cell.size();
    std::fill(distances + size, distances + padded(size), kInfinite<Length>);
    rows.read([&](const auto* stored) {
      for (std::size_t own = cell.own; own-- > 0;)
        distances[own] = least_sum_from(stored + own * size, own, distances, size);
    });
    is_too_long_ =
        is_too_long_ || std::any_of(distances, distances + cell.own, is_too_long<Length>);
  }

  const Hierarchy<Length>* hierarchy_ = nullptr;
  Moment moment_ = 0;
  std::array<std::vector<Step>, 2> ways_;  // From the home up.
  Buffer<Length> distances_;
  FlatMap descended_;  // By cell and side: the result of descend_to().
  Length best_ = 0;
  bool keeps_ties_ = false;
  bool is_too_long_ = false;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
