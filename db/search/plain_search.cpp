#include "db/search/plain_search.hpp"

#include "db/search/path_tracing.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {

Distance PlainSearch::advance_by_weights(Found& found, std::uint64_t allowed) {
  const Distance outcome = by_weights_.advance(after(by_weights_.work(), allowed));
  if (outcome == kNoPath && by_weights_.has_overflowed() &&
      by_hops_.run(*graph_, ends_) != kNoPath) {
    const auto name = [&](Node node) {
      return excerpt(graph_->stored().node_id(node).to_string());
    };
    throw Error(ErrorCode::limit, "the weights from " + name(ends_.source) + " to " +
                                      name(ends_.target) +
                                      " add up to more than a number can hold");
  }
  if (outcome != kSomePath) return outcome;
  const auto cost_to_target = [&](Node node) { return by_weights_.cost_to_target(node); };
  if (wants_nodes(wanted_)) trace_paths(*graph_, ends_, cost_to_target, wanted_, found);
  return keep_length(by_weights_.cost(), found);
}

// A hub's list is not read for the sake of a small layer, nor a large layer for a short list.
void PlainSearch::trace_through_layers(Found& found) {
  const std::span<const std::span<const Node>> layers = by_hops_.layers();
  const auto distance = static_cast<Distance>(layers.size() - 1);
  const auto next_steps = [&](Node from, Distance left, const auto& offer) {
    const std::span<const Node> layer = layers[distance - left];
    if (graph_->rough_degree(kForward, from) < layer.size()) {
      const auto is_in_layer = [&](Node next) { return std::ranges::binary_search(layer, next); };
      return graph_->for_each_where(kForward, from, is_in_layer, offer);
    }
    for (const Node next : layer) {
      if (graph_->has_step(kForward, from, next)) offer(next);
    }
  };
  keep_paths(FewestHops(*graph_, ends_.source, distance, next_steps), wanted_, found);
}

}  // namespace gspdb
