// Labels are small where a few hubs lie on most shortest paths. So this picks the best hubs for
// half of the sample, and sees how much of the other half they cover.
#include "db/index/distance_labels/forecast.hpp"

#include <algorithm>
#include <cmath>

#include "db/support/flat_map.hpp"

namespace gspdb {
namespace {

using SampledPaths = std::vector<const std::vector<Node>*>;

// Of the nodes that most paths have, the one with the lowest number, and so the most edges.
Node most_frequent_node(const SampledPaths& paths) {
  FlatMap counts;
  Node best = kNoNode;
  std::uint32_t most = 0;
  for (const std::vector<Node>* path : paths) {
    for (const Node node : *path) {
      const std::uint32_t count = ++counts[node];
      if (count < most || (count == most && node > best)) continue;
      best = node;
      most = count;
    }
  }
  return best;
}

// Takes each hub to cover the same share of what is left.
double hubs_to_cover_half(SampledPaths chosen_by, SampledPaths tried_on) {
  const std::size_t half = chosen_by.size() / 2;
  const auto tried = static_cast<double>(tried_on.size());
  double hubs = 0;
  for (; chosen_by.size() > half; ++hubs) {
    const Node hub = most_frequent_node(chosen_by);
    const auto has_hub = [&](const auto* path) { return std::ranges::count(*path, hub) != 0; };
    std::erase_if(chosen_by, has_hub);
    std::erase_if(tried_on, has_hub);
  }
  const double left = std::clamp(static_cast<double>(tried_on.size()), 0.5, tried - 0.5);
  return hubs / std::log2(tried / left);
}

}  // namespace

double forecast_label_size(std::span<const std::vector<Node>> paths, Node node_count) {
  constexpr double kEntriesPerHub = 3;  // Fitted to web, road and social graphs.
  std::array<SampledPaths, 2> halves;
  std::size_t found = 0;
  for (const std::vector<Node>& path : paths) {
    if (!path.empty()) halves[found++ % 2].push_back(&path);
  }
  // A label has only nodes that its own reaches, and so needs only some of the hubs.
  const double reached = static_cast<double>(found + 1) / static_cast<double>(paths.size() + 1);
  if (found < 2) return reached * node_count;
  const double hubs = hubs_to_cover_half(std::move(halves[0]), std::move(halves[1]));
  return kFewestLabelEntries +
         std::min(std::sqrt(reached) * kEntriesPerHub * hubs, reached * node_count);
}

std::uint64_t forecast_label_work(const BaseGraph& graph, double label_size) {
  // Sampling costs about as much as labelling. Each tests a node for every entry, against a label,
  // and follows its edges.
  const double nodes = graph.node_count();
  const double per_entry = nodes * (100 + label_size) + 8 * static_cast<double>(graph.edge_count());
  return static_cast<std::uint64_t>(std::min(2 * label_size * per_entry, 0x1p63));
}

}  // namespace gspdb
