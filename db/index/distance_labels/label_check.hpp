// What `check` asks of saved labels.
#pragma once

#include "db/graph/graph.hpp"
#include "db/index/distance_labels/label_store.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

// Whether the arrays can be read without going astray.
template <class Length>
bool are_in_order(const SavedLabels<Length>& labels) {
  const Node nodes = labels.node_count();
  if (!std::ranges::is_sorted(labels.starts) || labels.starts.end()[-1] != labels.entries.size())
    return false;
  for (Node node = 0; node < nodes; ++node) {
    if (labels.ranks[node] >= nodes || labels.hubs[labels.ranks[node]] != node) return false;
    for (const Side side : kSides) {
      const auto entries = labels.of(node, side).entries;
      const auto falls = [](auto one, auto next) { return one.hub >= next.hub; };
      if (entries.empty() || entries.back().hub != labels.ranks[node] ||
          std::ranges::adjacent_find(entries, falls) != entries.end())
        return false;
    }
  }
  return true;
}

// Whether each entry's step is an edge, and its length that edge's more than the next node's entry.
// Every length is then that of a real path, or kFarthest, so no answer is too low.
template <class Length>
bool names_real_paths(const SavedLabels<Length>& labels, const Graph& graph, Node node, Side side) {
  const HubLabel<Length> label = labels.of(node, side);
  const std::size_t own = label.entries.size() - 1;
  for (std::size_t index = 0; index < own; ++index) {
    const Node next = label.steps[index];
    const HubLabel<Length> onward = labels.of(next, side);
    const std::size_t same = onward.find(label.entries[index].hub);
    if (same == onward.entries.size()) return false;
    const Weight weight = graph.side(side).weight(node, next);
    if (weight == kAbsent ||
        label.entries[index].length !=
            capped_sum(onward.entries[same].length, rounded_down<Length>(weight)))
      return false;
  }
  return label.entries[own].length == 0 && label.steps[own] == kNoNode;
}

template <class Length>
bool are_sound(const SavedLabels<Length>& labels, const Graph& graph, const Hooks& hooks) {
  if (!are_in_order(labels)) return false;
  for (Node node = 0; node < labels.node_count(); ++node) {
    if (node % 1024 == 0)
      report_progress(hooks, {"checking the labels", "nodes", node, labels.node_count()});
    for (const Side side : kSides) {
      if (!names_real_paths(labels, graph, node, side)) return false;
    }
  }
  return true;
}

// Whether the ends share a hub by which they are no further apart than that.
template <class Length>
bool cover_edge(const SavedLabels<Length>& labels, const Query& edge, Weight weight) {
  const auto others = labels.of(edge.target, kBackward).entries;
  auto same = others.begin();
  for (const LabelEntry<Length> entry : labels.of(edge.source, kForward).entries) {
    while (same != others.end() && same->hub < entry.hub) ++same;
    if (same == others.end()) break;
    if (same->hub == entry.hub && capped_sum(entry.length, same->length) <= weight) return true;
  }
  return false;
}

}  // namespace gspdb
