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

  // Whether the view has one of the labels' paths; if it `minds_length`, at no greater length.
  bool has_intact_path(bool minds_length) {
    const std::optional<Side> broken =
        find_break(kForward, question_.ends.target, length_, minds_length);
    scratch_.nearer_to_break = broken.value_or(kForward);
    return !broken;
  }

  // Once that has failed: a turn of A*, which finds only the length. It starts at the end that is
  // nearer to the break, and ends at the first node from which the labels' path is intact.
  Distance search_for_detour(std::uint64_t allowed) {
    const Side goal = opposite(scratch_.nearer_to_break);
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
    for (const Step& step : walk(question_.ends, hub))
      edges += graph.rough_degree(kForward, step.edge.start(graph.way(kForward)));
    return edges * kEdgeCost;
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
    Query edge;     // As it is stored.
    Side leg;       // Forward from the source to the hub, or backward from the target.
    Stored length;  // What is left of that leg before this step.
  };
  struct Scratch {
    std::array<SpreadLabel<Stored>, 2> ends;  // By the side on which a search starts there.
    Buffer<Step> steps;
    Side nearer_to_break = kForward;
  };

  // Steers A* to the end at which a search on that side would start.
  struct Towards : Guide {
    [[nodiscard]] Length bound(Node node) const {
      return converted(query.length_between(goal, node));
    }
    [[nodiscard]] bool is_exact(Node node) const {
      const Stored length = query.length_between(goal, node);
      return length != kFarthest<Stored> && !query.find_break(goal, node, length, true);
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

  // Tries the paths of that length, one for each hub. Gives nothing if the view has one of them,
  // and otherwise a leg on which one is broken.
  [[gnu::noinline]] std::optional<Side> find_break(Side side, Node node, Stored length,
                                                   bool minds_length) {
    const Query ends = question_.ends.rest(opposite(side), node);
    std::optional<Side> broken = kForward;
    for (const LabelEntry<Stored> entry : labels_.of(node, opposite(side)).entries) {
      if (scratch_.ends[side].through(entry) != length) continue;
      broken = broken_leg(walk(ends, entry.hub), minds_length ? most_for(length) : kOverflown);
      if (!broken) break;
    }
    return broken;
  }
  static Cost most_for(Stored length) {
    return length + (std::is_integral_v<Stored> ? 0 : rounding_slack(length));
  }

  // The path by way of the hub. Each step misses the cache, so its two legs take turns. Valid until
  // the next call.
  std::span<const Step> walk(const Query& ends, HubRank hub) {
    Buffer<Step>& steps = scratch_.steps;
    steps.clear();
    std::array at{ends.source, ends.target};
    while (at[kForward] != kNoNode || at[kBackward] != kNoNode) {
      for (const Side leg : kSides) {
        if (at[leg] == kNoNode) continue;
        const HubLabel<Stored> label = labels_.of(at[leg], leg);
        const std::size_t index = label.find(hub);
        if (index == label.entries.size() || steps.size() / 2 > question_.graph.node_limit())
          fail_for_lost_path();
        const Node from = std::exchange(at[leg], label.steps[index]);
        if (at[leg] == kNoNode) continue;
        labels_.prefetch_place(at[leg], leg);
        steps.push_back({Query{from, at[leg]}.turned(leg), leg, label.entries[index].length});
      }
    }
    workspace_.work += steps.size() * kWorkPerStep;
    return steps;
  }

  // Nothing if the view has all the edges, and they weigh at most that much together.
  [[nodiscard]] std::optional<Side> broken_leg(std::span<const Step> steps, Cost most) const {
    const GraphView& graph = question_.graph;
    const Side along = graph.way(kForward);
    for (const Step& step : steps) graph.prefetch_bounds(along, step.edge.source);
    for (const Step& step : steps) graph.prefetch_list(along, step.edge.source);
    std::array<Cost, 2> in_view{};
    std::array<Cost, 2> labelled{};
    for (const Step& step : steps) {
      in_view[step.leg] += graph.weight(along, step.edge.source, step.edge.target);
      labelled[step.leg] = std::max<Cost>(labelled[step.leg], step.length);
    }
    if (in_view[kForward] + in_view[kBackward] <= most) return std::nullopt;
    return in_view[kForward] > labelled[kForward] ? kForward : kBackward;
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
