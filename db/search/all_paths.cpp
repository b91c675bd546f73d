// Lists all shortest paths by a depth-first walk through their PathNet, so that its memory does not
// grow with their number.
#include <numeric>

#include "db/search/path_net.hpp"
#include "db/search/path_source.hpp"
#include "db/search/tarjan.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

PathNet net_of(const Query& ends, std::span<const Query> edges, InterruptionPoll poll) {
  PathNet net;
  FlatMap numbers;  // One more than each node's number in the net.
  const auto number_of = [&](Node node) {
    poll.step();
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

// Within a cycle, the path may shut itself in, and the walk could spend exponential time there. So
// a node from which it has found no way out stays blocked. It is freed only when the walk steps
// back from a node that did lead to the target, since that may have been what stood in its way.
class AllPaths final : public PathSource {
 public:
  AllPaths(const Query& ends, std::vector<Query> edges, const Hooks& hooks)
      : edges_(std::move(edges)),
        net_(net_of(ends, edges_, InterruptionPoll(hooks))),
        hooks_(hooks),
        poll_(hooks),
        is_blocked_(net_.originals.size()) {
    enter(PathNet::kSource);
  }

  std::span<const Node> next() override {
    for (; !steps_.empty(); poll_.step()) {
      Step& step = steps_.back();
      if (step.next_edge == net_.edges.through_offsets[step.node + 1]) {
        step_back();
        continue;
      }
      const Node onward = net_.edges.targets[step.next_edge++];
      ++work_;
      if (is_blocked_[onward]) continue;
      enter(onward);
      if (onward != PathNet::kTarget) continue;
      fruitful_steps_ = steps_.size();
      break;
    }
    return path_;
  }
  std::string count() override { return count_paths(net_, hooks_); }
  std::vector<Query> edges() override { return edges_; }
  [[nodiscard]] std::uint64_t work() const override { return work_; }

 private:
  struct Step {
    Node node;
    Position next_edge;
    std::size_t stuck_before;  // The size of stuck_ when the walk came here.
  };

  void enter(Node node) {
    is_blocked_[node] = true;
    steps_.push_back({node, net_.edges.through_offsets[node], stuck_.size()});
    path_.push_back(net_.originals[node]);
  }

  void step_back() {
    const Step step = steps_.back();
    stuck_.push_back(step.node);
    if (steps_.size() == fruitful_steps_) {
      for (; stuck_.size() > step.stuck_before; stuck_.pop_back())
        is_blocked_[stuck_.back()] = false;
      --fruitful_steps_;
    }
    steps_.pop_back();
    path_.pop_back();
  }

  std::vector<Query> edges_;
  PathNet net_;
  const Hooks& hooks_;
  InterruptionPoll poll_;
  std::vector<bool> is_blocked_;  // It is on the path, or stuck.
  std::vector<Node> stuck_;
  std::vector<Step> steps_;
  std::size_t fruitful_steps_ = 0;  // The first so many have led to the target.
  std::vector<Node> path_;          // The steps' nodes, as the graph numbers them.
  std::uint64_t work_ = 0;
};

class OnePath final : public PathSource {
 public:
  explicit OnePath(std::vector<Node> path) : path_(std::move(path)) {}

  std::span<const Node> next() override {
    return std::span(path_).first(std::exchange(is_given_, true) ? 0 : path_.size());
  }
  std::string count() override { return path_.empty() ? "0" : "1"; }
  std::vector<Query> edges() override {
    std::vector<Query> edges;
    for (std::size_t step = 1; step < path_.size(); ++step)
      edges.push_back({path_[step - 1], path_[step]});
    return edges;
  }
  [[nodiscard]] std::uint64_t work() const override { return 0; }

 private:
  std::vector<Node> path_;
  bool is_given_ = false;
};

}  // namespace

std::unique_ptr<PathSource> list_one_path(std::vector<Node> path) {
  return std::make_unique<OnePath>(std::move(path));
}

std::unique_ptr<PathSource> list_all_paths(const Query& ends, std::vector<Query> edges,
                                           const Hooks& hooks) {
  assert(!edges.empty());
  return std::make_unique<AllPaths>(ends, std::move(edges), hooks);
}

}  // namespace gspdb
