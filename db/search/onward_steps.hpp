// Each node's steps towards one target, the most promising first. A list is sorted when it is first
// asked for, and keeps its order until refresh() starts a new edition of all lists.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "db/search/ball.hpp"

namespace gspdb {

class OnwardSteps {
 public:
  struct Step {
    Cost bound;  // No path to the target that starts with it costs less.
    Weight weight;
    Node next;
  };

  // `to_target` is a backward search from the target, which may go on growing. Both must outlive
  // this.
  OnwardSteps(const GraphView& graph, const Ball& to_target)
      : graph_(graph), to_target_(to_target) {}

  // Of the cost to the target, or kAbsent. It is never too high, and only grows.
  [[nodiscard]] Cost estimate(Node node) const {
    return std::min(to_target_.cost(node), to_target_.radius());
  }

  // Of equally promising steps, that to the oldest node comes first. Valid until the next call.
  std::span<const Step> from(Node node) {
    if (const std::uint32_t* known = list_of_.find(node)) return list(*known);
    const auto first = static_cast<std::ptrdiff_t>(steps_.size());
    graph_.for_each_arc(kForward, node, graph_.limit(), [&](Node next, Weight weight) {
      const Cost rest = estimate(next);
      if (rest != kAbsent && is_lightest(node, next, weight))
        steps_.push_back({add_costs(weight, rest), weight, next});
    });
    const auto order = [&](const Step& step) {
      return std::tuple(step.bound, -step.weight, graph_.stored().store_number(step.next));
    };
    std::ranges::sort(steps_.begin() + first, steps_.end(), {}, order);
    const auto is_same = [](const Step& one, const Step& other) { return one.next == other.next; };
    steps_.erase(std::unique(steps_.begin() + first, steps_.end(), is_same), steps_.end());
    work_ += steps_.size() - ends_.back();
    ends_.push_back(steps_.size());
    return list(list_of_[node] = static_cast<std::uint32_t>(ends_.size() - 1));
  }

  // A list that was sorted by weak estimates sends each search down the same wrong steps. So the
  // lists are dropped once the estimates are sharper and the searches, whose work so far is
  // `searched`, have cost more than sorting again will.
  void refresh(std::uint64_t searched) {
    constexpr std::uint64_t kWorkPerSorted = 4;
    if (to_target_.radius() == edition_radius_ ||
        searched - searched_before_edition_ < kWorkPerSorted * steps_.size())
      return;
    ++edition_;
    edition_radius_ = to_target_.radius();
    searched_before_edition_ = searched;
    steps_.clear();
    ends_.resize(1);
    list_of_.clear();
  }
  [[nodiscard]] std::uint32_t edition() const { return edition_; }

  // The edges that it has read.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // Where the view goes both ways, an edge and its opposite are the same step.
  [[nodiscard]] bool is_lightest(Node node, Node next, Weight weight) const {
    return !graph_.goes_both_ways() || weight == graph_.weight(kForward, node, next);
  }
  [[nodiscard]] std::span<const Step> list(std::uint32_t index) const {
    return {steps_.data() + ends_[index - 1], steps_.data() + ends_[index]};
  }

  const GraphView& graph_;
  const Ball& to_target_;
  std::vector<Step> steps_;  // The lists, end to end.
  std::vector<std::size_t> ends_{0};
  FlatMap list_of_;  // By node: an index into ends_.
  std::uint32_t edition_ = 0;
  Cost edition_radius_ = 0;  // Of `to_target`, when the edition began.
  std::uint64_t searched_before_edition_ = 0;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
