// Dijkstra's search from both ends at once, which reads each list of arcs only as far as it must.
//
// Each side settles nodes in the order of their cost from its end. A plain Dijkstra would then put
// all of a node's neighbours into the queue, and for a hub that is nearly all wasted. Here the list
// is lightest first, so only its next arc is queued, and the one after it when that has left the
// queue (Spira, 1973). The place that has been reached in a list is a "scan". Added edges are a
// heap rather than a list, so there the scan forks at each step.
//
// The sides stop when their radii add up to the best path so far. A better one could then only
// cross from one side's settled nodes to the other's, by an arc that neither has read. The middle
// of that arc lies within one of the radii. So each scan goes on twice as far, only looking for the
// other side, which needs no queue (Luby and Ragde, 1989).
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/search/frontier_filter.hpp"

namespace gspdb {

// One thread's reusable scratch space. A query touches only the nodes that it visits.
class BidirectionalDijkstra {
 public:
  // The view must follow weights, admit the two ends, which must differ, and outlive the search.
  // With `all_paths` the search goes on until it has seen every cheapest path.
  void start(const GraphView& graph, const Query& query, const FrontierFilter* filter,
             bool all_paths);
  // Returns kSomePath or kNoPath; or kUnfinished, once work() has reached `until_work`.
  Distance advance(std::uint64_t until_work);

  // After kSomePath.
  [[nodiscard]] Cost cost() const { return best_; }
  // After kNoPath: whether there may be a path all the same, whose cost is too large for a Cost.
  [[nodiscard]] bool has_overflowed() const {
    return has_overflowed_ && graph_->limit() == kAbsent;
  }
  // The cost of some path to the target, or kAbsent. After a run with `all_paths` it is exact for
  // the nodes on cheapest paths.
  [[nodiscard]] Cost cost_to_target(Node node) const { return label(kBackward, node); }

  // Of all searches so far, in edges of a breadth-first search.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  static constexpr std::uint32_t kNoScan = UINT32_MAX;
  // A label is stored with these bits flipped, so that untouched memory means kAbsent.
  static constexpr auto kFlippedBits = std::bit_cast<std::uint64_t>(kAbsent);

  // Set in Entry::scan for an index into Front::forks.
  static constexpr std::uint32_t kFork = std::uint32_t{1} << 31U;

  // A settled node, whose edges on one way are being read.
  struct Origin {
    Cost cost;
    Node node;  // kNoNode if the view has admitted the edge already.
    Side way;
  };
  struct Scan {
    Origin from;
    const Arc* next;
    const Arc* end;
  };
  // An added edge that is yet to be read, with those below it in the heap.
  struct Fork {
    Origin from;
    std::uint32_t index;
  };
  struct Entry {
    Cost cost;
    Node node;           // kNoNode if it is there only for its scan.
    std::uint32_t scan;  // To go on with, once this has left the queue.
  };
  struct Front {
    const Overlay* edges = nullptr;  // Of its first way.
    std::vector<Entry> queue;        // A heap, with the cheapest first.
    std::vector<Scan> scans;
    std::vector<Fork> forks;
    Node last_queued = 0;
    std::uint64_t steps = 0;
    std::uint64_t arcs = 0;  // Of the settled nodes, read or not.
  };

  // The cost of the best path so far between the node and this side's end.
  [[nodiscard]] Cost label(Side side, Node node) const {
    return std::bit_cast<Cost>(labels_[node][side] ^ kFlippedBits);
  }
  void set_label(Side side, Node node, Cost cost);
  bool improve(Side side, const Origin& from, Node node, Cost cost);
  [[nodiscard]] bool is_of_use(Side side, const Origin& from, Node node) const;
  void follow(Side side, const Origin& from, Node node, Weight weight);
  void fetch_for_settling(Front& front, Node node) const;
  void push(Side side, const Entry& entry);
  Entry pop(Side side);
  [[nodiscard]] Side choose_side() const;
  void step(Side side);
  void settle(Side side, Node node, Cost cost);
  void read_all(Side side, Node node, Cost cost);
  void start_scan(Side side, const Origin& from);
  void read_changed(Side side, const Origin& from);
  void go_on(Side side, std::uint32_t scan);
  void read_added(Side side, Fork fork);
  void look_across();
  void look_across(Side side, Cost radius);
  void spread_costs_to_target();

  const GraphView* graph_ = nullptr;
  Query query_{};
  const FrontierFilter* filter_ = nullptr;
  bool is_plain_ = true;  // The view has no filter, and goes one way.
  bool wants_all_paths_ = false;
  bool has_overflowed_ = false;
  Cost best_ = kAbsent;
  Cost limit_ = kAbsent;  // Only paths that cost less are of interest.
  Buffer<std::array<std::uint64_t, 2>> labels_{0, Touch::sparse};  // By node and side.
  Buffer<Node> labelled_;
  std::array<Front, 2> fronts_;
  std::uint64_t work_ = 0;
};

}  // namespace gspdb
