// One query on the labels. They give its length in the supergraph, which is a lower bound, and name
// a path of that length. If the query's view still has that path, the length is the answer. So
// deletions, heavier weights, filters and changes later in the window are all one case.
#pragma once

#include <array>
#include <cassert>
#include <optional>

#include "db/graph/costs.hpp"
#include "db/index/distance_labels/label_store.hpp"
#include "db/index/live_index.hpp"
#include "db/search/a_star_search.hpp"

namespace gspdb {

// It is also the `Lengths` of an ExactAnswer. For one thread, which can have only one at a time.
template <class Stored, class Answered>
class LabelQuery {
 public:
  using Length = Answered;

  // These were fitted to measured times.
  static constexpr std::uint64_t kWorkToMeet = 60;
  static constexpr std::uint64_t kWorkPerStep = 50;
  static constexpr std::uint64_t kEdgeCost = 16;

  // `is_whole` says that the view has every edge of the supergraph. All must outlive this.
  LabelQuery(const GrowingLabels<Stored>& labels, const Question& question, bool is_whole,
             Workspace& workspace)
      : labels_(labels),
        question_(question),
        is_whole_(is_whole),
        workspace_(workspace),
        scratch_(workspace.scratch<Scratch>()),
        of_source_(scratch_.ends[kForward], label_of_end(kForward), question.graph.node_limit()),
        length_(scratch_.ends[kForward].meet(label_of_end(kBackward))) {
    workspace.work += kWorkToMeet;
  }

  // kNoLength without a path, and kFarthest if it is too long to tell.
  [[nodiscard]] Stored length() const { return length_; }

  // Whether the view has one of the labels' paths; if it `minds_length`, at no greater length. The
  // length must then be below kFarthest.
  bool has_intact_path(bool minds_length) {
    assert(!minds_length || length_ < kFarthest<Stored>);
    if (is_intact(kForward, question_.ends.target, length_, minds_length)) return true;
    if (minds_length) choose_detour_start();
    return false;
  }

  // Once that has failed: a turn of A*, which finds only the length. It starts at the end that has
  // less to read on its way to the break, and ends at the first node whose own path is intact.
  Distance search_for_detour(std::uint64_t allowed) {
    const Side goal = opposite(scratch_.detour_start);
    const GraphView graph =
        question_.graph.way(kForward) == goal ? question_.graph : question_.graph.reversed();
    return take_a_star_turn<Length>(graph, graph.as_stored(question_.ends), Wanted::distance,
                                    Towards{{}, *this, goal}, kEdgeCost, allowed, workspace_);
  }

  // Tracing the path that the rule for ties allows looks at every neighbour along it.
  [[gnu::noinline]] std::uint64_t work_to_trace() {
    const HubLabel<Stored> label = label_of_end(kBackward);
    const HubRank hub = label.entries[scratch_.ends[kForward].first_within(label, length_)].hub;
    const GraphView& graph = question_.graph;
    std::uint64_t edges = 0;
    walk(question_.ends, hub);
    for (const Step& step : scratch_.path)
      edges += graph.rough_degree(kForward, step.edge.start(graph.way(kForward)));
    return edges * (8 + label.entries.size() / 3);
  }

  // The rest is as ExactAnswer describes it.
  [[nodiscard]] std::optional<Length> find() const { return converted(length_); }
  Length of(Side side, Node node) {
    return converted(length_between(question_.graph.way(side), node));
  }
  void prefetch_neighbours(Node node, Weight heaviest) const {
    const GraphView& graph = question_.graph;
    const Side side = graph.way(kForward);
    graph.for_each_arc(kForward, node, heaviest,
                       [&](Node next, Weight) { labels_.prefetch_place(next, side); });
    graph.for_each_arc(kForward, node, heaviest,
                       [&](Node next, Weight) { labels_.of(next, side).prefetch(kBytesFetched); });
  }
  [[nodiscard]] bool is_whole() const { return is_whole_; }
  static bool spares_every_shortest_path(Cost /*length*/) { return false; }
  static bool is_reliable() { return true; }

 private:
  static constexpr std::size_t kBytesFetched = 384;  // Of a label, where many are fetched at once.

  struct Step {
    Query edge;    // As it is stored.
    Cost weight;   // In the supergraph.
    Cost in_view;  // kAbsent if the view lacks it.
  };
  struct Scratch {
    std::array<SpreadLabel<Stored>, 2> ends;  // By the side on which a search starts there.
    Buffer<Step> path;                        // Of the last walk, from its source.
    Buffer<Step> second_leg;                  // From its target back to the hub.
    Side detour_start = kForward;
  };

  // Steers A* to the end at which a search on that side would start.
  struct Towards : Guide {
    [[nodiscard]] Length bound(Node node) const {
      return converted(query.length_between(goal, node));
    }
    [[nodiscard]] bool is_exact(Node node) const {
      const Stored length = query.length_between(goal, node);
      return length != kFarthest<Stored> && query.is_intact(goal, node, length, true);
    }
    void prefetch(std::span<const Node> nodes) const {
      for (const Node node : nodes) query.labels_.prefetch_place(node, opposite(goal));
      for (const Node node : nodes) query.labels_.of(node, opposite(goal)).prefetch(kBytesFetched);
    }

    LabelQuery& query;
    Side goal;
  };

  static Length converted(Stored length) {
    return length == kNoLength<Stored> ? kNoLength<Length> : static_cast<Length>(length);
  }
  [[nodiscard]] HubLabel<Stored> label_of_end(Side side) const {
    return labels_.of(question_.ends.start(side), side);
  }

  // From the query's source to the node, or backward from the node to its target, in the stored
  // graph.
  Stored length_between(Side side, Node node) {
    if (side == kBackward && !of_target_)
      of_target_.emplace(scratch_.ends[side], label_of_end(side), question_.graph.node_limit());
    return scratch_.ends[side].meet(labels_.of(node, opposite(side)));
  }

  // Tries the labels' paths between the same two nodes, one for each hub that gives this length.
  // Unless that is kFarthest, there is at least one.
  [[gnu::noinline]] bool is_intact(Side side, Node node, Stored length, bool minds_length) {
    const Cost slack = std::is_integral_v<Stored> ? 0 : rounding_slack(length);
    for (const LabelEntry<Stored> entry : labels_.of(node, opposite(side)).entries) {
      if (scratch_.ends[side].through(entry) != length) continue;
      walk(question_.ends.rest(opposite(side), node), entry.hub);
      if (weigh_path() <= (minds_length ? length + slack : kOverflown)) return true;
    }
    return false;
  }

  // Leaves the path by way of the hub in the scratch space. Each step misses the cache, so the two
  // legs take turns.
  void walk(const Query& ends, HubRank hub) {
    const std::array legs{&scratch_.path, &scratch_.second_leg};
    for (Buffer<Step>* leg : legs) leg->clear();
    std::array at{ends.source, ends.target};
    while (at[kForward] != kNoNode || at[kBackward] != kNoNode) {
      for (const Side side : kSides) {
        if (at[side] != kNoNode) at[side] = step_towards(hub, at[side], side, *legs[side]);
      }
    }
    while (!scratch_.second_leg.empty()) scratch_.path.push_back(scratch_.second_leg.pop_back());
    workspace_.work += scratch_.path.size() * kWorkPerStep;
  }
  // Returns the next node, or kNoNode at the hub.
  Node step_towards(HubRank hub, Node node, Side side, Buffer<Step>& leg) const {
    const HubLabel<Stored> label = labels_.of(node, side);
    const std::size_t index = label.find(hub);
    if (index == label.entries.size() || leg.size() > question_.graph.node_limit())
      fail_for_lost_path();
    const Cost rest = label.entries[index].length;
    if (!leg.empty()) leg.back().weight -= rest;
    const Node next = label.steps[index];
    if (next != kNoNode) leg.push_back({Query{node, next}.turned(side), rest});
    return next;
  }

  // The length of the last walk in the view, or kAbsent.
  Cost weigh_path() {
    const GraphView& graph = question_.graph;
    const Side along = graph.way(kForward);
    for (const Step& step : scratch_.path) graph.prefetch_bounds(along, step.edge.source);
    for (const Step& step : scratch_.path) graph.prefetch_list(along, step.edge.source);
    Cost length = 0;
    for (Step& step : scratch_.path) {
      step.in_view = graph.weight(along, step.edge.source, step.edge.target);
      length += step.in_view;
    }
    return length;
  }

  [[gnu::noinline]] void choose_detour_start() {
    const bool is_forward = edges_to_break(kForward) <= edges_to_break(kBackward);
    scratch_.detour_start = is_forward ? kForward : kBackward;
  }
  // After weigh_path(): how many edges a search on this side of the stored graph reads along the
  // path, up to the first that has gone or got heavier.
  [[nodiscard]] std::uint64_t edges_to_break(Side side) const {
    const Buffer<Step>& path = scratch_.path;
    std::uint64_t edges = 0;
    for (std::size_t count = 0; count < path.size(); ++count) {
      const Step& step = path[side == kForward ? count : path.size() - 1 - count];
      edges += question_.graph.rough_degree(question_.graph.way(side), step.edge.start(side));
      if (step.in_view > step.weight + rounding_slack(length_)) break;
    }
    return edges;
  }

  const GrowingLabels<Stored>& labels_;
  const Question& question_;
  const bool is_whole_;
  Workspace& workspace_;
  Scratch& scratch_;
  const Spreading<Stored> of_source_;
  std::optional<Spreading<Stored>> of_target_;
  const Stored length_;
};

}  // namespace gspdb
