// A search from both ends leaves a path, and a ball of labelled nodes around each end. The two
// radii add up to the path's length at least, so any shorter path has a node that lies in both
// balls.
//
// While the graph changes, the balls are kept such that no label is too high. A new edge lowers the
// labels behind it, as far as the radius. A removed edge leaves them as they are, perhaps too low.
// The distance can then have changed only if the path has lost an edge, or if the two labels of
// some node add up to less than it. Only in those two cases is there a new search.
#include "db/history/distance_history.hpp"

#include <queue>

#include "db/routes/route_graph.hpp"
#include "db/search/cheapest_paths.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using LifeIndex = std::uint32_t;

// The end of the edge that a search on `side` comes from.
Node near_end(storage::EdgeKey edge, Side side) {
  return side == kForward ? storage::source_of(edge) : storage::target_of(edge);
}

// Each node's edges on one side, in the current version. A change takes constant time.
class LiveLists {
 public:
  LiveLists(std::span<const Timeline::Life> lives, std::size_t nodes, Side side)
      : lists_(nodes), entries_(lives.size()), places_(lives.size()) {
    for (const Timeline::Life& life : lives) ++lists_[near_end(life.edge, side)].end;
    for (std::uint32_t start = 0; List & list : lists_) {
      list.begin = start;
      start += std::exchange(list.end, start);
    }
  }

  [[nodiscard]] std::span<const LifeIndex> of(Node node) const {
    return {entries_.data() + lists_[node].begin, entries_.data() + lists_[node].end};
  }
  void add(Node node, LifeIndex life) { put(life, lists_[node].end++); }
  void remove(Node node, LifeIndex life) { put(entries_[--lists_[node].end], places_[life]); }

 private:
  struct List {
    std::uint32_t begin;
    std::uint32_t end;
  };

  void put(LifeIndex life, std::uint32_t place) {
    entries_[place] = life;
    places_[life] = place;
  }

  Buffer<List> lists_;  // Each has room for all the edges that its node ever has.
  Buffer<LifeIndex> entries_;
  Buffer<std::uint32_t> places_;  // By life.
};

// The labels around one end. Every edge of a node within the radius has been followed, unless that
// node is waiting.
struct EndBall {
  EndBall(std::span<const Timeline::Life> lives, std::size_t nodes, Side side)
      : edges(lives, nodes, side), labels(nodes, kAbsent), via(nodes) {}

  void clear() {
    for (const Node node : labelled) labels[node] = kAbsent;
    labelled.clear();
    waiting = {};
    radius = kAbsent;
    work = 0;
  }
  // The lowest label that is waiting, or kAbsent.
  Cost next_label() {
    while (!waiting.empty() && waiting.top().first != labels[waiting.top().second]) waiting.pop();
    return waiting.empty() ? kAbsent : waiting.top().first;
  }
  // What its work will be after the next node. Only just after next_label().
  [[nodiscard]] std::uint64_t next_work() const {
    return work + edges.of(waiting.top().second).size();
  }

  using Entry = std::pair<Cost, Node>;

  LiveLists edges;
  std::vector<Cost> labels;
  std::vector<LifeIndex> via;  // The edge that gave each label.
  std::vector<Node> labelled;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> waiting;
  Cost radius = kAbsent;
  std::uint64_t work = 0;
};

class DistanceTracker {
 public:
  DistanceTracker(const Timeline& timeline, const DistanceQuestion& question, const Hooks& hooks)
      : lives_(timeline.lives()),
        ends_{question.source, question.target},
        counts_hops_(question.counts_hops),
        poll_(hooks),
        balls_{EndBall(lives_, question.nodes, kForward),
               EndBall(lives_, question.nodes, kBackward)},
        is_on_path_(lives_.size()) {}

  // Returns the distance after these events.
  Cost advance(std::span<const Timeline::Event> events) {
    for (const Timeline::Event event : events) {
      poll_.step();
      Timeline::starts_life(event) ? add(event / 2) : remove(event / 2);
    }
    for (const Side side : kSides) {
      while (!needs_search() && balls_[side].next_label() != kAbsent) expand(side);
    }
    if (needs_search()) search();
    return distance_;
  }

 private:
  [[nodiscard]] std::uint64_t work() const {
    return balls_[kForward].work + balls_[kBackward].work;
  }
  // A ball may grow to most of the graph, while a new search would choose a small one.
  [[nodiscard]] bool needs_search() const {
    return !has_path_intact_ || least_sum_ < too_short_ || work() > 4 * work_of_search_ + 256;
  }

  void add(LifeIndex life) {
    for (const Side side : kSides) {
      const Node node = near_end(lives_[life].edge, side);
      EndBall& ball = balls_[side];
      ball.edges.add(node, life);
      if (has_path_intact_ && ball.labels[node] < ball.radius)
        follow(side, life, ball.labels[node]);
    }
  }
  void remove(LifeIndex life) {
    for (const Side side : kSides)
      balls_[side].edges.remove(near_end(lives_[life].edge, side), life);
    if (is_on_path_[life]) has_path_intact_ = false;
  }

  void follow(Side side, LifeIndex life, Cost so_far) {
    const Node node = near_end(lives_[life].edge, opposite(side));
    const Cost label = add_costs(so_far, counts_hops_ ? 1 : lives_[life].weight);
    if (label >= balls_[side].labels[node]) return;
    balls_[side].via[node] = life;
    lower(side, node, label);
  }
  void lower(Side side, Node node, Cost label) {
    EndBall& ball = balls_[side];
    if (std::exchange(ball.labels[node], label) == kAbsent) ball.labelled.push_back(node);
    if (label < ball.radius) ball.waiting.emplace(label, node);
    const Cost rest = balls_[opposite(side)].labels[node];
    if (rest == kAbsent || add_costs(label, rest) >= least_sum_) return;
    least_sum_ = add_costs(label, rest);
    meeting_ = node;
  }
  // Only just after next_label().
  void expand(Side side) {
    EndBall& ball = balls_[side];
    const auto [label, node] = ball.waiting.top();
    ball.work = ball.next_work() + 4;
    ball.waiting.pop();
    poll_.step();
    for (const LifeIndex life : ball.edges.of(node)) follow(side, life, label);
  }

  void search() {
    least_sum_ = kAbsent;
    for (EndBall& ball : balls_) ball.clear();
    for (const Side side : kSides) lower(side, ends_.start(side), 0);
    auto& [forward, backward] = balls_;
    while (forward.next_label() + backward.next_label() < least_sum_)
      expand(forward.next_work() <= backward.next_work() ? kForward : kBackward);
    for (EndBall& ball : balls_) {
      ball.radius = ball.next_label();
      ball.waiting = {};
    }
    work_of_search_ = work();
    distance_ = checked_cost(least_sum_);
    too_short_ = distance_ == kAbsent ? kAbsent : distance_ - rounding_slack(distance_);
    mark_path();
  }

  void mark_path() {
    for (const LifeIndex life : path_) is_on_path_[life] = false;
    path_.clear();
    for (const Side side : kSides) {
      for (Node node = meeting_; distance_ != kAbsent && node != ends_.start(side);) {
        path_.push_back(balls_[side].via[node]);
        is_on_path_[path_.back()] = true;
        node = near_end(lives_[path_.back()].edge, side);
      }
    }
    has_path_intact_ = true;
  }

  std::span<const Timeline::Life> lives_;
  Query ends_;
  bool counts_hops_;
  InterruptionPoll poll_;
  std::array<EndBall, 2> balls_;  // By side.
  Cost least_sum_ = kAbsent;      // Of the two labels of a node,
  Node meeting_ = 0;              // which is this one.

  // Of the last search.
  Cost distance_ = kAbsent;
  Cost too_short_ = kAbsent;  // A sum below this is not just the distance, rounded otherwise.
  std::vector<LifeIndex> path_;
  std::vector<bool> is_on_path_;
  bool has_path_intact_ = false;  // Also if it found none.
  std::uint64_t work_of_search_ = 0;
};

bool differs_beyond_rounding(Cost one, Cost other) {
  return one != other && std::abs(one - other) > rounding_slack(std::min(one, other));
}

}  // namespace

std::vector<DistanceStep> trace_distance(const Timeline& timeline, const DistanceQuestion& question,
                                         const Hooks& hooks) {
  assert(question.source != question.target);
  DistanceTracker tracker(timeline, question, hooks);
  std::vector<DistanceStep> steps;
  for (std::uint64_t version = timeline.first(); version <= timeline.last(); ++version) {
    if (const std::uint64_t done = version - timeline.first(); done % 16384 == 16383)
      report_progress(
          hooks, {"following the distance", "versions", done, timeline.last() - timeline.first()});
    const Cost distance = tracker.advance(timeline.events(version, version));
    if (steps.empty() || differs_beyond_rounding(distance, steps.back().distance))
      steps.push_back({version, distance});
  }
  return steps;
}

}  // namespace gspdb
