// The ways in which an index prunes the frontiers of a bidirectional search.
#pragma once

#include <algorithm>

#include "db/index/snapshot.hpp"
#include "db/query/bidirectional_search.hpp"

namespace gspdb {

// A bit for each node, set if it passes the test.
template <class Test>
std::uint64_t bits_of(std::span<const Node> nodes, const Test& test) {
  std::uint64_t bits = 0;
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    bits |= static_cast<std::uint64_t>(test(nodes[index])) << index;
  }
  return bits;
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

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) gspdb::prefetch(&component_of_[node]);
  }
  [[nodiscard]] std::uint64_t keep(Side /*side*/, std::span<const Node> nodes) const override {
    return bits_of(nodes, [&](Node node) { return component_of_[node] == component_; });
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

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) {
      gspdb::prefetch(&snapshot_.grail.intervals[Condensation::vertex_of(snapshot_.strong, node)]);
    }
  }
  [[nodiscard]] std::uint64_t keep(Side side, std::span<const Node> nodes) const override {
    bool proved = false;
    const std::uint64_t kept = bits_of(nodes, [&](Node node) {
      const Query rest = rest_of(query_, side, node);
      const Verdict verdict = snapshot_.grail.verdict(snapshot_.strong, rest.source, rest.target);
      proved = proved || verdict == Verdict::yes;
      return verdict != Verdict::no;
    });
    return proves_ && proved ? kProved : kept;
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

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) {
      for (const Side side : kSides) labels_.prefetch(node, side);
    }
  }
  [[nodiscard]] std::uint64_t keep(Side side, std::span<const Node> nodes) const override {
    const auto proves = [&](Node node) {
      const Query rest = rest_of(query_, side, node);
      return proofs_->proves_path(rest.source, rest.target);
    };
    if (proofs_ != nullptr && std::ranges::any_of(nodes, proves)) return kProved;
    const Node goal = query_.start(opposite(side));
    const ReachHalf ahead_of_goal = labels_.of(goal, side);
    const ReachHalf behind_goal = labels_.of(goal, opposite(side));
    return bits_of(nodes, [&](Node node) {
      return static_cast<unsigned>(labels_.of(node, side).covers(ahead_of_goal)) &
             static_cast<unsigned>(behind_goal.covers(labels_.of(node, opposite(side))));
    });
  }

 private:
  const MonotoneLabels<ReachHalf>& labels_;
  Query query_;
  const ReachLabels* proofs_;
};

}  // namespace gspdb
