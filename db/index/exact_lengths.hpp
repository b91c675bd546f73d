// How an index that knows exact lengths in some graph answers a query, also on a subgraph of that.
//
// If the subgraph has one of the shortest paths, the length holds. That is mostly so, and is quick
// to see. Otherwise the lengths are still lower bounds, and nearly exact ones, so A* finds the
// detour and reads little else (Strasser and Zeitz, 2021).
#pragma once

#include "db/index/live_index.hpp"
#include "db/search/a_star_search.hpp"
#include "db/search/path_tracing.hpp"

namespace gspdb {

// `Lengths` is what the index knows about one query:
//
//   Length                        Distance for hops, and Cost for weights
//   kEdgeCost                     how many steps of a plain search take as long as one of A*
//   optional<Length> find()       between the ends, or nothing if it cannot tell; it comes first
//   Length of(Side, Node)         from the source to the node, or backward from it to the target
//   prefetch_neighbours(Node, Weight)   a hint that of() is about to be asked for the lengths to
//                                 the target of the node's neighbours, up to that weight
//   bool is_whole()               whether the view is the very graph that the lengths are of
//   bool spares_every_shortest_path(Cost)   whether it is known to have all paths of that length
//   bool is_reliable()            false once of() has had to give up on a length
//
// Each length is kNoLength without a path. If the view is whole, of() need be exact only on
// shortest paths, and not too low elsewhere.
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

  // As GuidedSearch::advance(). If the view is whole it never pauses.
  Distance advance(std::uint64_t allowed) {
    if (lengths_.is_whole() || !workspace_.has_guided_search_started) {
      if (const std::optional<Distance> answer = find_without_detour()) return *answer;
    }
    return search_for_detour(allowed);
  }

  // Its two parts. The first gives nothing if the second is needed.
  std::optional<Distance> find_without_detour() {
    const std::optional<Length> length = lengths_.find();
    if (!length) return kUnfinished;
    if (*length == kNone || *length > graph_.limit()) return kNoPath;
    if (!holds(*length)) return std::nullopt;
    return lengths_.is_reliable() ? keep_length(*length, workspace_.found) : kUnfinished;
  }
  Distance search_for_detour(std::uint64_t allowed) {
    struct FromSource : Guide {
      [[nodiscard]] Length bound(Node node) const { return lengths.of(kForward, node); }
      [[nodiscard]] bool is_reliable() const { return lengths.is_reliable(); }

      Lengths& lengths;
    };
    return take_a_star_turn<Length>(graph_, ends_, wanted_, FromSource{{}, lengths_},
                                    Lengths::kEdgeCost, allowed, workspace_);
  }

 private:
  using Length = typename Lengths::Length;
  static constexpr Length kNone = kNoLength<Length>;

  struct ToTarget {
    Length operator()(Node node) const { return lengths.of(kBackward, node); }
    void prefetch_neighbours(Node node, Weight heaviest) const {
      lengths.prefetch_neighbours(node, heaviest);
    }

    Lengths& lengths;
  };

  // Whether the length holds in the view. If so, it has left the paths that are wanted.
  bool holds(Length length) {
    const ToTarget to_target{lengths_};
    const bool is_subgraph = !lengths_.is_whole();
    if (is_subgraph && wanted_ == Wanted::path) {
      return with_tracer(graph_, ends_, to_target,
                         [&](auto tracer) { return tracer.try_to_trace(workspace_.found.nodes); });
    }
    if (is_subgraph && !lengths_.spares_every_shortest_path(length)) return false;
    if (wants_nodes(wanted_)) trace_paths(graph_, ends_, to_target, wanted_, workspace_.found);
    return true;
  }

  const GraphView& graph_;
  Query ends_;
  Wanted wanted_;
  Lengths& lengths_;
  Workspace& workspace_;
};

}  // namespace gspdb
