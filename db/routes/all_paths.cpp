// Lists all shortest paths by a depth-first walk through their PathNet, so that its memory does not
// grow with their number.
#include <numeric>

#include "db/index/scc/tarjan.hpp"
#include "db/routes/pair_search.hpp"
#include "db/routes/path_net.hpp"
#include "db/routes/path_source.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

PathNet net_of(const Query& ends, std::span<const Query> edges) {
  PathNet net;
  FlatMap numbers;  // One more than each node's number in the net.
  const auto number_of = [&](Node node) {
    std::uint32_t& number = numbers[node];
    if (number == 0) {
      net.originals.push_back(node);
      number = static_cast<std::uint32_t>(net.originals.size());
    }
    return number - 1;
  };
  number_of(ends.source);
  number_of(ends.target);
  std::vector<Query> local;
  for (const Query& edge : edges) local.push_back({number_of(edge.source), number_of(edge.target)});
  std::ranges::stable_sort(local, {}, &Query::source);

  Buffer<Position> offsets(net.originals.size() + 2);
  Buffer<Node> targets;
  for (const Query& edge : local) {
    ++offsets[edge.source + 1];
    targets.push_back(edge.target);
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  net.edges.through_offsets = std::move(offsets);
  net.edges.targets = std::move(targets);
  net.cycles = find_strong_components(net.edges);
  return net;
}

class AllPaths final : public PathSource {
 public:
  AllPaths(const Query& ends, std::vector<Query> edges, const Hooks& hooks)
      : edges_(std::move(edges)),
        net_(net_of(ends, edges_)),
        hooks_(hooks),
        poll_(hooks),
        is_on_path_(net_.originals.size()) {
    enter(PathNet::kSource);
  }

  std::span<const Node> next() override {
    for (; !steps_.empty(); poll_.step()) {
      auto& [node, position] = steps_.back();
      if (position == net_.edges.through_offsets[node + 1]) {
        is_on_path_[node] = false;
        steps_.pop_back();
        path_.pop_back();
        continue;
      }
      const Node onward = net_.edges.targets[position++];
      if (net_.share_cycle(node, onward) && !leads_out_of_cycle(onward)) continue;
      enter(onward);
      if (onward == PathNet::kTarget) break;
    }
    return path_;
  }
  std::string count() override { return count_paths(net_, hooks_); }
  std::vector<Query> edges() override { return edges_; }

 private:
  void enter(Node node) {
    is_on_path_[node] = true;
    steps_.emplace_back(node, net_.edges.through_offsets[node]);
    path_.push_back(net_.originals[node]);
  }

  // Without this test, the walk could spend exponential time where the path has shut itself in.
  bool leads_out_of_cycle(Node start) {
    if (is_on_path_[start]) return false;
    FlatMap seen;
    seen[start] = 1;
    for (std::vector<Node> waiting{start}; !waiting.empty(); poll_.step()) {
      const Node node = waiting.back();
      waiting.pop_back();
      for (const Node onward : net_.edges.through(node)) {
        if (!net_.share_cycle(start, onward)) return true;
        if (!is_on_path_[onward] && std::exchange(seen[onward], 1) == 0) waiting.push_back(onward);
      }
    }
    return false;
  }

  std::vector<Query> edges_;
  PathNet net_;
  const Hooks& hooks_;
  InterruptionPoll poll_;
  std::vector<bool> is_on_path_;
  std::vector<std::pair<Node, Position>> steps_;  // Each node of the path, and its next edge.
  std::vector<Node> path_;                        // The same nodes, as the graph numbers them.
};

// For when there is no path, or only that from a node to itself.
class TrivialPaths final : public PathSource {
 public:
  explicit TrivialPaths(std::vector<Node> path) : path_(std::move(path)) {}

  std::span<const Node> next() override {
    return std::span(path_).first(std::exchange(is_given_, true) ? 0 : path_.size());
  }
  std::string count() override { return path_.empty() ? "0" : "1"; }
  std::vector<Query> edges() override { return {}; }

 private:
  std::vector<Node> path_;
  bool is_given_ = false;
};

}  // namespace

std::unique_ptr<PathSource> list_all_paths(const RouteGraph& graph, const Query& ends,
                                           const Hooks& hooks) {
  ShortestPaths found = find_shortest_paths(graph, ends, PathsWanted::all, hooks);
  if (found.first.size() <= 1) return std::make_unique<TrivialPaths>(std::move(found.first));
  return std::make_unique<AllPaths>(ends, std::move(found.edges), hooks);
}

}  // namespace gspdb
