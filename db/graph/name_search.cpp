#include "db/graph/name_search.hpp"

#include <tuple>

#include "db/support/hooks.hpp"
#include "db/support/spelling.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

// Calls `visit(node, folded id)` for every node, oldest first.
template <class Visit>
void for_each_folded_id(const Graph& graph, InterruptionPoll poll, const Visit& visit) {
  std::u32string letters;
  for (StoreNumber number = 0; number < graph.node_count(); ++number, poll.step()) {
    const Node node = graph.node_of(number);
    graph.named() ? fold_name(graph.id<std::string_view>(node), letters)
                  : fold_name(std::to_string(graph.id<std::uint64_t>(node)), letters);
    visit(node, std::u32string_view(letters));
  }
}

// The best few: those with the fewest typos, or failing that the shortest that hold the name.
std::vector<Node> similar_names(const Graph& graph, std::string_view name) {
  constexpr std::size_t kMostSuggestions = 3;
  constexpr std::size_t kHoldsIt = 3;  // Ranks after any number of typos.
  std::u32string typed;
  fold_name(name, typed);
  std::vector<std::tuple<std::size_t, std::size_t, StoreNumber>> best;
  for_each_folded_id(graph, {}, [&](Node node, std::u32string_view letters) {
    std::optional<std::size_t> rank = typos_between<char32_t>(typed, letters);
    if (!rank && typed.size() >= 3 && letters.find(typed) != std::u32string_view::npos)
      rank = kHoldsIt;
    if (!rank) return;
    best.emplace_back(*rank, *rank == kHoldsIt ? letters.size() : 0, graph.store_number(node));
    std::ranges::sort(best);
    if (best.size() > kMostSuggestions) best.pop_back();
  });
  std::vector<Node> nodes;
  for (const auto& [rank, length, number] : best) {
    if (rank == std::get<0>(best.front())) nodes.push_back(graph.node_of(number));
  }
  return nodes;
}

}  // namespace

std::vector<Node> nodes_holding(const Graph& graph, std::string_view text, const Hooks& hooks) {
  std::u32string wanted;
  fold_name(text, wanted);
  std::vector<Node> nodes;
  for_each_folded_id(graph, InterruptionPoll(hooks), [&](Node node, std::u32string_view letters) {
    if (letters.find(wanted) != std::u32string_view::npos) nodes.push_back(node);
  });
  return nodes;
}

std::string describe_unknown_node(const Graph& graph, const NodeId& id) {
  std::string text = "unknown node " + excerpt(id.to_string());
  const std::vector<Node> similar =
      graph.named() ? similar_names(graph, id.name()) : std::vector<Node>();
  for (const Node& node : similar) {
    text += &node == &similar.front()  ? "; did you mean "
            : &node == &similar.back() ? " or "
                                       : ", ";
    text += excerpt(graph.id<std::string_view>(node));
  }
  return similar.empty() ? text : text + "?";
}

Node known_node(const Graph& graph, const NodeId& id) {
  const Node node = graph.find(id);
  if (node == kNoNode) throw Error(ErrorCode::not_found, describe_unknown_node(graph, id));
  return node;
}

std::vector<Node> known_nodes(const Graph& graph, std::span<const NodeId> ids) {
  std::vector<Node> nodes;
  nodes.reserve(ids.size());
  for (const NodeId& id : ids) nodes.push_back(known_node(graph, id));
  return nodes;
}

}  // namespace gspdb
