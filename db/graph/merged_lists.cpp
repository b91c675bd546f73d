#include "db/graph/merged_lists.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

namespace gspdb {
namespace {

constexpr std::size_t kMostMergedTargets = std::size_t{1} << 30;
constexpr std::size_t kNodesMergedTogether = 1024;

std::span<const Node> saved_list(const Adjacency& saved, Node node) {
  return saved.through(std::min(node, saved.node_count()));
}

// Asking any() first leaves the memory of the other nodes untouched.
std::span<const Node> added_list(const AddedEdges& added, Node node) {
  return added.any(node) ? added.of(node) : std::span<const Node>();
}

}  // namespace

std::unique_ptr<MergedLists> MergedLists::merge(const Adjacency& saved, const BitSet& hidden,
                                                const AddedEdges& added, Team& team) {
  const Node nodes = added.node_count();
  std::vector<std::size_t> starts(nodes / kNodesMergedTogether + 2);  // Of each range's lists.
  team.for_ranges(nodes, kNodesMergedTogether, [&](std::size_t begin, std::size_t end, unsigned) {
    std::size_t count = 0;
    for (auto node = static_cast<Node>(begin); node < end; ++node)
      count += saved_list(saved, node).size() + added_list(added, node).size();
    starts[begin / kNodesMergedTogether + 1] = count;
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  auto merged = std::make_unique<MergedLists>();
  merged->places_.take(starts.back());
  if (!merged->make_room(0)) return nullptr;
  merged->cover(nodes);
  team.for_ranges(nodes, kNodesMergedTogether, [&](std::size_t begin, std::size_t end, unsigned) {
    auto place = static_cast<Position>(starts[begin / kNodesMergedTogether]);
    for (auto node = static_cast<Node>(begin); node < end; ++node)
      place = merged->copy_list(node, place, saved, hidden, added);
  });
  return merged;
}

// Puts the node's list at `place`, and returns where it ends.
Position MergedLists::copy_list(Node node, Position place, const Adjacency& saved,
                                const BitSet& hidden, const AddedEdges& added) {
  const std::span<const Node> list = saved_list(saved, node);
  Node* next = targets_.data() + place;
  for (const Node& neighbour : list)
    *next++ = hidden.test(&neighbour - saved.targets.data()) ? node : neighbour;
  next = std::ranges::copy(added_list(added, node), next).out;
  begin(node) = place;
  return end(node) = limits_[node] = static_cast<Position>(next - targets_.data());
}

// Until the next call, each list's first move takes a quarter more places than it has now, so all
// of them together at most 5/4 of those taken, and two more for the append that causes it. Any
// later move takes fewer than eight for each append since the move before.
bool MergedLists::make_room(std::size_t appends) {
  const std::size_t taken = places_.taken();
  if (taken + 4 * appends > kMostMergedTargets) return false;
  targets_.resize(std::max(targets_.size(), 2 * taken + taken / 4 + 10 * appends));
  return true;
}

// The old place is abandoned.
void MergedLists::enlarge(Node node) {
  const Position size = end(node) - begin(node);
  const Position capacity = size + size / 4 + 2;
  const auto place = static_cast<Position>(places_.take(capacity));
  assert(place + capacity <= targets_.size());  // make_room() has seen to that.
  std::copy_n(targets_.data() + begin(node), size, targets_.data() + place);
  begin(node) = place;
  end(node) = place + size;
  limits_[node] = place + capacity;
}

}  // namespace gspdb
