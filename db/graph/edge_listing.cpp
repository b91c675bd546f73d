#include "db/graph/edge_listing.hpp"

#include <tuple>

namespace gspdb {

EdgeInfo ListedEdge::info(const Graph& graph) const {
  return {graph.node_id(ends.source), graph.node_id(ends.target), std::string(text.type),
          key_id(text.key, graph.features()),
          graph.weighted() ? std::optional(weight) : std::nullopt};
}

std::span<const ListedEdge> EdgeListing::between(const Query& ends) {
  if (ends.source == kNoNode || ends.target == kNoNode || !graph_.admits(ends.source)) return {};
  const Weight lightest = graph_.weight(kForward, ends.source, ends.target);
  return lightest == kAbsent ? std::span<const ListedEdge>() : list(ends, lightest);
}

std::span<const ListedEdge> EdgeListing::list(const Query& ends, Weight lightest) {
  const Graph& stored = graph_.stored();
  if (!stored.features().tagged()) return edges_ = {{ends, lightest}};
  edges_.clear();
  graph_.for_each_tag(kForward, ends.source, ends.target, [&](Tag tag, Weight weight) {
    edges_.push_back({ends, weight, tag, stored.tags()[tag]});
  });
  if (edges_.size() == 1) return edges_;
  if (graph_.goes_both_ways()) {  // An edge and its opposite are one.
    std::ranges::sort(edges_, {},
                      [](const ListedEdge& edge) { return std::pair(edge.tag, edge.weight); });
    const auto is_same = [](const auto& one, const auto& other) { return one.tag == other.tag; };
    edges_.erase(std::unique(edges_.begin(), edges_.end(), is_same), edges_.end());
  }
  // As NodeId compares keys: integers by their value, and before names.
  std::ranges::sort(edges_, {}, [&](const ListedEdge& edge) {
    const auto [type, key] = edge.text;
    const bool is_integer = !stored.features().named_keys && is_integer_key(key);
    return std::tuple(edge.weight, type, is_integer ? key.size() : SIZE_MAX, key);
  });
  return edges_;
}

}  // namespace gspdb
