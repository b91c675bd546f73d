#include "db/index/reachability_hubs/hub_lists.hpp"

#include <algorithm>

#include "db/index/grail/condensation.hpp"
#include "db/support/counting_sort.hpp"
#include "db/support/hooks.hpp"
#include "db/support/random.hpp"

namespace gspdb {
namespace {

// Makes each vertex of the condensation a hub in turn, the most important first. A search from the
// hub enters it in the lists of the vertices that it finds, but stops wherever an earlier hub
// already shows that there is a path. So the searches soon become very short.
class HubLabeller {
 public:
  HubLabeller(const BaseGraph& graph, const Partition& components)
      : components_(components),
        edges_{condense(graph, components, kForward), condense(graph, components, kBackward)},
        labels_{Buffer<Draft>(vertex_count()), Buffer<Draft>(vertex_count())},
        last_search_(vertex_count()),
        of_hub_(vertex_count()) {
    entries_.push_back({});  // So that a link of 0 can end a list.
  }

  bool label(std::uint64_t most_steps, const Hooks& hooks) {
    const Buffer<Node> order = by_importance();
    for (Hub hub = 0; hub < order.size(); ++hub) {
      if (hub % 1024 == 0)
        report_progress(hooks, {"reachability hubs", "nodes", hub, order.size()});
      for (const Side side : kSides) search(hub, order[hub], side);
      if (steps_ > most_steps || entries_.size() > kMostEntries) return false;
    }
    return true;
  }

  // The nodes of one component share their lists.
  [[nodiscard]] HubLists pack() const {
    Buffer<Hub> lists = Buffer<Hub>::filled(1, HubLists::kEndOfList);
    Buffer<std::array<HubLists::Summary, 2>> of_vertex(vertex_count());
    for (Node vertex = 0; vertex < vertex_count(); ++vertex) {
      for (const Side side : kSides) of_vertex[vertex][side] = pack(labels_[side][vertex], lists);
    }
    if (components_.is_trivial()) return {std::move(of_vertex), std::move(lists)};
    Buffer<std::array<HubLists::Summary, 2>> of_node;
    for (const Component component : components_.component_of)
      of_node.push_back(of_vertex[component]);
    return {std::move(of_node), std::move(lists)};
  }

 private:
  // With an end for each list, and one more hub's worth, they are still counted in 32 bits.
  static constexpr std::size_t kMostEntries = std::size_t{1} << 28;

  // A vertex's hubs on one side. Those that are not bits are linked, from the newest back.
  struct Draft {
    std::uint64_t first_hubs;
    std::uint32_t newest;
  };
  struct Entry {
    Hub hub;
    std::uint32_t older;
  };

  [[nodiscard]] Node vertex_count() const { return components_.counts.count; }

  // By falling product of the degrees. Ties are broken at random, or a chain would be labelled
  // from one end, and each list would have every hub before it.
  [[nodiscard]] Buffer<Node> by_importance() const {
    Buffer<Node> shuffled;
    for (Node vertex = 0; vertex < vertex_count(); ++vertex) shuffled.push_back(vertex);
    Random(1).shuffle(std::span(shuffled));
    Buffer<std::uint32_t> keys;
    for (const Node vertex : shuffled) {
      float product = 1;
      for (const Adjacency& edges : edges_) product *= static_cast<float>(edges.degree(vertex) + 1);
      keys.push_back(falling_key(product));
    }
    Buffer<Node> order = Groups::by_key(keys, kFallingKeys).members;
    for (Node& vertex : order) vertex = shuffled[vertex];
    return order;
  }

  // What a search finds on one side has the hub on the other.
  void search(Hub hub, Node start, Side side) {
    ++searches_;
    const Draft own = labels_[side][start];
    for (std::uint32_t link = own.newest; link != 0; link = entries_[link].older, ++steps_) {
      of_hub_[entries_[link].hub] = searches_;
    }
    queue_.clear();
    queue_.push_back(start);
    last_search_[start] = searches_;
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      Draft& found = labels_[opposite(side)][queue_[next]];
      if (next != 0 && is_covered(own, found)) continue;
      add(hub, found);
      edges_[side].for_each(queue_[next], [&](Node neighbour) {
        ++steps_;
        if (std::exchange(last_search_[neighbour], searches_) != searches_)
          queue_.push_back(neighbour);
      });
    }
  }

  bool is_covered(const Draft& own, const Draft& found) {
    if ((own.first_hubs & found.first_hubs) != 0) return true;
    if (own.newest == 0) return false;
    for (std::uint32_t link = found.newest; link != 0; link = entries_[link].older, ++steps_) {
      if (of_hub_[entries_[link].hub] == searches_) return true;
    }
    return false;
  }

  void add(Hub hub, Draft& draft) {
    if (hub < HubLists::kHubsAsBits) {
      draft.first_hubs |= std::uint64_t{1} << hub;
      return;
    }
    entries_.push_back({hub, draft.newest});
    draft.newest = static_cast<std::uint32_t>(entries_.size() - 1);
    steps_ += 3;  // An entry takes room as well as time.
  }

  HubLists::Summary pack(const Draft& draft, Buffer<Hub>& lists) const {
    HubLists::Summary summary{draft.first_hubs};
    if (draft.newest == 0) return summary;
    summary.list = static_cast<std::uint32_t>(lists.size());
    for (std::uint32_t link = draft.newest; link != 0; link = entries_[link].older) {
      lists.push_back(entries_[link].hub);
      summary.signature |= 1U << (entries_[link].hub % 32);
    }
    std::reverse(lists.begin() + summary.list, lists.end());
    lists.push_back(HubLists::kEndOfList);
    return summary;
  }

  const Partition& components_;
  std::array<Adjacency, 2> edges_;
  std::array<Buffer<Draft>, 2> labels_;  // By side and vertex.
  Buffer<Entry> entries_;
  // Searches are numbered from 1, so that marks need no clearing.
  std::uint32_t searches_ = 0;
  Buffer<std::uint32_t> last_search_;  // By vertex: the last that found it.
  Buffer<std::uint32_t> of_hub_;       // By hub: the last search whose start lists it.
  Buffer<Node> queue_;
  std::uint64_t steps_ = 0;
};

}  // namespace

std::optional<HubLists> HubLists::build(const BaseGraph& graph, const Partition& components,
                                        std::uint64_t most_steps, const Hooks& hooks) {
  HubLabeller labeller(graph, components);
  if (!labeller.label(most_steps, hooks)) return std::nullopt;
  return labeller.pack();
}

}  // namespace gspdb
