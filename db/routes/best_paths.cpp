// Lists the paths that repeat no node, shortest first (Yen, 1971; Lawler, 1972).
//
// The paths that are not listed yet fall into "branches". A branch has those that follow a listed
// path up to one of its nodes, the "fork", and then take a step that no listed path takes there.
// The next path is the best of some branch, and the rest of that branch splits into new ones.
//
// A search for each branch would be slow, and most are never needed. So a branch first waits with
// a lower bound, from one backward search that all share. That search also steers the A* by which
// a branch is solved when its turn comes.
#include <queue>
#include <set>

#include "db/routes/ball.hpp"
#include "db/routes/path_source.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using Nodes = std::vector<Node>;

struct Branch {
  Cost cost;  // Of its best path once that is found, and until then a lower bound.
  std::uint64_t serial;
  std::size_t parent;  // The listed path that it follows.
  std::size_t fork;    // A position in that.
  Cost cost_to_fork;
  Nodes taken;  // Where listed paths go from the fork, sorted.
  Nodes best;   // From after the fork on. Empty until it is solved.
};

// Among equals, a solved branch comes first, which spares solving the others.
bool comes_later(const Branch& one, const Branch& other) {
  return std::tuple(one.cost, one.best.empty(), one.serial) >
         std::tuple(other.cost, other.best.empty(), other.serial);
}

class BestPaths final : public PathSource {
 public:
  BestPaths(RouteGraph& graph, Nodes first, std::uint64_t most, const Hooks& hooks)
      : graph_(graph), most_(most), poll_(hooks) {
    if (!first.empty() && most != 0) listed_.push_back(std::move(first));
  }

  std::span<const Node> next() override {
    if (given_ == listed_.size() && !list_another()) return {};
    return listed_[given_++];
  }
  std::string count() override {
    while (list_another()) {
    }
    return std::to_string(listed_.size());
  }
  std::vector<Query> edges() override {
    count();
    std::vector<Query> edges;
    std::set<std::pair<Node, Node>> seen;
    for (const Nodes& path : listed_) {
      for (std::size_t step = 1; step < path.size(); ++step, poll_.step()) {
        if (seen.emplace(path[step - 1], path[step]).second)
          edges.push_back({path[step - 1], path[step]});
      }
    }
    return edges;
  }

 private:
  // A node that the A* has come to.
  struct Label {
    Cost cost;
    Node node;
    std::uint32_t before;  // An index into the same list.
  };

  [[nodiscard]] Node target() const { return listed_.front().back(); }
  // Never too high, and exact for the nodes that are nearer to the target than the source is.
  [[nodiscard]] Cost estimate(Node node) const {
    return std::min(to_target_.cost(node), to_target_.radius());
  }

  bool list_another() {
    if (listed_.empty() || listed_.size() >= most_) return false;
    if (split_ == 0) {
      to_target_.start(graph_, kBackward, std::array{target()});
      for (; to_target_.radius() < to_target_.cost(listed_.front().front()); poll_.step())
        to_target_.grow();
    }
    if (std::exchange(split_, listed_.size()) != listed_.size()) split_latest();
    while (!branches_.empty()) {
      std::ranges::pop_heap(branches_, comes_later);
      Branch branch = std::move(branches_.back());
      branches_.pop_back();
      if (branch.best.empty()) {
        solve(std::move(branch));
        continue;
      }
      checked_cost(branch.cost);
      const std::span<const Node> stem = stem_of(branch);
      branch.best.insert(branch.best.begin(), stem.begin(), stem.end());
      listed_.push_back(std::move(branch.best));
      latest_fork_ = branch.fork;
      latest_taken_ = std::move(branch.taken);
      return true;
    }
    return false;
  }

  // From the source up to and with the fork.
  [[nodiscard]] std::span<const Node> stem_of(const Branch& branch) const {
    return std::span(listed_[branch.parent]).first(branch.fork + 1);
  }

  void wait(Branch branch) {
    if (branch.cost == kAbsent || branch.cost > graph_.limit()) return;
    branch.serial = ++serials_;
    branches_.push_back(std::move(branch));
    std::ranges::push_heap(branches_, comes_later);
  }

  // Calls `visit(next, cost from the source, lower bound of the whole)` for each step from a node.
  template <class Visit>
  void for_each_step(Node node, Cost so_far, std::span<const Node> taken, const Visit& visit) {
    graph_.for_each_arc(kForward, node, graph_.limit() - so_far, [&](Node next, Weight weight) {
      ++work_;
      poll_.step();
      const Cost rest = estimate(next);
      if (rest == kAbsent || std::ranges::binary_search(taken, next)) return;
      const Cost cost = add_costs(so_far, weight);
      visit(next, cost, add_costs(cost, rest));
    });
  }

  void split_latest() {
    const Nodes& path = listed_.back();
    Cost so_far = 0;
    for (std::size_t fork = 0; fork + 1 < path.size(); ++fork, poll_.step()) {
      graph_.avoid(path[fork]);
      if (fork >= latest_fork_) {
        Branch branch{kAbsent, 0,      listed_.size() - 1,
                      fork,    so_far, fork == latest_fork_ ? latest_taken_ : Nodes()};
        branch.taken.insert(std::ranges::upper_bound(branch.taken, path[fork + 1]), path[fork + 1]);
        for_each_step(path[fork], so_far, branch.taken,
                      [&](Node, Cost, Cost bound) { branch.cost = std::min(branch.cost, bound); });
        wait(std::move(branch));
      }
      so_far += graph_.weight(path[fork], path[fork + 1]);
    }
    for (std::size_t fork = 0; fork + 1 < path.size(); ++fork) graph_.allow(path[fork]);
  }

  void solve(Branch branch) {
    // The more the A* costs, the more it pays to sharpen its estimates. In the end they rule out
    // every node that does not lead to the target.
    for (; !to_target_.is_whole() && to_target_.work() < all_work_; poll_.step()) to_target_.grow();
    const std::span<const Node> stem = stem_of(branch);
    for (const Node node : stem) graph_.avoid(node);
    const std::uint32_t end = search_from_fork(branch);
    for (const Node node : stem) graph_.allow(node);
    all_work_ += work_ + Ball::kWorkPerHeaped * labels_.size();
    if (end == 0) return;
    branch.cost = labels_[end].cost;
    for (std::uint32_t index = end; index != 0; index = labels_[index].before)
      branch.best.push_back(labels_[index].node);
    std::ranges::reverse(branch.best);
    wait(std::move(branch));
  }

  // The A*. Returns the index of the target's label, or 0 without a path.
  std::uint32_t search_from_fork(const Branch& branch) {
    // The lowest bound first. Of equals, the one that has come furthest, and then the oldest.
    using Entry = std::tuple<Cost, Cost, StoreNumber, std::uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    labels_.assign(1, {branch.cost_to_fork, stem_of(branch).back(), 0});
    label_of_.clear();
    work_ = 0;
    still_leading_.start(graph_, kBackward, std::array{target()});
    for (queue.emplace(0, 0, 0, 0); !queue.empty(); poll_.step()) {
      const std::uint32_t index = std::get<3>(queue.top());
      queue.pop();
      const Label label = labels_[index];
      if (index != 0 && (*label_of_.find(label.node) != index || is_cut_off(label.node))) continue;
      if (label.node == target()) return index;
      const std::span<const Node> taken =
          std::span(branch.taken).first(index == 0 ? branch.taken.size() : 0);
      for_each_step(label.node, label.cost, taken, [&](Node next, Cost cost, Cost bound) {
        if (bound > graph_.limit()) return;
        std::uint32_t& known = label_of_[next];
        if (known != 0 && labels_[known].cost <= cost) return;
        known = static_cast<std::uint32_t>(labels_.size());
        labels_.push_back({cost, next, index});
        queue.emplace(bound, -cost, graph_.stored().store_number(next), known);
      });
    }
    return 0;
  }

  // The stem may shut the target in, and the A* would then read the whole graph in vain. So a
  // search from the target keeps pace with it, and soon comes to an end in that case.
  bool is_cut_off(Node node) {
    while (!still_leading_.is_whole() && still_leading_.work() < work_) still_leading_.grow();
    return still_leading_.is_whole() && still_leading_.cost(node) == kAbsent;
  }

  RouteGraph& graph_;
  std::uint64_t most_;
  InterruptionPoll poll_;
  std::vector<Nodes> listed_;
  std::size_t given_ = 0;        // How many of them next() has returned.
  std::size_t split_ = 0;        // How many have had their branch split.
  std::size_t latest_fork_ = 0;  // These two are of the branch that the latest came from.
  Nodes latest_taken_;
  std::vector<Branch> branches_;  // A heap.
  std::uint64_t serials_ = 0;
  Ball to_target_;

  // Of the A*.
  std::vector<Label> labels_;
  FlatMap label_of_;  // By node: the index of its cheapest label.
  Ball still_leading_;
  std::uint64_t work_ = 0;
  std::uint64_t all_work_ = 0;  // Of every A* so far.
};

}  // namespace

std::unique_ptr<PathSource> list_best_paths(RouteGraph& graph, std::vector<Node> first,
                                            std::uint64_t most, const Hooks& hooks) {
  return std::make_unique<BestPaths>(graph, std::move(first), most, hooks);
}

}  // namespace gspdb
