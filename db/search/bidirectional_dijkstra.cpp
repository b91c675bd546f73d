#include "db/search/bidirectional_dijkstra.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "db/search/cheapest_paths.hpp"

namespace gspdb {
namespace {

// Taking an entry from the queue, and starting on the list of its node.
constexpr std::uint64_t kWorkPerStep = 16;

constexpr auto kIsDearer = [](const auto& one, const auto& other) { return one.cost > other.cost; };

}  // namespace

void BidirectionalDijkstra::start(GraphAt graph, const Query& query, const FrontierFilter* filter,
                                  bool all_paths) {
  assert(graph.weighted() && query.source != query.target);
  for (const Node node : labelled_) labels_[node] = {};
  labelled_.clear();
  labels_.resize(std::max<std::size_t>(labels_.size(), graph.node_limit()));
  graph_ = graph;
  query_ = query;
  filter_ = filter;
  wants_all_paths_ = all_paths;
  has_overflowed_ = false;
  best_ = limit_ = kAbsent;
  for (const Side side : kSides) {
    fronts_[side].queue.clear();
    fronts_[side].scans.clear();
    set_label(side, query.start(side), 0);
  }
  for (const Side side : kSides) settle(side, query.start(side), 0);
}

inline void BidirectionalDijkstra::set_label(Side side, Node node, Cost cost) {
  std::array<std::uint64_t, 2>& labels = labels_[node];
  if ((labels[kForward] | labels[kBackward]) == 0) labelled_.push_back(node);
  labels[side] = std::bit_cast<std::uint64_t>(cost) ^ kFlippedBits;
}

// Returns whether the cost is the node's new label.
inline bool BidirectionalDijkstra::improve(Side side, Node node, Cost cost) {
  ++work_;
  if (cost >= limit_) {
    has_overflowed_ = true;  // It matters only if there never is a limit.
    return false;
  }
  if (graph_->side(side).is_dead_end(node) && node != query_.start(opposite(side))) return false;
  if (cost >= label(side, node)) return false;
  set_label(side, node, cost);
  if (const Cost whole = cost + label(opposite(side), node); whole < best_) {
    best_ = whole;
    limit_ = wants_all_paths_ ? std::nextafter(whole + rounding_slack(whole), kAbsent) : whole;
  }
  return true;
}

inline void BidirectionalDijkstra::push(Side side, const Entry& entry) {
  prefetch(graph_->arcs(side).saved().bounds_of(entry.node));
  std::vector<Entry>& queue = fronts_[side].queue;
  queue.push_back(entry);
  std::push_heap(queue.begin(), queue.end(), kIsDearer);
}

inline BidirectionalDijkstra::Entry BidirectionalDijkstra::pop(Side side) {
  std::vector<Entry>& queue = fronts_[side].queue;
  const Entry entry = queue.front();
  prefetch(graph_->arcs(side).saved().of(entry.node).data());
  std::pop_heap(queue.begin(), queue.end(), kIsDearer);
  queue.pop_back();
  return entry;
}

// Queues the next arc that improves a label.
inline void BidirectionalDijkstra::go_on(Side side, std::uint32_t scan) {
  const ArcOverlay& arcs = graph_->arcs(side);
  auto& [cost, next, end] = fronts_[side].scans[scan];
  while (next != end) {
    const Arc& arc = *next++;
    if (arcs.is_replaced(arc)) continue;
    const Cost onward = cost + arc.weight;
    if (improve(side, arc.neighbour, onward)) {
      return push(side, {onward, arc.neighbour, next == end ? kNoScan : scan});
    }
    if (onward >= limit_) next = end;
  }
}

// Changed arcs are in no order, so they are all queued at once.
void BidirectionalDijkstra::settle(Side side, Node node, Cost cost) {
  if (filter_ != nullptr && filter_->keep(query_, side, {&node, 1}) == 0) return;
  const ArcOverlay& arcs = graph_->arcs(side);
  arcs.for_each_changed(node, graph_->stamp(), [&](Node neighbour, Weight weight) {
    if (improve(side, neighbour, cost + weight)) push(side, {cost + weight, neighbour, kNoScan});
  });
  const std::span<const Arc> list = arcs.saved().of(node);
  std::vector<Scan>& scans = fronts_[side].scans;
  scans.push_back({cost, list.data(), list.data() + list.size()});
  go_on(side, static_cast<std::uint32_t>(scans.size() - 1));
}

inline void BidirectionalDijkstra::step(Side side) {
  work_ += kWorkPerStep;
  const Entry entry = pop(side);
  if (entry.scan != kNoScan) go_on(side, entry.scan);
  if (entry.cost == label(side, entry.node)) settle(side, entry.node, entry.cost);
}

Distance BidirectionalDijkstra::advance(std::uint64_t until_work) {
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
    step(forward.size() <= backward.size() ? kForward : kBackward);
  }
  if (best_ == kAbsent) return kNoPath;
  if (wants_all_paths_) spread_costs_to_target();
  return kSomePath;
}

// The radii need only add up to the limit. What they have to spare goes to the side with more
// scans.
void BidirectionalDijkstra::look_across() {
  const Side smaller =
      fronts_[kForward].scans.size() <= fronts_[kBackward].scans.size() ? kForward : kBackward;
  const Cost radius = std::min(fronts_[smaller].queue.front().cost, limit_);
  const Cost rest = limit_ - radius;
  look_across(smaller, radius);
  look_across(opposite(smaller), rest);
}

void BidirectionalDijkstra::look_across(Side side, Cost radius) {
  const ArcOverlay& arcs = graph_->arcs(side);
  for (const auto& [cost, next, end] : fronts_[side].scans) {
    const Weight heaviest = std::min(2 * (radius - cost), limit_ - cost);
    const Arc* arc = next;
    for (; arc != end && arc->weight <= heaviest; ++arc) {
      const Cost onward = cost + arc->weight;
      if (onward + label(opposite(side), arc->neighbour) < limit_ && !arcs.is_replaced(*arc)) {
        improve(side, arc->neighbour, onward);
      }
    }
    work_ += arc - next;
  }
}

// Every cheapest path has a node with both its labels exact. Those before it have only the forward
// one so far, so the backward search goes on from there, along the arcs that account for that
// label. The arc that set a label always passes that test, however the sums were rounded.
void BidirectionalDijkstra::spread_costs_to_target() {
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
