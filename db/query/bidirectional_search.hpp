// Breadth-first search from both ends. Each step expands the side whose frontier has fewer edges.
//
// A step first only probes the frontier's edges for the other side's marks, since the last step, by
// far the largest, needs nothing more. Lists are sorted hubs first and paths tend to meet at hubs,
// so the heads of all lists are probed before any of their tails.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "db/graph/graph.hpp"
#include "db/query/probe.hpp"

namespace gspdb {

// Drops nodes that cannot lie on a path.
class FrontierFilter {
 public:
  // Reorders a new frontier so that the nodes to drop come first, and returns their number; or
  // returns kProved to end the search because there certainly is a path.
  virtual std::size_t drop(Side side, std::span<Node> frontier) const = 0;
  static constexpr std::size_t kProved = SIZE_MAX;

 protected:
  ~FrontierFilter() = default;
};

struct SearchOptions {
  const FrontierFilter* filter = nullptr;
  bool keeps_levels = false;             // Needed for layers().
  std::uint64_t most_work = UINT64_MAX;  // Give up once this many edges are scanned.
};

// One thread's reusable scratch space. A query touches only the nodes that it visits.
class BidirectionalSearch {
 public:
  static constexpr Distance kProvedPath = kNoPath - 1;  // By the filter; its length is unknown.
  static constexpr Distance kGaveUp = kNoPath - 2;

  BidirectionalSearch();

  // The two ends must differ.
  Distance run(const Graph& graph, const Query& query, const SearchOptions& options = {});

  // After a run that kept its levels and found a distance: for each step from 0 to that distance,
  // the nodes that some shortest path has there. Valid until the next run.
  std::span<const std::span<const Node>> layers();

  // Edges scanned in all runs so far.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  struct Front {
    [[nodiscard]] std::span<const Node> frontier() const {
      return {visited.data() + begin, end - begin};
    }

    Buffer<Node> visited{0, Touch::sparse};  // Level by level, up to `end`.
    std::size_t begin = 0;                   // Of the frontier.
    std::size_t end = 0;
    std::size_t counted = 0;  // The frontier up to here has `edges` edges.
    std::size_t edges = 0;
    Buffer<std::size_t> level_ends;
  };
  // The part of a list after its head.
  struct Tail {
    const Node* nodes;
    std::uint32_t size;
    bool may_be_hidden;
  };
  enum class Step { goes_on, met, met_one_further, proved, exhausted };

  void start(const Graph& graph, const Query& query);
  Side cheaper_side();
  void count_more(Side side);
  Step expand(Side side, const SearchOptions& options);
  bool heads_meet(Side side, std::span<const Node> frontier);
  template <bool kChanged>
  void gather(const Overlay& edges, std::span<const Node> nodes);
  void gather_extra(const Overlay& edges, Node node);
  bool tails_meet(Side side);
  [[nodiscard]] bool is_hidden(Side side, const Tail& tail, std::size_t index) const;
  void admit(Side side, std::span<const Node> nodes);
  void admit_tails(Side side, std::size_t tails);
  void collect_layer(Side side, std::size_t level, std::uint8_t mark_of_next);

  const Graph* graph_ = nullptr;
  Query query_{};
  Probe probe_;
  Buffer<std::uint8_t> marks_{0, Touch::sparse};
  std::array<Front, 2> fronts_;
  Buffer<Node> heads_;
  Buffer<Tail> tails_;
  std::uint64_t work_ = 0;

  Distance distance_ = 0;
  Buffer<Node> on_paths_{0, Touch::sparse};
  Buffer<std::span<const Node>> layers_;
};

}  // namespace gspdb
