#include "db/query/bidirectional_search.hpp"

#include <algorithm>
#include <cstring>

namespace gspdb {
namespace {

// A head is copied whole, whatever the list's length, so that no branch depends on that length.
constexpr std::uint32_t kHead = 8;
// The nodes whose heads are fetched together: enough to overlap their cache misses.
constexpr std::size_t kGroup = 32;

constexpr std::uint8_t mark_of(Side side) { return side == kForward ? 1 : 2; }
constexpr std::uint8_t kOnPath = 4;

}  // namespace

BidirectionalSearch::BidirectionalSearch() : probe_(supported_probes().back()) {}

// The last run's marks are cleared here rather than at its end, for layers() to read them.
void BidirectionalSearch::start(const Graph& graph, const Query& query) {
  std::uint8_t* marks = marks_.data();
  for (Front& front : fronts_) {
    for (const Node node : std::span(front.visited.data(), front.end)) marks[node] = 0;
    front.end = 0;
  }
  if (marks_.size() < graph.node_limit()) {
    for (Front& front : fronts_) front.visited.resize(std::size_t{graph.node_limit()} + 1);
    marks_.resize(graph.node_limit());
  }
  graph_ = &graph;
  query_ = query;
  for (const Side side : kSides) {
    Front& front = fronts_[side];
    front.visited[0] = query.start(side);
    front.begin = front.counted = front.edges = 0;
    front.end = 1;
    front.level_ends.clear();
    marks_[query.start(side)] = mark_of(side);
  }
}

Distance BidirectionalSearch::run(const Graph& graph, const Query& query,
                                  const SearchOptions& options) {
  start(graph, query);
  // The other side cannot see an end that is a dead end, so the search must step off it first.
  bool must_leave_source = graph.side(kBackward).is_dead_end(query.source);
  bool must_leave_target = graph.side(kForward).is_dead_end(query.target);
  if (must_leave_source && must_leave_target &&
      graph.side(kForward).has_edge(query.source, query.target, query.stamp)) {
    return distance_ = 1;
  }
  const std::uint64_t work_before = work_;
  for (distance_ = 1; work_ - work_before < options.most_work; ++distance_) {
    const Side side = std::exchange(must_leave_source, false)   ? kForward
                      : std::exchange(must_leave_target, false) ? kBackward
                                                                : cheaper_side();
    switch (expand(side, options)) {
      case Step::goes_on:
        break;
      case Step::met:
        return distance_;
      case Step::met_one_further:
        return distance_ + 1;
      case Step::proved:
        return kProvedPath;
      case Step::exhausted:
        return kNoPath;
    }
  }
  return kGaveUp;
}

// Counts edges only until the answer is certain, so most of the larger frontier is never looked up.
Side BidirectionalSearch::cheaper_side() {
  for (;;) {
    const Side side = fronts_[kForward].edges <= fronts_[kBackward].edges ? kForward : kBackward;
    if (fronts_[side].counted == fronts_[side].end) return side;
    count_more(side);
  }
}

void BidirectionalSearch::count_more(Side side) {
  Front& front = fronts_[side];
  const Overlay& edges = graph_->side(side);
  const std::size_t last = std::min(front.end, front.counted + kGroup / 2);
  std::size_t count = 0;
  for (std::size_t index = front.counted; index < last; ++index) {
    const Node node = front.visited[index];
    const std::span<const Node> list = edges.base().through(edges.base_index(node));
    prefetch(list.data());
    count += list.size();
    if (edges.has_changes() && edges.has_extra(node)) count += edges.added(node).size();
  }
  front.edges += count;
  front.counted = last;
}

BidirectionalSearch::Step BidirectionalSearch::expand(Side side, const SearchOptions& options) {
  Front& front = fronts_[side];
  tails_.clear();
  if (heads_meet(side, front.frontier())) return Step::met;
  const std::uint64_t work_before_tails = work_;
  if (tails_meet(side)) return Step::met;
  const std::uint64_t tail_edges = work_ - work_before_tails;

  if (options.keeps_levels) front.level_ends.push_back(front.end);
  front.begin = front.end;
  admit(side, heads_);
  // No path is shorter than one more step would find. So if the heads of the two sides meet, the
  // distance is known, and the tails need not be marked.
  const std::size_t own_tails = tails_.size();
  const std::span<const Node> other = fronts_[opposite(side)].frontier();
  if (!options.keeps_levels && tail_edges > kHead * other.size() &&
      heads_meet(opposite(side), other)) {
    return Step::met_one_further;
  }
  admit_tails(side, own_tails);

  if (options.filter != nullptr) {
    const std::size_t dropped =
        options.filter->drop(side, {&front.visited[front.begin], front.end - front.begin});
    if (dropped == FrontierFilter::kProved) return Step::proved;
    front.begin += dropped;
  }
  front.counted = front.begin;
  front.edges = 0;
  return front.begin == front.end ? Step::exhausted : Step::goes_on;
}

// Fills heads_ and appends to tails_, unless it finds the other side's mark first.
bool BidirectionalSearch::heads_meet(Side side, std::span<const Node> frontier) {
  const Overlay& edges = graph_->side(side);
  heads_.clear();
  while (!frontier.empty()) {
    const std::span<const Node> group = frontier.first(std::min(kGroup, frontier.size()));
    frontier = frontier.subspan(group.size());
    const std::size_t first = heads_.size();
    edges.has_changes() ? gather<true>(edges, group) : gather<false>(edges, group);
    const std::size_t count = heads_.size() - first;
    work_ += count;
    if (probe_(&heads_[first], count, marks_.data(), mark_of(opposite(side))) != count) return true;
  }
  return false;
}

template <bool kChanged>
void BidirectionalSearch::gather(const Overlay& edges, std::span<const Node> nodes) {
  heads_.reserve(heads_.size() + kHead * nodes.size());
  tails_.reserve(tails_.size() + nodes.size());
  Node* head = heads_.end();
  Tail* tail = tails_.end();
  const Position* offsets = edges.base().through_offsets.data();
  const Node* targets = edges.base().targets.data();
  std::array<Node, kGroup> with_extra;
  std::size_t extras = 0;
  for (const Node node : nodes) {
    const Node index = kChanged ? edges.base_index(node) : node;
    const Position begin = offsets[index];
    const std::uint32_t size = offsets[index + 1] - begin;
    const std::uint32_t taken = std::min(size, kHead);
    std::memcpy(head, targets + begin, kHead * sizeof(Node));
    if constexpr (kChanged) {
      // A loop changes no search, so a hidden edge is turned into one.
      for (auto hidden = edges.hidden().run(begin, taken); hidden != 0; hidden &= hidden - 1) {
        head[std::countr_zero(hidden)] = node;
      }
      with_extra[extras] = node;
      extras += edges.has_extra(node) ? 1 : 0;
    }
    head += taken;
    *tail = {targets + begin + taken, size - taken, kChanged};
    tail += size > kHead ? 1 : 0;
  }
  heads_.resize(head - heads_.data());
  tails_.resize(tail - tails_.data());
  for (std::size_t index = 0; index < extras; ++index) gather_extra(edges, with_extra[index]);
}

void BidirectionalSearch::gather_extra(const Overlay& edges, Node node) {
  const std::span<const Node> added = edges.added(node);
  if (added.size() > kHead) {
    tails_.push_back({added.data(), static_cast<std::uint32_t>(added.size()), false});
  } else if (!added.empty()) {
    heads_.reserve(heads_.size() + kHead);
    std::memcpy(heads_.end(), added.data(), kHead * sizeof(Node));
    heads_.resize(heads_.size() + added.size());
  }
  edges.for_each_versioned(node, query_.stamp,
                           [&](Node neighbour) { heads_.push_back(neighbour); });
}

bool BidirectionalSearch::is_hidden(Side side, const Tail& tail, std::size_t index) const {
  const Overlay& edges = graph_->side(side);
  return tail.may_be_hidden &&
         edges.hidden().test(tail.nodes + index - edges.base().targets.data());
}

bool BidirectionalSearch::tails_meet(Side side) {
  for (const Tail& tail : tails_) prefetch(tail.nodes + kHead);
  for (const Tail& tail : tails_) {
    for (std::size_t index = 0;; ++index) {
      index +=
          probe_(tail.nodes + index, tail.size - index, marks_.data(), mark_of(opposite(side)));
      if (index == tail.size) break;
      if (is_hidden(side, tail, index)) continue;
      work_ += index;
      return true;
    }
    work_ += tail.size;
  }
  return false;
}

// None of the nodes has the other side's mark. Branch-free: which are new is unpredictable.
void BidirectionalSearch::admit(Side side, std::span<const Node> nodes) {
  Front& front = fronts_[side];
  std::uint8_t* marks = marks_.data();
  Node* next = front.visited.data() + front.end;
  const std::uint8_t mark = mark_of(side);
  for (const Node node : nodes) {
    *next = node;
    next += marks[node] == 0 ? 1 : 0;
    marks[node] = mark;
  }
  front.end = next - front.visited.data();
}

void BidirectionalSearch::admit_tails(Side side, std::size_t tails) {
  constexpr std::size_t kStride = 56;
  const Overlay& edges = graph_->side(side);
  for (const Tail& tail : std::span(tails_.data(), tails)) {
    // Admits the stretches between the hidden edges.
    const Node* stretch = tail.nodes;
    for (std::size_t first = 0; tail.may_be_hidden && first < tail.size; first += kStride) {
      auto hidden = edges.hidden().run(tail.nodes + first - edges.base().targets.data(),
                                       static_cast<unsigned>(std::min(kStride, tail.size - first)));
      for (; hidden != 0; hidden &= hidden - 1) {
        const Node* gap = tail.nodes + first + std::countr_zero(hidden);
        admit(side, {stretch, gap});
        stretch = gap + 1;
      }
    }
    admit(side, {stretch, tail.nodes + tail.size});
  }
}

// Finds the nodes of one level that have an edge to a node with `mark_of_next`.
void BidirectionalSearch::collect_layer(Side side, std::size_t level, std::uint8_t mark_of_next) {
  const Front& front = fronts_[side];
  const std::size_t first = on_paths_.size();
  const std::size_t end = level < front.level_ends.size() ? front.level_ends[level] : front.end;
  for (std::size_t index = level == 0 ? 0 : front.level_ends[level - 1]; index < end; ++index) {
    bool leads_on = level == 0;
    if (!leads_on) {
      graph_->side(side).for_each_searchable(front.visited[index], query_.stamp, [&](Node next) {
        leads_on = leads_on || (marks_[next] & mark_of_next) != 0;
      });
    }
    if (leads_on) on_paths_.push_back(front.visited[index]);
  }
  const std::span<const Node> layer = std::span(on_paths_).subspan(first);
  for (const Node node : layer) marks_[node] |= kOnPath;
  layers_[side == kForward ? level : distance_ - level] = layer;
}

// Works outward from the two last levels, between which the search met.
std::span<const std::span<const Node>> BidirectionalSearch::layers() {
  on_paths_.clear();
  on_paths_.reserve(fronts_[kForward].end + fronts_[kBackward].end);
  layers_.resize(std::size_t{distance_} + 1);

  // The side that met has the cheaper frontier, so its edges find the other side's layer as well.
  const Side near = cheaper_side();
  const Side far = opposite(near);
  collect_layer(near, fronts_[near].level_ends.size(), mark_of(far));
  const std::size_t first = on_paths_.size();
  for (std::size_t index = 0; index < first; ++index) {
    graph_->side(near).for_each(on_paths_[index], query_.stamp, [&](Node next) {
      if (marks_[next] != mark_of(far)) return;
      marks_[next] |= kOnPath;
      on_paths_.push_back(next);
    });
  }
  const std::size_t far_level = fronts_[far].level_ends.size();
  layers_[far == kForward ? far_level : distance_ - far_level] =
      std::span(on_paths_).subspan(first);

  for (const Side side : kSides) {
    for (std::size_t level = fronts_[side].level_ends.size(); level-- > 0;) {
      collect_layer(side, level, kOnPath);
    }
  }
  return layers_;
}

}  // namespace gspdb
