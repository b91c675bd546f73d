// Breadth-first search from both ends at once (Pohl, 1971).
//
// Each side marks the nodes that it has reached, one level at a time. Its last level is its
// frontier. A step takes the side whose frontier is cheaper to read, and reads its edges. If one of
// them leads to a node with the other side's mark, the sides have met, and the distance is the
// number of steps taken. Otherwise the nodes that they lead to are the next frontier.
//
// Three things make it quick on graphs with short paths, where the last step is by far the largest:
//
// - A step looks for the other side's marks before it writes any of its own, so the last step
//   writes none.
// - Paths tend to meet at hubs, and every list of neighbours has the hubs first. So a step reads
//   the "head" of every list, its first few neighbours, before it reads the "tail" of any.
// - Choosing a side needs only to know which frontier is cheaper. So edges are counted a few
//   nodes at a time, always on the side that is behind, and most of the larger frontier is never
//   looked up.
//
// A view's filter costs it little for the same reason. A node that is left out is unmarked again,
// so the sides never meet there. An edge that a rule refuses is treated as a hidden one.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "db/graph/graph_view.hpp"
#include "db/search/frontier_filter.hpp"
#include "db/search/known_path.hpp"
#include "db/search/list_scan.hpp"

namespace gspdb {

struct SearchOptions {
  const FrontierFilter* filter = nullptr;
  bool keeps_levels = false;  // Needed for layers().
  KnownPath known_path;       // Not with `keeps_levels`.
};

// One thread's reusable scratch space. A query touches only the nodes that it visits.
class BidirectionalSearch {
 public:
  // The length of a head. This many nodes are always copied, even from a shorter list, and the next
  // head overwrites the excess. So no branch depends on a list's length, which is unpredictable.
  static constexpr std::uint32_t kHead = 8;

  // The two ends must differ, and the view must admit them. Returns the hops or kNoPath; or
  // kSomePath if the filter proves that there is a path. It looks no further than the view's limit.
  Distance run(const GraphView& graph, const Query& query, const SearchOptions& options = {}) {
    start(graph, query, options);
    return advance(UINT64_MAX);
  }

  // The same in stages, which `graph` must outlive. advance() begins no step once work() has
  // reached `until_work`, and then returns kUnfinished.
  void start(const GraphView& graph, const Query& query, const SearchOptions& options);
  Distance advance(std::uint64_t until_work);

  // After a run that kept its levels and found a distance: for each step from 0 to that distance,
  // the nodes that some shortest path has there, sorted. Valid until the next run; to be called
  // once.
  std::span<const std::span<const Node>> layers();

  // Edges scanned in all searches so far.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // The nodes that one side has reached. The positions below cut `visited` into four parts:
  //
  //   0               begin         kept             counted              end
  //   | older levels  | kept nodes  | dropped nodes  | not yet looked at  |
  //
  // The last three are the frontier. Its nodes are filtered, and their edges counted, only as far
  // as choose_side() needs.
  struct Front {
    Buffer<Node> visited{0, Touch::sparse};
    std::uint32_t begin = 0;
    std::uint32_t kept = 0;
    std::uint32_t counted = 0;
    std::uint32_t end = 0;
    std::uint64_t edges = 0;           // Of the kept nodes.
    Buffer<std::uint32_t> level_ends;  // Of the older levels, if the run keeps them.

    [[nodiscard]] std::span<const Node> nodes(std::uint32_t first, std::uint32_t last) const {
      return {visited.data() + first, last - first};
    }
    // Of a step from the frontier, as far as its edges have been counted.
    [[nodiscard]] std::uint64_t cost() const {
      constexpr std::uint64_t kEdgesPerNode = 8;  // To find a list takes as long as to read these.
      return edges + kEdgesPerNode * (end - begin);
    }
  };
  // A whole list of neighbours that is longer than its head.
  struct Tail {
    const Node* nodes;
    std::uint32_t size;
    Node owner;
    Side way;
    bool may_be_hidden;  // It is the snapshot's list, some of whose edges may be gone.
  };

  // One list for each node. A side reads one strand: the searchable lists of its way. If the view
  // goes both ways it reads four, since a path can then pass through dead ends too.
  struct Strand {
    const Overlay* edges;
    SingleLists lists;
    Side way;
    bool may_be_hidden;  // They are the snapshot's lists, and the graph has changed.
    bool has_added;      // A node's added edges are to be read beside its list,
    bool has_versioned;  // and so are its versioned ones.
  };
  // The search is compiled twice. A plain view has one strand for each side and no filter, and its
  // search then asks about neither.
  enum class Form { plain, general };
  struct Splitter;

  static constexpr std::uint8_t mark_of(Side side) { return static_cast<std::uint8_t>(1U << side); }
  static constexpr std::uint8_t kOnPath = 4;  // These two are for layers(),
  static constexpr std::uint8_t kInLevel = 8;
  static constexpr std::uint8_t kLeftOut = 16;  // and this for the hubs of a known path.

  void find_strands(Side side);
  template <Form kForm>
  [[nodiscard]] std::span<const Strand> strands(Side side) const {
    return {strands_[side].data(), kForm == Form::plain ? 1 : strand_count_};
  }
  template <Form kForm>
  [[nodiscard]] const EdgeFilter* filter() const {
    return kForm == Form::plain ? nullptr : graph_->filter();
  }
  template <Form kForm>
  Distance advance_in(std::uint64_t until_work);
  template <Form kForm>
  bool choose_side();
  template <Form kForm>
  bool step_meets();
  template <Form kForm>
  bool count_more(Side side);
  template <Form kForm>
  void prefetch_uncounted(Side side) const;
  template <Form kForm>
  bool heads_meet(Side side, std::span<const Node> frontier);
  void gather(const Strand& strand, std::span<const Node> nodes);
  void gather_screened(const Strand& strand, std::span<const Node> nodes);
  static void split_lists(const Strand& strand, std::span<const Node> nodes, Splitter& next);
  static void split_changed_lists(const Strand& strand, std::span<const Node> nodes,
                                  Splitter& next);
  template <Form kForm>
  bool tails_meet();
  template <Form kForm>
  [[nodiscard]] bool can_follow(const Tail& tail, std::size_t index) const;
  void admit(std::span<const Node> nodes);
  template <Form kForm>
  void admit_tail(const Tail& tail);
  template <Form kForm>
  void drop_left_out(std::uint32_t first);
  template <class Visit>
  void for_each_marked(Side side, Node node, std::span<const Node> candidates, std::uint8_t mark,
                       const Visit& visit);
  [[nodiscard]] bool has_few_edges(Side side, std::span<const Node> next, std::size_t nodes) const;
  void collect_from_next(Side side, std::span<const Node> level, std::span<const Node> next);
  std::span<const Node> collect_layer(Side side, std::size_t level, std::span<const Node> next,
                                      std::uint8_t mark_of_next);
  std::span<const Node>& layer_at(Side side, std::size_t level) {
    return layers_[side == kForward ? level : distance_ - level];
  }

  const GraphView* graph_ = nullptr;
  std::array<std::array<Strand, 4>, 2> strands_{};  // By side.
  std::size_t strand_count_ = 1;
  Form form_ = Form::plain;
  Query query_{};
  SearchOptions options_;
  FindAmong find_among_ = vector_find_among();
  Buffer<std::uint8_t> marks_{0, Touch::sparse};  // For each node, a bit for each side.
  std::array<Front, 2> fronts_;
  std::array<bool, 2> must_leave_{};  // Whether the side must take a step before any other.
  Side side_ = kForward;              // The one that takes this step.
  Distance distance_ = 0;             // If the sides meet in this step.
  Distance too_far_ = 0;              // No path of this length is of interest.
  Buffer<Node> heads_;                // Of this step's lists, end to end.
  Buffer<Tail> tails_;
  std::uint64_t work_ = 0;

  Buffer<Node> on_paths_{0, Touch::sparse};
  Buffer<std::span<const Node>> layers_;
};

}  // namespace gspdb
