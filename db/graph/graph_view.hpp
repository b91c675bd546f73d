// The graph as one question sees it. This is all that a search is given, so every search obeys
// every option, at any point of a batch.
#pragma once

#include "db/graph/edge_filter.hpp"
#include "db/graph/graph.hpp"

namespace gspdb {

// How edges are followed: from source to target, from target to source, or both.
enum class Heading : std::uint8_t { along, against, both };

// What a question's options make of a graph. By default, nothing.
struct Lens {
  Heading heading = Heading::along;
  bool counts_hops = false;            // Even where there are weights.
  const EdgeFilter* filter = nullptr;  // It must outlive the views.
  Cost limit = kAbsent;                // No longer path counts. It allows for rounding.
};

// A few words, which are cheap to copy. Its sides are those of a search: kForward leads away from
// the question's source. A "way" is a side of the stored graph.
class GraphView {
 public:
  // `graph` must outlive this.
  GraphView(const Graph& graph, Stamps stamps = kLatest, const Lens& lens = {})
      : graph_(&graph), stamps_(stamps), lens_(lens) {
    lens_.counts_hops = lens.counts_hops || !graph.weighted();
  }

  // The same view, but for one thing.
  [[nodiscard]] GraphView at(Stamps stamps) const {
    GraphView view = *this;
    view.stamps_ = stamps;
    return view;
  }
  [[nodiscard]] GraphView counting_hops(bool counts_hops = true) const {
    GraphView view = *this;
    view.lens_.counts_hops = counts_hops || !graph_->weighted();
    return view;
  }
  // It must not go both ways.
  [[nodiscard]] GraphView reversed() const {
    GraphView view = *this;
    view.lens_.heading = way(kForward) == kForward ? Heading::against : Heading::along;
    return view;
  }

  [[nodiscard]] const Graph& stored() const { return *graph_; }
  [[nodiscard]] Stamps stamps() const { return stamps_; }
  [[nodiscard]] const Lens& lens() const { return lens_; }
  // If so, every edge weighs 1.
  [[nodiscard]] bool counts_hops() const { return lens_.counts_hops; }
  [[nodiscard]] Metric metric() const { return counts_hops() ? Metric::hops : Metric::weights; }
  [[nodiscard]] Cost limit() const { return lens_.limit; }
  [[nodiscard]] const EdgeFilter* filter() const { return lens_.filter; }
  // Null if every type counts.
  [[nodiscard]] const TypeFilter* types() const {
    return lens_.filter == nullptr ? nullptr : lens_.filter->types();
  }
  // Whether a step may weigh more than in the stored graph, as its lightest edge does not count.
  [[nodiscard]] bool reweighs() const {
    return types() != nullptr && !counts_hops() && graph_->bundles().may_have_several();
  }
  [[nodiscard]] bool goes_both_ways() const { return lens_.heading == Heading::both; }

  // Every Node is below this.
  [[nodiscard]] Node node_limit() const { return graph_->node_limit(); }
  // Whether `node` was created before `other`.
  [[nodiscard]] bool is_older(Node node, Node other) const {
    return graph_->store_number(node) < graph_->store_number(other);
  }

  // The way that a search on `side` follows. If it goes both ways, the first.
  [[nodiscard]] Side way(Side side) const {
    return lens_.heading == Heading::against ? opposite(side) : side;
  }
  template <class Visit>
  void for_each_way(Side side, const Visit& visit) const {
    visit(way(side));
    if (goes_both_ways()) visit(opposite(side));
  }
  // The ends of the same paths in the stored graph.
  [[nodiscard]] Query as_stored(const Query& ends) const { return ends.turned(way(kForward)); }

  [[nodiscard]] bool admits(Node node) const {
    return lens_.filter == nullptr || !lens_.filter->leaves_out(node);
  }
  // Whether a search that is at `node` may follow its edge to `next` on this way.
  [[nodiscard]] bool admits(Side way, Node node, Node next) const {
    const EdgeFilter* filter = lens_.filter;
    if (filter == nullptr) return true;
    if (filter->leaves_out(next)) return false;
    return !filter->screens(node) ||
           filter->rules_admit(*graph_, stamps_, Query{node, next}.turned(way));
  }

  // Whether a search on `side` can get no further from the node, and need not find it.
  [[nodiscard]] bool is_dead_end(Side side, Node node) const {
    return !goes_both_ways() && graph_->side(way(side)).is_dead_end(node);
  }

  // Whether `test` holds for a neighbour, at the first of which it stops. If the view goes both
  // ways, this and the next three may meet a neighbour twice.
  template <class Test>
  [[nodiscard]] bool any_of(Side side, Node node, const Test& test,
                            DeadEnds dead_ends = DeadEnds::included) const {
    if (lens_.filter == nullptr && !goes_both_ways())
      return graph_->side(way(side)).any_of(node, stamps_, test, dead_ends);
    bool is_found = false;
    for (unsigned turn = 0; turn < (goes_both_ways() ? 2 : 1) && !is_found; ++turn) {
      const Side its_way = turn == 0 ? way(side) : opposite(side);
      is_found = graph_->side(its_way).any_of(
          node, stamps_, [&](Node next) { return admits(its_way, node, next) && test(next); },
          needed(dead_ends));
    }
    return is_found;
  }
  template <class Visit>
  void for_each(Side side, Node node, const Visit& visit,
                DeadEnds dead_ends = DeadEnds::included) const {
    std::ignore = any_of(
        side, node, [&](Node next) { return visit(next), false; }, dead_ends);
  }
  // The same for the neighbours that are `wanted`. The filter is asked about no others.
  template <class Wanted, class Visit>
  void for_each_where(Side side, Node node, const Wanted& wanted, const Visit& visit,
                      DeadEnds dead_ends = DeadEnds::included) const {
    for_each_way(side, [&](Side its_way) {
      const auto test = [&](Node next) {
        if (wanted(next) && admits(its_way, node, next)) visit(next);
        return false;
      };
      std::ignore = graph_->side(its_way).any_of(node, stamps_, test, needed(dead_ends));
    });
  }
  // Calls `visit(neighbour, weight)`. It may leave out what is heavier than `heaviest`.
  template <class Visit>
  void for_each_arc(Side side, Node node, Weight heaviest, const Visit& visit) const {
    if (counts_hops()) {
      if (heaviest >= 1) for_each(side, node, [&](Node next) { visit(next, Weight{1}); });
      return;
    }
    for_each_way(side, [&](Side its_way) {
      graph_->side(its_way).for_each_arc(node, stamps_, heaviest, [&](Node next, Weight weight) {
        if (admits(its_way, node, next)) visit(next, weight_in_view(its_way, node, next, weight));
      });
    });
  }

  // Of the lightest edge that makes this step, or kAbsent.
  [[nodiscard]] Weight weight(Side side, Node node, Node next) const {
    Weight lightest = kAbsent;
    for_each_way(side, [&](Side its_way) {
      const Weight weight = graph_->side(its_way).weight(node, next, stamps_);
      if (weight < lightest && admits(its_way, node, next))
        lightest = std::min(lightest, weight_in_view(its_way, node, next, weight));
    });
    return counts_hops() && lightest != kAbsent ? 1 : lightest;
  }
  [[nodiscard]] bool has_step(Side side, Node node, Node next) const {
    bool is_found = false;
    for_each_way(side, [&](Side its_way) {
      is_found = is_found || (graph_->side(its_way).has_edge(node, next, stamps_) &&
                              admits(its_way, node, next));
    });
    return is_found;
  }

  // Calls `visit(tag, weight)` for each edge that makes this step. Only with types or keys. If the
  // view goes both ways, it may meet a tag twice.
  template <class Visit>
  void for_each_tag(Side side, Node node, Node next, const Visit& visit) const {
    const Bundles& bundles = graph_->bundles();
    for_each_way(side, [&](Side its_way) {
      if (!admits(its_way, node, next)) return;
      bundles.for_each(Query{node, next}.turned(its_way), bundles.moment(stamps_.first),
                       [&](Tag tag, Weight weight) {
                         if (types() == nullptr || types()->admits(bundles.tags(), tag))
                           visit(tag, weight);
                         return false;
                       });
    });
  }

  // About how many edges a search of the whole graph reads.
  [[nodiscard]] std::uint64_t rough_edge_count() const {
    return graph_->base().edge_count() * (goes_both_ways() ? 2 : 1);
  }
  // About how many edges a node has, in constant time.
  [[nodiscard]] std::size_t rough_degree(Side side, Node node,
                                         DeadEnds dead_ends = DeadEnds::included) const {
    std::size_t degree = 0;
    for_each_way(side, [&](Side its_way) {
      degree += graph_->side(its_way).rough_degree(node, needed(dead_ends));
    });
    return degree;
  }

  // Reading a node's edges misses the cache twice. These fetch for the first, and then the second.
  void prefetch_bounds(Side side, Node node) const {
    const Overlay& edges = graph_->side(way(side));
    if (!counts_hops()) return prefetch(edges.arcs().bounds_of(node));
    prefetch(&edges.base().through_offsets[edges.base_index(node)]);
    prefetch(&edges.base().dead_end_offsets[edges.base_index(node)]);
  }
  void prefetch_list(Side side, Node node) const {
    const Overlay& edges = graph_->side(way(side));
    if (!counts_hops()) return prefetch(edges.arcs().of(node).data());
    prefetch(edges.base().through(edges.base_index(node)).data());
  }

 private:
  // Of a step that it admits, and that has this weight in the stored graph.
  [[nodiscard]] Weight weight_in_view(Side way, Node node, Node next, Weight stored) const {
    if (!reweighs()) return stored;
    return types()->weight(*graph_, graph_->bundles().moment(stamps_.first),
                           Query{node, next}.turned(way));
  }
  // Without directions, a path can pass through any node.
  [[nodiscard]] DeadEnds needed(DeadEnds asked) const {
    return goes_both_ways() ? DeadEnds::included : asked;
  }

  const Graph* graph_;
  Stamps stamps_;
  Lens lens_;
};

// A node's neighbours, each once and the oldest first, with the weights of the lightest edges to
// them. A node that is left out has none.
using Neighbours = std::vector<std::pair<StoreNumber, Weight>>;
void list_neighbours(const GraphView& graph, Side side, Node node, Neighbours& neighbours);

// The view as a graph of its own, with the same nodes, and with no types or keys.
StoredGraph to_stored(const GraphView& graph, const Hooks& hooks);
// The whole graph, with them. The first so many tags of the store keep their numbers.
StoredGraph to_stored_whole(const Graph& graph, std::size_t stored_tags, const Hooks& hooks);

}  // namespace gspdb
