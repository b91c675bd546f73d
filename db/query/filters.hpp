// The ways in which an index prunes the frontiers of a bidirectional search.
#pragma once

#include <algorithm>

#include "db/index/snapshot.hpp"
#include "db/query/bidirectional_search.hpp"

namespace gspdb {

// Moves the nodes that fail `keeps` to the front, without a branch, and returns their number.
template <class Keeps>
std::size_t drop_unless(std::span<Node> frontier, const Keeps& keeps) {
  std::size_t dropped = 0;
  for (Node& node : frontier) {
    const bool kept = keeps(node);
    std::swap(node, frontier[dropped]);
    dropped += kept ? 0 : 1;
  }
  return dropped;
}

// The part of a query that is left once a search on `side` has come to `node`.
inline Query rest_of(const Query& query, Side side, Node node) {
  return side == kForward ? Query{node, query.target} : Query{query.source, node};
}

// Stays inside the strong component of the two ends. Valid while no edge has been added.
class ComponentFilter final : public FrontierFilter {
 public:
  ComponentFilter(const StrongComponents& components, const Query& query)
      : component_of_(components.component_of), component_(component_of_[query.source]) {}

  std::size_t drop(Side /*side*/, std::span<Node> frontier) const override {
    return drop_unless(frontier, [&](Node node) { return component_of_[node] == component_; });
  }

 private:
  std::span<const Component> component_of_;
  Component component_;
};

// Valid while no edge has been added. `proves` requires that none has been deleted either.
class GrailFilter final : public FrontierFilter {
 public:
  GrailFilter(const Snapshot& snapshot, const Query& query, bool proves)
      : snapshot_(snapshot), query_(query), proves_(proves) {}

  std::size_t drop(Side side, std::span<Node> frontier) const override {
    bool proved = false;
    const std::size_t dropped = drop_unless(frontier, [&](Node node) {
      const Query rest = rest_of(query_, side, node);
      const Verdict verdict = snapshot_.grail.verdict(snapshot_.strong, rest.source, rest.target);
      proved = proved || verdict == Verdict::yes;
      return verdict != Verdict::no;
    });
    return proves_ && proved ? kProved : dropped;
  }

 private:
  const Snapshot& snapshot_;
  Query query_;
  bool proves_;
};

// `proofs`, if given, requires that no edge has been deleted.
class ReachFilter final : public FrontierFilter {
 public:
  ReachFilter(const MonotoneLabels<ReachHalf>& labels, const Query& query,
              const ReachLabels* proofs)
      : labels_(labels), query_(query), proofs_(proofs) {}

  std::size_t drop(Side side, std::span<Node> frontier) const override {
    constexpr std::size_t kAhead = 16;
    const Node goal = query_.start(opposite(side));
    const ReachHalf ahead_of_goal = labels_.of(goal, side);
    const ReachHalf behind_goal = labels_.of(goal, opposite(side));
    std::size_t fetched = 0;
    while (fetched < std::min(kAhead, frontier.size())) labels_.prefetch(frontier[fetched++]);
    const std::size_t dropped = drop_unless(frontier, [&](Node node) {
      if (fetched < frontier.size()) labels_.prefetch(frontier[fetched++]);
      return static_cast<unsigned>(labels_.of(node, side).covers(ahead_of_goal)) &
             static_cast<unsigned>(behind_goal.covers(labels_.of(node, opposite(side))));
    });
    const auto proves = [&](Node node) {
      const Query rest = rest_of(query_, side, node);
      return proofs_->proves_path(rest.source, rest.target);
    };
    const bool proved =
        proofs_ != nullptr && std::ranges::any_of(frontier.subspan(dropped), proves);
    return proved ? kProved : dropped;
  }

 private:
  const MonotoneLabels<ReachHalf>& labels_;
  Query query_;
  const ReachLabels* proofs_;
};

}  // namespace gspdb
