#include "db/search/bidirectional_dijkstra.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "db/graph/costs.hpp"

namespace gspdb {
namespace {

// Taking an entry from the queue, and starting on the list of its node.
constexpr std::uint64_t kWorkPerStep = 16;

constexpr auto kIsDearer = [](const auto& one, const auto& other) { return one.cost > other.cost; };

// A scan that has found nothing in so many arcs waits in the queue, as the search may be over
// before it is due again.
constexpr std::ptrdiff_t kMostArcsAtOnce = 32;
// A heap of added edges is read whole if it is no larger.
constexpr std::size_t kFewAddedEdges = 16;

// The least cost that is not this one, rounded otherwise.
Cost just_above(Cost cost) { return std::nextafter(cost + rounding_slack(cost), kAbsent); }

}  // namespace

void BidirectionalDijkstra::start(const GraphView& graph, const Query& query,
                                  const FrontierFilter* filter, bool all_paths) {
  assert(!graph.counts_hops() && query.source != query.target);
  for (const Node node : labelled_) labels_[node] = {};
  labelled_.clear();
  const bool is_first = labels_.empty();
  labels_.resize(std::max<std::size_t>(labels_.size(), graph.node_limit()));
  if (is_first) labels_.populate_if_small();
  graph_ = &graph;
  query_ = query;
  filter_ = filter;
  is_plain_ = graph.filter() == nullptr && !graph.goes_both_ways();
  wants_all_paths_ = all_paths;
  has_overflowed_ = false;
  best_ = kAbsent;
  limit_ = graph.limit() == kAbsent ? kAbsent : just_above(graph.limit());
  for (const Side side : kSides) {
    fronts_[side].edges = &graph.stored().side(graph.way(side));
    fronts_[side].queue.clear();
    fronts_[side].scans.clear();
    fronts_[side].forks.clear();
    fronts_[side].steps = fronts_[side].arcs = 0;
    set_label(side, query.start(side), 0);
  }
  for (const Side side : kSides) settle(side, query.start(side), 0);
}

inline void BidirectionalDijkstra::set_label(Side side, Node node, Cost cost) {
  std::array<std::uint64_t, 2>& labels = labels_[node];
  if ((labels[kForward] | labels[kBackward]) == 0) labelled_.push_back(node);
  labels[side] = std::bit_cast<std::uint64_t>(cost) ^ kFlippedBits;
}

// It is kept out of the loops, which most searches run without it.
[[gnu::noinline]] bool BidirectionalDijkstra::is_of_use(Side side, const Origin& from,
                                                        Node node) const {
  return (!graph_->is_dead_end(side, node) || node == query_.start(opposite(side))) &&
         (from.node == kNoNode || graph_->admits(from.way, from.node, node));
}

// Returns whether the cost is the node's new label.
inline bool BidirectionalDijkstra::improve(Side side, const Origin& from, Node node, Cost cost) {
  ++work_;
  if (cost >= limit_) {
    has_overflowed_ = true;  // It matters only if there never is a limit.
    return false;
  }
  const bool may_be_of_use =
      !is_plain_ || !fronts_[side].edges->is_dead_end(node) || node == query_.start(opposite(side));
  if (!may_be_of_use || cost >= label(side, node) || (!is_plain_ && !is_of_use(side, from, node)))
    return false;
  set_label(side, node, cost);
  if (const Cost whole = cost + label(opposite(side), node); whole < best_) {
    best_ = whole;
    limit_ = std::min(limit_, wants_all_paths_ ? just_above(whole) : whole);
  }
  return true;
}

// Most nodes that are queued will be settled. Reading their arcs misses the cache twice, so this
// fetches where the node's list is, and the list of the one that was queued before.
inline void BidirectionalDijkstra::fetch_for_settling(Front& front, Node node) const {
  const Overlay& edges = *front.edges;
  prefetch(edges.arcs().bounds_of(node));
  const Position first = *edges.arcs().bounds_of(std::exchange(front.last_queued, node));
  prefetch(edges.arcs().arcs.data() + first);
  prefetch(edges.arcs().arcs.data() + first + 3);
  if (!edges.has_changes()) return;
  edges.prefetch_hidden_arc(first);
  if (node != kNoNode) edges.added().prefetch(node);
}

inline void BidirectionalDijkstra::push(Side side, const Entry& entry) {
  fetch_for_settling(fronts_[side], entry.node);
  std::vector<Entry>& queue = fronts_[side].queue;
  queue.push_back(entry);
  std::push_heap(queue.begin(), queue.end(), kIsDearer);
}

inline BidirectionalDijkstra::Entry BidirectionalDijkstra::pop(Side side) {
  std::vector<Entry>& queue = fronts_[side].queue;
  const Entry entry = queue.front();
  const std::span<const Arc> list = fronts_[side].edges->arcs().of(entry.node);
  if (!list.empty()) prefetch(&labels_[list[0].neighbour]);
  std::pop_heap(queue.begin(), queue.end(), kIsDearer);
  queue.pop_back();
  return entry;
}

inline void BidirectionalDijkstra::follow(Side side, const Origin& from, Node node, Weight weight) {
  if (improve(side, from, node, from.cost + weight))
    push(side, {from.cost + weight, node, kNoScan});
}

// Queues the next arc that improves a label.
inline void BidirectionalDijkstra::go_on(Side side, std::uint32_t scan) {
  Scan& state = fronts_[side].scans[scan];
  const auto& [from, first, end] = state;
  const Arc* next = first;
  const Overlay& edges = graph_->stored().side(from.way);
  for (const Arc* const pause = next + std::min(end - next, kMostArcsAtOnce); next < pause;) {
    const Arc& arc = *next++;
    if (edges.is_hidden(arc)) continue;
    const Cost onward = from.cost + arc.weight;
    if (improve(side, from, arc.neighbour, onward)) {
      state.next = next;
      prefetch(&labels_[std::min(next, end - 1)->neighbour]);
      prefetch(next + 3);
      return push(side, {onward, arc.neighbour, next == end ? kNoScan : scan});
    }
    if (onward >= limit_) next = end;
  }
  state.next = next;
  if (next != end) push(side, {add_costs(from.cost, next->weight), kNoNode, scan});
}

[[gnu::noinline]] void BidirectionalDijkstra::read_added(Side side, Fork fork) {
  const Origin& from = fork.from;
  const AddedEdges& added = graph_->stored().side(from.way).added();
  const std::span<const Node> list = added.of(from.node);
  const Weight* weights = added.weights(from.node);
  if (list.size() <= kFewAddedEdges) {
    for (std::size_t index = 0; index < list.size(); ++index)
      follow(side, from, list[index], weights[index]);
    return;
  }
  follow(side, from, list[fork.index], weights[fork.index]);
  std::vector<Fork>& forks = fronts_[side].forks;
  for (const std::uint32_t below : {2 * fork.index + 1, 2 * fork.index + 2}) {
    if (below >= list.size()) break;
    push(side, {add_costs(from.cost, weights[below]), kNoNode,
                kFork | static_cast<std::uint32_t>(forks.size())});
    forks.push_back({from, below});
  }
}

void BidirectionalDijkstra::settle(Side side, Node node, Cost cost) {
  if (filter_ != nullptr &&
      filter_->keep(graph_->as_stored(query_), graph_->way(side), {&node, 1}) == 0)
    return;
  if (!is_plain_ && graph_->reweighs()) return read_all(side, node, cost);
  graph_->for_each_way(side, [&](Side way) { start_scan(side, {cost, node, way}); });
}

// The lists are in order of the stored weights, which says little if the view has others.
[[gnu::noinline]] void BidirectionalDijkstra::read_all(Side side, Node node, Cost cost) {
  graph_->for_each_arc(side, node, kAbsent, [&](Node next, Weight weight) {
    follow(side, {cost, kNoNode}, next, weight);
  });
}

inline void BidirectionalDijkstra::start_scan(Side side, const Origin& from) {
  Front& front = fronts_[side];
  const Overlay& edges = graph_->stored().side(from.way);
  if (edges.has_changes() && (edges.has_versioned(from.node) || edges.added().any(from.node)))
    read_changed(side, from);
  const std::span<const Arc> list = edges.arcs().of(from.node);
  front.arcs += list.size();
  front.scans.push_back({from, list.data(), list.data() + list.size()});
  go_on(side, static_cast<std::uint32_t>(front.scans.size() - 1));
}

// The versioned edges of the open window are few and in no order, so they are all queued at once.
[[gnu::noinline]] void BidirectionalDijkstra::read_changed(Side side, const Origin& from) {
  const Overlay& edges = graph_->stored().side(from.way);
  edges.for_each_versioned(from.node, graph_->stamps(),
                           [&](Node next, Weight weight) { follow(side, from, next, weight); });
  if (!edges.added().any(from.node)) return;
  fronts_[side].arcs += edges.added().of(from.node).size();
  read_added(side, {from, 0});
}

// The one with the shorter queue. But a hub whose edges lead nowhere keeps its side's queue short
// for a very long time, so neither side may get far ahead.
inline Side BidirectionalDijkstra::choose_side() const {
  constexpr std::uint64_t kGreatestLead = 16;
  const Side side =
      fronts_[kForward].queue.size() <= fronts_[kBackward].queue.size() ? kForward : kBackward;
  return fronts_[side].steps > kGreatestLead * fronts_[opposite(side)].steps ? opposite(side)
                                                                             : side;
}

inline void BidirectionalDijkstra::step(Side side) {
  work_ += kWorkPerStep;
  ++fronts_[side].steps;
  const Entry entry = pop(side);
  if (entry.scan < kFork) {
    go_on(side, entry.scan);
  } else if (entry.scan != kNoScan) {
    read_added(side, fronts_[side].forks[entry.scan - kFork]);
  }
  if (entry.node != kNoNode && entry.cost == label(side, entry.node))
    settle(side, entry.node, entry.cost);
}

[[gnu::flatten]] Distance BidirectionalDijkstra::advance(std::uint64_t until_work) {
  const std::vector<Entry>& forward = fronts_[kForward].queue;
  const std::vector<Entry>& backward = fronts_[kBackward].queue;
  // A side whose queue is empty has read every arc that matters.
  while (!forward.empty() && !backward.empty()) {
    if (forward.front().cost + backward.front().cost >= limit_) {
      has_overflowed_ = true;
      look_across();
      break;
    }
    if (work_ >= until_work) return kUnfinished;
    step(choose_side());
  }
  if (best_ == kAbsent || best_ > graph_->limit()) return kNoPath;
  if (wants_all_paths_) spread_costs_to_target();
  return kSomePath;
}

// The radii need only add up to the limit. What they have to spare goes to the side with more
// arcs.
void BidirectionalDijkstra::look_across() {
  const Side smaller = fronts_[kForward].arcs <= fronts_[kBackward].arcs ? kForward : kBackward;
  const Cost radius = std::min(fronts_[smaller].queue.front().cost, limit_);
  const Cost rest = limit_ - radius;
  look_across(smaller, radius);
  look_across(opposite(smaller), rest);
}

[[gnu::noinline]] void BidirectionalDijkstra::look_across(Side side, Cost radius) {
  const auto meets = [&](const Origin& from, Node node, Weight weight) {
    return from.cost + weight + label(opposite(side), node) < limit_;
  };
  const auto heaviest_from = [&](const Origin& from) {
    return std::min(2 * (radius - from.cost), limit_ - from.cost);
  };
  for (const Scan& scan : fronts_[side].scans) prefetch(scan.next + 4);
  for (const auto& [from, next, end] : fronts_[side].scans) {
    const Weight heaviest = heaviest_from(from);
    const Arc* arc = next;
    for (; arc != end && arc->weight <= heaviest; ++arc) {
      if (meets(from, arc->neighbour, arc->weight) &&
          !graph_->stored().side(from.way).is_hidden(*arc))
        improve(side, from, arc->neighbour, from.cost + arc->weight);
    }
    work_ += arc - next;
  }
  if (fronts_[side].forks.empty()) return;
  for (const Entry& entry : fronts_[side].queue) {
    if (entry.scan < kFork || entry.scan == kNoScan) continue;
    const Fork& fork = fronts_[side].forks[entry.scan - kFork];
    const auto look = [&](Node node, Weight weight) {
      ++work_;
      if (meets(fork.from, node, weight)) improve(side, fork.from, node, fork.from.cost + weight);
    };
    graph_->stored()
        .side(fork.from.way)
        .added()
        .for_each_up_to(fork.from.node, heaviest_from(fork.from), look, fork.index);
  }
}

// Every cheapest path has a node with both its labels exact. Those before it have only the forward
// one so far, so the backward search goes on from there, along the arcs that account for that
// label. The arc that set a label always passes that test, however the sums were rounded.
[[gnu::noinline]] void BidirectionalDijkstra::spread_costs_to_target() {
  const Cost slack = rounding_slack(best_);
  fronts_[kBackward].queue.clear();
  for (const Node node : labelled_) {
    if (label(kForward, node) + cost_to_target(node) <= best_ + slack)
      push(kBackward, {cost_to_target(node), node, kNoScan});
  }
  for (FlatMap done; !fronts_[kBackward].queue.empty();) {
    const Node node = pop(kBackward).node;
    if (std::exchange(done[node], 1) != 0) continue;
    const Cost most = label(kForward, node) + slack;
    graph_->for_each_arc(kBackward, node, most, [&](Node before, Weight weight) {
      ++work_;
      const Cost so_far = label(kForward, before);
      if (so_far == kAbsent || so_far + weight > most) return;
      const Cost rest = std::min(cost_to_target(before), cost_to_target(node) + weight);
      set_label(kBackward, before, rest);
      push(kBackward, {rest, before, kNoScan});
    });
  }
}

}  // namespace gspdb
