// Counts the paths through a PathNet without listing them: the ways to a node are the sum of the
// ways to those before it. Only within a cycle must the paths be followed one by one.
#include <numeric>

#include <fmt/format.h>

#include "db/search/path_net.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// A whole number of any size, which can only grow.
class LargeCount {
 public:
  LargeCount() = default;
  explicit LargeCount(std::uint64_t small) : groups_{small} {}

  [[nodiscard]] bool is_zero() const { return groups_.empty(); }
  void add(const LargeCount& other) {
    groups_.resize(std::max(groups_.size(), other.groups_.size()));
    std::uint64_t carry = 0;
    for (std::size_t index = 0; index < groups_.size(); ++index) {
      groups_[index] += carry + (index < other.groups_.size() ? other.groups_[index] : 0);
      carry = groups_[index] >= kBase ? 1 : 0;
      groups_[index] -= carry * kBase;
    }
    if (carry != 0) groups_.push_back(carry);
  }
  [[nodiscard]] std::string text() const {
    std::string digits = std::to_string(is_zero() ? 0 : groups_.back());
    for (std::size_t index = groups_.size(); index-- > 1;)
      digits += fmt::format("{:018}", groups_[index - 1]);
    return digits;
  }

 private:
  static constexpr std::uint64_t kBase = 1'000'000'000'000'000'000;

  std::vector<std::uint64_t> groups_;  // Of 18 digits, the lowest first.
};

class PathCounter {
 public:
  PathCounter(const PathNet& net, const Hooks& hooks)
      : net_(net), poll_(hooks), ways_in_(net.originals.size()), is_on_way_(net.originals.size()) {}

  std::string count() {
    std::vector<Node> order(net_.originals.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater(),
                      [&](Node node) { return net_.cycles.component_of[node]; });
    ways_in_[PathNet::kSource] = LargeCount(1);
    for (const Node node : order) {
      // Each count is freed once it is passed on, since it may be long.
      if (node != PathNet::kTarget && !ways_in_[node].is_zero())
        pass_on(node, std::exchange(ways_in_[node], {}));
    }
    return ways_in_[PathNet::kTarget].text();
  }

 private:
  static constexpr std::uint64_t kMostStepsInCycles = 200'000'000;

  // Adds `ways` to the end of each edge out of the entry's component, once for each way to it.
  void pass_on(Node entry, const LargeCount& ways) {
    const auto enter = [&](Node node) {
      is_on_way_[node] = true;
      way_.emplace_back(node, net_.edges.through_offsets[node]);
    };
    for (enter(entry); !way_.empty(); poll_.step()) {
      auto& [node, position] = way_.back();
      if (position == net_.edges.through_offsets[node + 1]) {
        is_on_way_[node] = false;
        way_.pop_back();
        continue;
      }
      if (way_.size() > 1 && ++steps_in_cycles_ > kMostStepsInCycles)
        throw Error(ErrorCode::limit, "cycles of edges that weigh 0 give too many paths to count");
      const Node next = net_.edges.targets[position++];
      if (!net_.share_cycle(entry, next)) {
        ways_in_[next].add(ways);
      } else if (!is_on_way_[next]) {
        enter(next);
      }
    }
  }

  const PathNet& net_;
  InterruptionPoll poll_;
  std::vector<LargeCount> ways_in_;  // By node: the paths that enter its component there.
  std::vector<bool> is_on_way_;
  std::vector<std::pair<Node, Position>> way_;  // Each node, and its next edge.
  std::uint64_t steps_in_cycles_ = 0;
};

}  // namespace

std::string count_paths(const PathNet& net, const Hooks& hooks) {
  return PathCounter(net, hooks).count();
}

}  // namespace gspdb
