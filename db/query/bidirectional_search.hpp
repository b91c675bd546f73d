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
  // Called some time before keep() is called with the same nodes.
  virtual void prefetch(std::span<const Node> nodes) const = 0;
  // Returns a bit for each of up to 32 nodes, set if it is to be kept; or kProved, to end the
  // search because there certainly is a path.
  [[nodiscard]] virtual std::uint64_t keep(Side side, std::span<const Node> nodes) const = 0;
  static constexpr std::uint64_t kProved = UINT64_MAX;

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

  // The two ends must differ.
  Distance run(const Graph& graph, const Query& query, const SearchOptions& options = {});

  // After a run that kept its levels and found a distance: for each step from 0 to that distance,
  // the nodes that some shortest path has there. Valid until the next run; to be called once.
  std::span<const std::span<const Node>> layers();

  // Edges scanned in all searches so far.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  // A new frontier is filtered, and its edges are counted, only as far as the choice of side needs.
  struct Front {
    Buffer<Node> visited{0, Touch::sparse};  // Level by level, up to `end`.
    std::uint32_t begin = 0;                 // Of the frontier.
    std::uint32_t kept = 0;                  // From here to `counted` are the dropped nodes.
    std::uint32_t counted = 0;
    std::uint32_t end = 0;
    std::uint64_t edges = 0;  // Of the kept nodes.
    Buffer<std::uint32_t> level_ends;

    [[nodiscard]] std::span<const Node> nodes(std::uint32_t first, std::uint32_t last) const {
      return {visited.data() + first, last - first};
    }
  };
  // A list that is longer than its head.
  struct Tail {
    const Node* nodes;
    std::uint32_t size;
    bool may_be_hidden;
  };

  void start(const Graph& graph, const Query& query);
  bool choose_side();
  bool step_meets();
  bool count_more(Side side);
  void prefetch_uncounted(Side side) const;
  bool heads_meet(Side side, std::span<const Node> frontier);
  template <bool kChanged>
  void gather(const Overlay& edges, std::span<const Node> nodes);
  bool tails_meet();
  void admit(std::span<const Node> nodes);
  void admit_tails(std::size_t tails);
  void collect_layer(Side side, std::size_t level, std::uint8_t mark_of_next);

  const Graph* graph_ = nullptr;
  Query query_{};
  SearchOptions options_;
  FindAmong find_among_ = vector_find_among();
  Buffer<std::uint8_t> marks_{0, Touch::sparse};
  std::array<Front, 2> fronts_;
  std::array<bool, 2> must_leave_{};
  Side side_ = kForward;
  Distance distance_ = 0;  // If the sides meet in this step.
  Buffer<Node> heads_;
  Buffer<Tail> tails_;
  std::uint64_t work_ = 0;

  Buffer<Node> on_paths_{0, Touch::sparse};
  Buffer<std::span<const Node>> layers_;
};

}  // namespace gspdb
