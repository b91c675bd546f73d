#include "db/search/bidirectional_search.hpp"

#include <algorithm>
#include <cassert>
#include <cstring>

#include "db/support/cloned.hpp"

namespace gspdb {
namespace {

constexpr std::uint32_t kHead = BidirectionalSearch::kHead;
// The nodes whose heads are fetched together: enough to overlap their cache misses.
constexpr std::size_t kGroup = 32;

// The nodes that are filtered and counted together.
constexpr std::uint32_t kCountGroup = 16;

// Copies the head of `node`'s list. `hidden` has a bit for each edge there that must not be
// followed. Leaving such an edge out would take a branch, so it is made to lead back to `node`
// instead, which is marked already and therefore changes nothing.
inline void copy_head(const Node* list, std::uint64_t hidden, Node node, Node* head) {
  using Four = Node __attribute__((vector_size(16)));
  for (unsigned first = 0; first < kHead; first += 4) {
    auto four = load_overrunning<Four>(list + first);
    four = (static_cast<Node>(hidden) & (Four{1, 2, 4, 8} << first)) == 0 ? four : node;
    std::memcpy(head + first, &four, sizeof four);
  }
}

// Both also start to fetch the heads of the lists.
inline std::uint64_t count_edges(const SingleLists& lists, std::span<const Node> nodes) {
  std::uint64_t count = 0;
  for (const Node node : nodes) {
    const Position* bounds = lists.bounds(node);
    count += bounds[1] - bounds[0];
    prefetch(lists.targets + bounds[0]);
    prefetch(lists.targets + bounds[0] + kHead - 1);
  }
  return count;
}

inline std::uint64_t count_edges(const Overlay& edges, const SingleLists& saved,
                                 std::span<const Node> nodes) {
  const Position* offsets = saved.first_bounds;
  const Node* targets = saved.targets;
  const Node empty_list = edges.base().node_count();  // For nodes that the snapshot lacks.
  std::uint64_t count = 0;
  for (const Node node : nodes) {
    const Position* bounds = offsets + std::min(node, empty_list);
    const std::span<const Node> added = edges.added().of(node);
    prefetch(targets + bounds[0]);
    prefetch(targets + bounds[0] + kHead - 1);
    prefetch(added.data());
    prefetch(added.data() + std::min<std::size_t>(added.size(), kHead - 1));
    edges.hidden().prefetch(bounds[0]);
    count += bounds[1] - bounds[0] + added.size();
  }
  return count;
}

// A bit for each of up to 32 nodes, set if it is in the set. Where few are, this finds them with no
// unpredictable branch.
inline std::uint32_t members_among(const BitSet& set, std::span<const Node> nodes) {
  const BitSet::Reader reader = set.reader();
  std::uint32_t bits = 0;
  for (std::size_t index = nodes.size(); index-- > 0;) {
    bits = 2 * bits + (reader.test(nodes[index]) ? 1 : 0);
  }
  return bits;
}

}  // namespace

// Takes lists apart into their heads and tails, for which there must be room.
struct BidirectionalSearch::Splitter {
  void split(const Node* list, std::uint32_t size, Node owner, bool may_be_hidden) {
    head += std::min(size, kHead);
    *tail = {list, size, owner, way, may_be_hidden};  // Overwritten by the next, unless it is kept.
    tail += size > kHead ? 1 : 0;
  }

  Node* head;
  Tail* tail;
  Side way;
};

// The last run's marks are cleared here rather than at its end, for layers() to read them.
[[gnu::flatten]] void BidirectionalSearch::start(const GraphView& graph, const Query& query,
                                                 const SearchOptions& options) {
  assert(query.source != query.target);
  std::uint8_t* marks = marks_.data();
  for (Front& front : fronts_) {
    for (const Node node : front.nodes(0, std::exchange(front.end, 0))) marks[node] = 0;
  }
  if (marks_.size() < graph.node_limit()) {
    // One more than there are nodes, because admit() writes before it knows whether to.
    for (Front& front : fronts_) front.visited.resize(std::size_t{graph.node_limit()} + 1);
    const bool is_first = marks_.empty();
    marks_.resize(graph.node_limit());
    if (is_first) marks_.populate_if_small();
  }
  assert(std::min(query.source, query.target) >= options.known_path.hubs);
  if (options_.known_path.hubs != 0) std::fill_n(marks_.data(), options_.known_path.hubs, 0);
  if (options.known_path.hubs != 0) std::fill_n(marks_.data(), options.known_path.hubs, kLeftOut);
  graph_ = &graph;
  query_ = query;
  options_ = options;
  side_ = kForward;
  strand_count_ = graph.goes_both_ways() ? 4 : 1;
  form_ = graph.goes_both_ways() || graph.filter() != nullptr ? Form::general : Form::plain;
  distance_ = 1;
  too_far_ = options.known_path.length;
  if (graph.limit() < too_far_) too_far_ = static_cast<Distance>(graph.limit()) + 1;
#pragma GCC unroll 2
  for (const Side side : kSides) {
    Front& front = fronts_[side];
    find_strands(side);
    front.visited[0] = query.start(side);
    front.begin = front.kept = front.counted = 0;
    front.end = 1;
    front.edges = 0;
    front.level_ends.clear();
    marks_[query.start(side)] = mark_of(side);
    // Searchable lists leave dead ends out. If this end is one, the other side would never find
    // it, so this side must take a step to nodes that can be found.
    must_leave_[side] = graph.is_dead_end(opposite(side), query.start(side));
  }
}

inline void BidirectionalSearch::find_strands(Side side) {
  Strand* next = strands_[side].data();
  graph_->for_each_way(side, [&](Side way) {
    const Overlay& edges = graph_->stored().side(way);
    const SingleLists single = edges.single_lists();
    *next++ = {
        &edges, single ? single : edges.saved_lists(), way, !single, !single, edges.has_changes()};
    if (!graph_->goes_both_ways()) return;
    const SingleLists dead_ends{edges.base().dead_end_offsets.data(), 1,
                                edges.base().targets.data()};
    *next++ = {&edges, dead_ends, way, edges.has_changes(), false, false};
  });
}

GSPDB_CLONED Distance BidirectionalSearch::advance(std::uint64_t until_work) {
  return form_ == Form::plain ? advance_in<Form::plain>(until_work)
                              : advance_in<Form::general>(until_work);
}

template <BidirectionalSearch::Form kForm>
Distance BidirectionalSearch::advance_in(std::uint64_t until_work) {
  // An edge from one dead end to another is in no searchable list.
  if (must_leave_[kForward] && must_leave_[kBackward] && distance_ < too_far_ &&
      graph_->has_step(kForward, query_.source, query_.target)) {
    return distance_;
  }
  const Distance known = options_.known_path.length;
  while (work_ < until_work) {
    if (distance_ >= too_far_) return known;
    if (!choose_side<kForm>()) return kSomePath;
    const Front& front = fronts_[side_];
    if (front.kept == front.begin) return known;  // The filter has dropped the whole frontier.
    if (step_meets<kForm>()) return distance_;
    if (front.begin == front.end) return known;  // The step found no new node.
    prefetch_uncounted<kForm>(side_);
  }
  return kUnfinished;
}

// Sets side_. It counts more edges on the side that is cheaper so far, until that side has none
// left to count: the other's cost could only grow, so the choice is then certain. Returns false if
// the filter proves a path.
template <BidirectionalSearch::Form kForm>
bool BidirectionalSearch::choose_side() {
  const bool forced = must_leave_[kForward] || must_leave_[kBackward];
  for (;;) {
    const bool backward =
        forced ? !must_leave_[kForward] : fronts_[kBackward].cost() < fronts_[kForward].cost();
    side_ = backward ? kBackward : kForward;
    if (fronts_[side_].counted == fronts_[side_].end) break;
    if (!count_more<kForm>(side_)) return false;
  }
  must_leave_[side_] = false;
  return true;
}

template <BidirectionalSearch::Form kForm>
void BidirectionalSearch::prefetch_uncounted(Side side) const {
  const Front& front = fronts_[side];
  const auto nodes = front.nodes(front.counted, std::min(front.end, front.counted + kCountGroup));
  if (options_.filter != nullptr) return options_.filter->prefetch(nodes);
  for (const Strand& strand : strands<kForm>(side)) {
    for (const Node node : nodes) prefetch(strand.lists.bounds(node));
    if (!strand.has_added) continue;
    for (const Node node : nodes) strand.edges->added().prefetch(node);
  }
}

// Filters the next few nodes of a frontier, counts the edges of those that are kept, and starts to
// fetch the heads of their lists. Returns false if the filter proves a path.
template <BidirectionalSearch::Form kForm>
bool BidirectionalSearch::count_more(Side side) {
  Front& front = fronts_[side];
  const std::uint32_t first = front.counted;
  const std::uint32_t first_kept = front.kept;
  front.counted = std::min(front.end, first + kCountGroup);
  if (options_.filter == nullptr) {
    front.kept = front.counted;
  } else {
    prefetch_uncounted<kForm>(side);
    std::uint64_t keep = options_.filter->keep(graph_->as_stored(query_), graph_->way(side),
                                               front.nodes(first, front.counted));
    if (keep == FrontierFilter::kProved) return false;
    for (; keep != 0; keep &= keep - 1) {
      std::swap(front.visited[front.kept++], front.visited[first + std::countr_zero(keep)]);
    }
  }

  const std::span<const Node> nodes = front.nodes(first_kept, front.kept);
  for (const Strand& strand : strands<kForm>(side)) {
    front.edges += strand.may_be_hidden ? count_edges(*strand.edges, strand.lists, nodes)
                                        : count_edges(strand.lists, nodes);
  }
  return true;
}

// Takes one step on side_. Returns whether the sides meet; if not, it makes the next frontier.
template <BidirectionalSearch::Form kForm>
bool BidirectionalSearch::step_meets() {
  Front& front = fronts_[side_];
  assert(front.begin < front.kept && front.kept <= front.counted && front.counted == front.end);
  tails_.clear();
  if (heads_meet<kForm>(side_, front.nodes(front.begin, front.kept))) return true;
  const std::uint64_t work_before = work_;
  if (!tails_.empty() && tails_meet<kForm>()) return true;
  const std::uint64_t tail_edges = work_ - work_before;

  if (options_.keeps_levels) front.level_ends.push_back(front.end);
  front.begin = front.kept = front.counted = front.end;
  front.edges = 0;
  if (++distance_ >= too_far_) return false;
  admit(heads_);
  drop_left_out<kForm>(front.begin);
  // The sides did not meet in this step, so any meeting in the next gives a shortest path. Marking
  // long tails is costly. It is often avoided by first trying the other side's heads against the
  // heads that were just marked. That only adds the other side's tails to tails_, behind our own.
  const std::size_t own_tails = tails_.size();
  const Front& other = fronts_[opposite(side_)];
  if (!options_.keeps_levels && tail_edges > kHead * (other.kept - other.begin) &&
      heads_meet<kForm>(opposite(side_), other.nodes(other.begin, other.kept))) {
    return true;
  }
  const std::uint32_t from_tails = front.end;
  for (const Tail& tail : std::span(tails_.data(), own_tails)) admit_tail<kForm>(tail);
  drop_left_out<kForm>(from_tails);
  return false;
}

// Fills heads_ and appends to tails_, unless it finds the other side's mark first.
template <BidirectionalSearch::Form kForm>
bool BidirectionalSearch::heads_meet(Side side, std::span<const Node> frontier) {
  const bool has_rules = filter<kForm>() != nullptr && filter<kForm>()->has_rules();
  heads_.clear();
  while (!frontier.empty()) {
    const std::span<const Node> group = frontier.first(std::min(kGroup, frontier.size()));
    frontier = frontier.subspan(group.size());
    const std::size_t first = heads_.size();
    for (const Strand& strand : strands<kForm>(side))
      has_rules ? gather_screened(strand, group) : gather(strand, group);
    const std::size_t count = heads_.size() - first;
    work_ += count;
    if (find_marked(&heads_[first], count, marks_.data(), mark_of(opposite(side))) != count)
      return true;
  }
  return false;
}

// Appends to heads_ and tails_. The versioned edges of the open window are few, and count as head.
void BidirectionalSearch::gather(const Strand& strand, std::span<const Node> nodes) {
  Splitter next{heads_.extend(2 * kHead * nodes.size()), tails_.extend(2 * nodes.size()),
                strand.way};
  strand.may_be_hidden ? split_changed_lists(strand, nodes, next)
                       : split_lists(strand, nodes, next);
  heads_.resize(next.head - heads_.data());
  tails_.resize(next.tail - tails_.data());
  if (!strand.has_versioned) return;
  for (std::uint32_t bits = members_among(strand.edges->versioned_nodes(), nodes); bits != 0;
       bits &= bits - 1) {
    strand.edges->for_each_versioned(nodes[std::countr_zero(bits)], graph_->stamps(),
                                     [&](Node neighbour, Weight) { heads_.push_back(neighbour); });
  }
}

// The same under a filter's rules.
void BidirectionalSearch::gather_screened(const Strand& strand, std::span<const Node> nodes) {
  while (!nodes.empty()) {
    const auto screened =
        std::ranges::find_if(nodes, [&](Node node) { return graph_->filter()->screens(node); });
    gather(strand, {nodes.begin(), screened});
    if (screened == nodes.end()) return;
    const std::size_t first = heads_.size();
    gather(strand, {screened, 1});
    for (Node& next : std::span(heads_).subspan(first)) {
      if (next != *screened && !graph_->admits(strand.way, *screened, next)) next = *screened;
    }
    nodes = {screened + 1, nodes.end()};
  }
}

void BidirectionalSearch::split_lists(const Strand& strand, std::span<const Node> nodes,
                                      Splitter& next) {
  const SingleLists lists = strand.lists;
  for (const Node node : nodes) {
    const Position* bounds = lists.bounds(node);
    const Node* list = lists.targets + bounds[0];
    const std::uint32_t size = bounds[1] - bounds[0];
    copy_head(list, 0, node, next.head);
    next.split(list, size, node, false);
  }
}

// Here a node may have two lists: the snapshot's, and its added edges.
void BidirectionalSearch::split_changed_lists(const Strand& strand, std::span<const Node> nodes,
                                              Splitter& next) {
  const Overlay& edges = *strand.edges;
  const Position* offsets = strand.lists.first_bounds;
  const Node* targets = strand.lists.targets;
  const Node empty_list = edges.base().node_count();
  const BitSet::Reader hidden = edges.hidden().reader();
  for (const Node node : nodes) {
    const Position* bounds = offsets + std::min(node, empty_list);
    const Position begin = bounds[0];
    const std::uint32_t size = bounds[1] - begin;
    copy_head(targets + begin, hidden.run(begin, kHead), node, next.head);
    next.split(targets + begin, size, node, true);
  }
  if (!strand.has_added) return;
  for (std::uint32_t bits = members_among(edges.added().nodes(), nodes); bits != 0;
       bits &= bits - 1) {
    const Node node = nodes[std::countr_zero(bits)];
    const std::span<const Node> list = edges.added().of(node);
    copy_head(list.data(), 0, 0, next.head);
    next.split(list.data(), static_cast<std::uint32_t>(list.size()), node, false);
  }
}

// Whether an edge in one of tails_ leads to a node with the other side's mark.
template <BidirectionalSearch::Form kForm>
bool BidirectionalSearch::tails_meet() {
  // Fetches the next four cache lines, of 16 nodes each, of the first tails.
  for (const Tail& tail : std::span(tails_.data(), std::min(tails_.size(), kGroup))) {
    for (std::uint32_t line = 2; line <= 5; ++line) {
      prefetch(tail.nodes + std::min(tail.size, 16 * line - kHead) - 1);
    }
  }
  const Front& other = fronts_[opposite(side_)];
  // The sides can meet only in the other's frontier, or they would have met before. If that is
  // tiny, comparing with its nodes is quicker than looking up marks.
  const std::span<const Node> few = other.nodes(other.begin, other.end);
  const bool compares = find_among_ != nullptr && few.size() <= kFewNodes;
  for (const Tail& tail : tails_) {
    for (std::size_t index = kHead;; ++index) {
      index += compares ? find_among_(tail.nodes + index, tail.size - index, few)
                        : find_marked(tail.nodes + index, tail.size - index, marks_.data(),
                                      mark_of(opposite(side_)));
      if (index == tail.size) break;
      if (!can_follow<kForm>(tail, index)) continue;
      work_ += index - kHead;
      return true;
    }
    work_ += tail.size - kHead;
  }
  return false;
}

template <BidirectionalSearch::Form kForm>
inline bool BidirectionalSearch::can_follow(const Tail& tail, std::size_t index) const {
  const Overlay& edges = graph_->stored().side(tail.way);
  if (tail.may_be_hidden && edges.hidden().test(tail.nodes + index - edges.base().targets.data()))
    return false;
  return kForm == Form::plain || graph_->admits(tail.way, tail.owner, tail.nodes[index]);
}

// Marks the nodes, and appends those that are new to the next frontier. Which are new is
// unpredictable, so each is written, and the position advances by one or by nothing.
void BidirectionalSearch::admit(std::span<const Node> nodes) {
  Front& front = fronts_[side_];
  std::uint8_t* marks = marks_.data();
  Node* next = front.visited.data() + front.end;
  const std::uint8_t mark = mark_of(side_);
  for (const Node node : nodes) {
    assert((marks[node] & mark_of(opposite(side_))) == 0);  // Or the sides would have met.
    *next = node;
    next += marks[node] == 0 ? 1 : 0;
    marks[node] = mark;
  }
  front.end = static_cast<std::uint32_t>(next - front.visited.data());
}

template <BidirectionalSearch::Form kForm>
void BidirectionalSearch::admit_tail(const Tail& tail) {
  if (filter<kForm>() != nullptr && filter<kForm>()->screens(tail.owner)) {
    for (std::size_t index = kHead; index < tail.size; ++index) {
      if (marks_[tail.nodes[index]] == 0 && can_follow<kForm>(tail, index))
        admit({tail.nodes + index, 1});
    }
    return;
  }
  // Admits the stretches between the hidden edges.
  constexpr std::size_t kStride = 56;  // The most bits that can be read at once.
  const Overlay& edges = graph_->stored().side(tail.way);
  const Node* stretch = tail.nodes + kHead;
  for (std::size_t first = kHead; tail.may_be_hidden && first < tail.size; first += kStride) {
    auto hidden =
        edges.hidden().reader().run(tail.nodes + first - edges.base().targets.data(),
                                    static_cast<unsigned>(std::min(kStride, tail.size - first)));
    for (; hidden != 0; hidden &= hidden - 1) {
      const Node* gap = tail.nodes + first + std::countr_zero(hidden);
      admit({stretch, gap});
      stretch = gap + 1;
    }
  }
  admit({stretch, tail.nodes + tail.size});
}

// Takes the nodes that the view leaves out off the next frontier, from the position `first` on.
template <BidirectionalSearch::Form kForm>
inline void BidirectionalSearch::drop_left_out(std::uint32_t first) {
  const EdgeFilter* nodes = filter<kForm>();
  if (nodes == nullptr) return;
  Front& front = fronts_[side_];
  for (std::uint32_t index = front.end; index-- > first;) {
    if (!nodes->leaves_out(front.visited[index])) continue;
    marks_[front.visited[index]] = 0;
    front.visited[index] = front.visited[--front.end];
  }
}

}  // namespace gspdb
