// How an index that knows exact lengths in the whole graph answers a query, also on a subgraph.
//
// If the filter spares some shortest path, the length holds. That is mostly so, and is quick to
// see. Otherwise the lengths are still lower bounds, and nearly exact ones, so A* finds the detour
// and reads little else (Strasser and Zeitz, 2021).
#pragma once

#include "db/index/live_index.hpp"
#include "db/search/a_star_search.hpp"
#include "db/search/path_tracing.hpp"

namespace gspdb {

// `Lengths` is what the index knows about one query:
//
//   Length                        Distance for hops, and Cost for weights
//   optional<Length> find()       between the ends, or nothing if it cannot tell; it comes first
//   Length of(Side, Node)         from the source to the node, or backward from it to the target
//   bool is_on_way(Node, Cost)    whether some path through the node is no longer than that
//   bool is_reliable()            false once of() has had to give up on a length
//
// Each length is kNoLength without a path. Without a filter, of() need be exact only on shortest
// paths, and not too low elsewhere.
template <class Lengths>
class ExactAnswer {
 public:
  // `graph` is the question's view, in the index's metric. All must outlive this.
  ExactAnswer(const Question& question, const GraphView& graph, Lengths& lengths,
              Workspace& workspace)
      : graph_(graph),
        ends_(question.route()),
        wanted_(question.wanted),
        lengths_(lengths),
        workspace_(workspace) {}

  // As GuidedSearch::advance(). Without a filter it never pauses.
  Distance advance(std::uint64_t allowed) {
    if (graph_.filter() == nullptr || !workspace_.has_guided_search_started) {
      const std::optional<Length> length = lengths_.find();
      if (!length) return kUnfinished;
      if (*length == kNone || *length > graph_.limit()) return kNoPath;
      if (holds(*length))
        return lengths_.is_reliable() ? keep_length(*length, workspace_.found) : kUnfinished;
    }
    return search_for_detour(allowed);
  }

 private:
  using Length = typename Lengths::Length;
  static constexpr Length kNone = kNoLength<Length>;
  // Asking about more nodes than this takes longer than following the path.
  static constexpr std::size_t kMostSuspects = 128;
  // A step of A* takes as long as this many of a plain search.
  static constexpr std::uint64_t kEdgeCost = 6;

  // Whether the length holds in the view. If so, it has left the paths that are wanted.
  bool holds(Length length) {
    const auto to_target = [&](Node node) { return lengths_.of(kBackward, node); };
    const bool is_filtered = graph_.filter() != nullptr;
    if (is_filtered && wanted_ == Wanted::path) {
      return with_tracer(graph_, ends_, to_target,
                         [&](auto tracer) { return tracer.try_to_trace(workspace_.found.nodes); });
    }
    if (is_filtered && !spares_every_shortest_path(length)) return false;
    if (wants_nodes(wanted_)) trace_paths(graph_, ends_, to_target, wanted_, workspace_.found);
    return true;
  }

  bool spares_every_shortest_path(Cost length) {
    const auto suspects = graph_.filter()->suspects();
    if (!suspects || suspects->size() > kMostSuspects) return false;
    const Cost most = length + 2 * rounding_slack(length);
    return std::ranges::none_of(*suspects,
                                [&](Node node) { return lengths_.is_on_way(node, most); });
  }

  Distance search_for_detour(std::uint64_t allowed) {
    const auto from_source = [&](Node node) { return lengths_.of(kForward, node); };
    return take_a_star_turn<Length>(graph_, ends_, wanted_, from_source, kEdgeCost, allowed,
                                    workspace_, [&] { return lengths_.is_reliable(); });
  }

  const GraphView& graph_;
  Query ends_;
  Wanted wanted_;
  Lengths& lengths_;
  Workspace& workspace_;
};

}  // namespace gspdb
