// Lists the paths that repeat no node, shortest first (Yen, 1971; Lawler, 1972).
//
// The paths that are not listed yet fall into "branches". A branch has those that follow a listed
// path up to one of its nodes, the "fork", and then take a step that no listed path takes there.
// The next path is the best of some branch, and the rest of that branch splits into new ones.
//
// A search for each branch would be slow, and most are never needed. So a branch first waits with
// a lower bound, from one backward search that all share. That search also steers the A* by which
// a branch is solved when its turn comes. Both read a node's steps best first, and only as far as
// they must, so a hub's list is read once and not for every path.
#include <queue>
#include <set>

#include "db/graph/node_set.hpp"
#include "db/search/ball.hpp"
#include "db/search/onward_steps.hpp"
#include "db/search/path_source.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using Nodes = std::vector<Node>;

// The steps from a fork that listed paths take. They are mostly its best ones.
struct TakenSteps {
  std::set<Node> ends;
  // In that edition of the fork's OnwardSteps, none before this position can be taken.
  std::size_t first_open = 0;
  std::uint32_t edition = 0;
};

struct Branch {
  Cost cost;  // Of its best path once that is found, and until then a lower bound.
  std::uint64_t serial;
  std::size_t parent;  // The listed path that it follows.
  std::size_t fork;    // A position in that.
  Cost cost_to_fork;
  TakenSteps taken;
  Nodes best;  // From after the fork on. Empty until it is solved.
};

// Among equals, a solved branch comes first, which spares solving the others.
bool comes_later(const Branch& one, const Branch& other) {
  return std::tuple(one.cost, one.best.empty(), one.serial) >
         std::tuple(other.cost, other.best.empty(), other.serial);
}

struct BestPathsScratch {
  Ball to_target;
  Ball still_leading;  // Within the A*: to the target, without the stem.
};

class BestPaths final : public PathSource {
 public:
  BestPaths(const GraphView& graph, Nodes first, std::uint64_t most, Workspace& workspace,
            const Hooks& hooks)
      : graph_(graph),
        most_(most),
        poll_(hooks),
        listed_{std::move(first)},
        to_target_(workspace.scratch<BestPathsScratch>().to_target),
        steps_(graph_, to_target_),
        still_leading_(workspace.scratch<BestPathsScratch>().still_leading) {
    to_target_.start(graph_, kBackward, std::array{target()});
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
  [[nodiscard]] std::uint64_t work() const override {
    return all_work_ + to_target_.work() + steps_.work();
  }

 private:
  // A node that the A* has come to.
  struct Label {
    Cost cost;
    Node node;
    std::uint32_t before;  // An index into the same list.
  };
  // A label to go on from, or the rest of its steps. The lowest bound comes first. Of equals, the
  // one that has come furthest, and then the oldest.
  struct Entry {
    Cost bound;
    Cost negated_cost;
    StoreNumber age;
    std::uint32_t label;
    std::size_t first_step;

    // NOLINTNEXTLINE(modernize-use-nullptr): it takes a 0 in the generated code for a pointer.
    friend auto operator<=>(const Entry&, const Entry&) = default;
  };

  [[nodiscard]] Node target() const { return listed_.front().back(); }

  bool list_another() {
    if (listed_.size() >= most_) return false;
    for (; to_target_.radius() < to_target_.cost(listed_.front().front()); poll_.step())
      to_target_.grow();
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
    if (branch.cost > graph_.limit()) return;
    branch.serial = ++serials_;
    branches_.push_back(std::move(branch));
    std::ranges::push_heap(branches_, comes_later);
  }

  void split_latest() {
    const Nodes& path = listed_.back();
    Cost so_far = 0;
    stem_.clear();
    for (std::size_t fork = 0; fork + 1 < path.size(); ++fork, poll_.step()) {
      stem_.insert(path[fork]);
      if (fork >= latest_fork_) {
        TakenSteps taken = fork == latest_fork_ ? std::move(latest_taken_) : TakenSteps();
        taken.ends.insert(path[fork + 1]);
        if (const OnwardSteps::Step* step = best_open_step(path[fork], taken))
          wait({add_costs(so_far, step->bound), 0, listed_.size() - 1, fork, so_far,
                std::move(taken)});
      }
      so_far += graph_.weight(kForward, path[fork], path[fork + 1]);
    }
  }

  // Null if there is none.
  const OnwardSteps::Step* best_open_step(Node fork, TakenSteps& taken) {
    if (std::exchange(taken.edition, steps_.edition()) != steps_.edition()) taken.first_open = 0;
    for (const auto steps = steps_.from(fork); taken.first_open < steps.size();
         ++taken.first_open) {
      const Node next = steps[taken.first_open].next;
      ++all_work_;
      if (!taken.ends.contains(next) && !stem_.contains(next)) return &steps[taken.first_open];
    }
    return nullptr;
  }

  void solve(Branch branch) {
    // The more the A* costs, the more it pays to sharpen its estimates. In the end they rule out
    // every node that does not lead to the target.
    for (; !to_target_.is_whole() && to_target_.work() < all_work_; poll_.step()) to_target_.grow();
    steps_.refresh(all_work_);
    stem_.clear();
    for (const Node node : stem_of(branch)) stem_.insert(node);
    if (best_open_step(stem_of(branch).back(), branch.taken) == nullptr) return;
    const std::uint32_t end = search_from_fork(branch);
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
    labels_.assign(1, {branch.cost_to_fork, stem_of(branch).back(), 0});
    label_of_.clear();
    queue_ = {};
    work_ = 0;
    still_leading_.start(graph_, kBackward, std::array{target()});
    for (follow_steps(0, branch.taken.first_open, branch.taken); !queue_.empty(); poll_.step()) {
      const Entry entry = queue_.top();
      queue_.pop();
      const Node node = labels_[entry.label].node;
      if (entry.label != 0 && (*label_of_.find(node) != entry.label || is_cut_off(node))) continue;
      if (node == target()) return entry.label;
      follow_steps(entry.label, entry.first_step, branch.taken);
    }
    return 0;
  }

  // Follows a few, and leaves the rest in the queue.
  void follow_steps(std::uint32_t index, std::size_t first, const TakenSteps& taken) {
    constexpr std::size_t kStepsAtOnce = 8;
    const Label label = labels_[index];
    const std::span<const OnwardSteps::Step> steps = steps_.from(label.node);
    const std::size_t last = std::min(first + kStepsAtOnce, steps.size());
    for (const OnwardSteps::Step& step : steps.subspan(first, last - first)) {
      ++work_;
      if (!stem_.contains(step.next) && !(index == 0 && taken.ends.contains(step.next)))
        reach({add_costs(label.cost, step.weight), step.next, index});
    }
    if (last == steps.size()) return;
    const Cost bound = add_costs(label.cost, steps[last].bound);
    if (bound <= graph_.limit()) queue_.push({bound, -label.cost, kNoNode, index, last});
  }

  void reach(const Label& label) {
    const Cost rest = steps_.estimate(label.node);
    if (rest == kAbsent || add_costs(label.cost, rest) > graph_.limit()) return;
    std::uint32_t& known = label_of_[label.node];
    if (known != 0 && labels_[known].cost <= label.cost) return;
    known = static_cast<std::uint32_t>(labels_.size());
    labels_.push_back(label);
    queue_.push({add_costs(label.cost, rest), -label.cost, graph_.stored().store_number(label.node),
                 known, 0});
  }

  // The stem may shut the target in, and the A* would then read the whole graph in vain. So a
  // search from the target keeps pace with it, and soon comes to an end in that case.
  bool is_cut_off(Node node) {
    Ball& ball = still_leading_;
    while (!ball.is_whole() && (stem_.contains(ball.next()) ||
                                ball.work() + graph_.rough_degree(kBackward, ball.next()) < work_))
      stem_.contains(ball.next()) ? ball.skip() : ball.grow();
    return ball.is_whole() && ball.cost(node) == kAbsent;
  }

  const GraphView graph_;
  std::uint64_t most_;
  InterruptionPoll poll_;
  std::vector<Nodes> listed_;
  std::size_t given_ = 0;        // How many of them next() has returned.
  std::size_t split_ = 0;        // How many have had their branch split.
  std::size_t latest_fork_ = 0;  // These two are of the branch that the latest came from.
  TakenSteps latest_taken_;
  std::vector<Branch> branches_;  // A heap.
  std::uint64_t serials_ = 0;
  Ball& to_target_;
  OnwardSteps steps_;
  NodeSet stem_;  // Of the branch at hand.

  // Of the A*.
  std::vector<Label> labels_;
  FlatMap label_of_;  // By node: the index of its cheapest label.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
  Ball& still_leading_;
  std::uint64_t work_ = 0;
  std::uint64_t all_work_ = 0;  // Of every A* so far.
};

}  // namespace

std::unique_ptr<PathSource> list_best_paths(const GraphView& graph, std::vector<Node> first,
                                            std::uint64_t most, Workspace& workspace,
                                            const Hooks& hooks) {
  assert(first.size() > 1 && most != 0);
  return std::make_unique<BestPaths>(graph, std::move(first), most, workspace, hooks);
}

}  // namespace gspdb
