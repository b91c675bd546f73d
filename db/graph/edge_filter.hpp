// Says which nodes and edges a question may use. A search sees a graph without the others, through
// its GraphView, and knows nothing of why they are missing.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "db/graph/graph.hpp"
#include "db/graph/node_set.hpp"
#include "db/graph/type_filter.hpp"

namespace gspdb {

// One reason for leaving edges out. Many threads may use it at once.
class EdgeRule {
 public:
  virtual ~EdgeRule() = default;

  // It is asked about an edge as that is stored, whichever way the search follows it. The graph has
  // the edge at `stamps`.
  [[nodiscard]] virtual bool admits(const Graph& graph, Stamps stamps, const Query& edge) const = 0;
  // Optional: both ends of every edge that it may refuse. It is then asked about few other edges.
  [[nodiscard]] virtual std::optional<std::vector<Node>> ends() const { return std::nullopt; }
};

// Refuses the edges of a list.
class AvoidedEdges final : public EdgeRule {
 public:
  void add(const Query& edge) {
    edges_[storage::edge_key(edge.source, edge.target)] = 1;
    ends_.insert(ends_.end(), {edge.source, edge.target});
  }

  [[nodiscard]] bool admits(const Graph& /*graph*/, Stamps /*stamps*/,
                            const Query& edge) const override {
    return edges_.find(storage::edge_key(edge.source, edge.target)) == nullptr;
  }
  [[nodiscard]] std::optional<std::vector<Node>> ends() const override { return ends_; }

 private:
  FlatMap edges_;
  std::vector<Node> ends_;
};

// Its size follows what it leaves out, and never the graph. Node numbers belong to one snapshot, so
// it does too. Const members may be called from many threads at once.
class EdgeFilter {
 public:
  void leave_out(Node node) {
    if (left_out_.insert(node)) suspects_.push_back(node);
  }
  void add(std::unique_ptr<const EdgeRule> rule) {
    const std::optional<std::vector<Node>> ends = rule->ends();
    screens_all_ = screens_all_ || !ends;
    for (const Node node : ends.value_or(std::vector<Node>())) {
      if (screened_.insert(node)) suspects_.push_back(node);
    }
    rules_.push_back(std::move(rule));
  }
  // A view with this must be at a single stamp.
  void keep_only(std::shared_ptr<const TypeFilter> types) {
    types_ = std::move(types);
    screens_all_ = true;
  }

  [[nodiscard]] bool is_empty() const { return suspects_.empty() && !screens_all_; }
  [[nodiscard]] bool has_rules() const { return !rules_.empty() || types_; }
  // Null if every type counts.
  [[nodiscard]] const TypeFilter* types() const { return types_.get(); }
  [[nodiscard]] bool leaves_out(Node node) const { return left_out_.contains(node); }
  // Whether a rule may refuse some edge of this node.
  [[nodiscard]] bool screens(Node node) const { return screens_all_ || screened_.contains(node); }
  [[nodiscard]] bool rules_admit(const Graph& graph, Stamps stamps, const Query& edge) const {
    if (types_ && !types_->admits_any(graph, graph.bundles().moment(stamps.first), edge))
      return false;
    return std::ranges::all_of(rules_,
                               [&](const auto& rule) { return rule->admits(graph, stamps, edge); });
  }
  // Nodes such that a path with none of them is admitted; or nothing, if a rule cannot say.
  [[nodiscard]] std::optional<std::span<const Node>> suspects() const {
    return screens_all_ ? std::nullopt : std::optional(std::span(suspects_));
  }

 private:
  NodeSet left_out_;
  NodeSet screened_;
  bool screens_all_ = false;
  std::vector<Node> suspects_;
  std::vector<std::unique_ptr<const EdgeRule>> rules_;
  std::shared_ptr<const TypeFilter> types_;
};

}  // namespace gspdb
