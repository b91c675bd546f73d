#include "db/graph/name_search.hpp"

#include <tuple>

#include "db/support/hooks.hpp"
#include "db/support/message.hpp"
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

// Keeps the best few names: those with the fewest typos, or failing that the shortest that hold the
// one that was typed.
class Suggestions {
 public:
  explicit Suggestions(std::string_view typed) { fold_name(typed, typed_); }

  // `letters` is the name, folded. Of equally good ones, the earlier wins.
  void offer(std::string_view name, std::u32string_view letters) {
    constexpr std::size_t kMostSuggestions = 3;
    constexpr std::size_t kHoldsIt = 3;  // Ranks after any number of typos.
    std::optional<std::size_t> rank = typos_between<char32_t>(typed_, letters);
    if (!rank && typed_.size() >= 3 && letters.find(typed_) != std::u32string_view::npos)
      rank = kHoldsIt;
    if (!rank) return;
    best_.emplace_back(*rank, *rank == kHoldsIt ? letters.size() : 0, offers_++, name);
    std::ranges::sort(best_);
    if (best_.size() > kMostSuggestions) best_.pop_back();
    while (std::get<0>(best_.back()) != std::get<0>(best_.front())) best_.pop_back();
  }

  // Such as "; did you mean 'Paris'?", or empty.
  [[nodiscard]] std::string text() const {
    std::string text;
    for (const auto& entry : best_) {
      text += &entry == &best_.front()  ? "; did you mean "
              : &entry == &best_.back() ? " or "
                                        : ", ";
      text += excerpt(std::get<3>(entry));
    }
    return text.empty() ? text : text + "?";
  }

 private:
  std::u32string typed_;
  std::size_t offers_ = 0;
  std::vector<std::tuple<std::size_t, std::size_t, std::size_t, std::string_view>> best_;
};

std::string suggest_types(std::span<const std::string> known, std::string_view typed) {
  constexpr std::size_t kMostListed = 12;
  Suggestions suggestions(typed);
  std::u32string letters;
  std::string all;
  for (const std::string& name : known) {
    fold_name(name, letters);
    suggestions.offer(name, letters);
    if (known.size() <= kMostListed) all += (all.empty() ? "; there are " : ", ") + excerpt(name);
  }
  const std::string near = suggestions.text();
  return near.empty() ? all : near;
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
  if (!graph.named()) return text;
  Suggestions suggestions(id.name());
  for_each_folded_id(graph, {}, [&](Node node, std::u32string_view letters) {
    suggestions.offer(graph.id<std::string_view>(node), letters);
  });
  return text + suggestions.text();
}

void require_types(const PathOptions& options, Features features,
                   std::span<const std::string> known) {
  for (const std::vector<std::string>* names : {&options.types, &options.avoid_types}) {
    for (const std::string& name : *names) {
      if (!features.typed) {
        throw Error(ErrorCode::invalid_argument,
                    "this database has no types to choose from; `load " OPTION(
                        "--typed") "` makes one that has");
      }
      if (std::ranges::binary_search(known, name)) continue;
      throw Error(ErrorCode::not_found,
                  "unknown type " + excerpt(name) + suggest_types(known, name));
    }
  }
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
