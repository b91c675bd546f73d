// A whole index in one file, as small as one can be. It saves which nodes have an edge to node 0 of
// the snapshot, its biggest hub, and answers those queries with no search.
#pragma once

#include "db/index/snapshot.hpp"
#include "db/search/path_tracing.hpp"

namespace gspdb {

class LiveToy final : public LiveIndex {
 public:
  explicit LiveToy(std::span<const std::uint8_t> leads_to_hub) : leads_to_hub_(leads_to_hub) {}

  // An insertion cannot make a distance of 1 untrue, but a deletion can.
  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic) return {};
    return {upcoming.graph.first_deletion()};
  }

  Offer consult(const Question& question, Workspace& workspace) const override {
    const auto [source, target] = question.ends;
    if (question.lacks_edges()) return {};  // The filter may drop that very edge.
    if (target != 0 || question.has_new_end() || leads_to_hub_[source] == 0) return {};
    const Query route = question.route();
    const auto hops_to_target = [&](Node node) { return node == route.target ? 0U : 1U; };
    if (wants_nodes(question.wanted))
      trace_paths(question.graph, route, hops_to_target, question.wanted, workspace.found);
    return {.answer = 1};
  }

 private:
  std::span<const std::uint8_t> leads_to_hub_;
};

class ToyIndex : public Index {
 public:
  std::string build(BuildContext& context) override {
    if (const Objection why = context.objection(IndexChoice::always, std::nullopt)) return *why;
    const BaseGraph& graph = context.snapshot().graph;
    if (graph.node_count() == 0) return "the graph is empty";
    Buffer<std::uint8_t> flags(graph.node_count());
    graph.sides[kBackward].for_each(0, [&](Node source) { flags[source] = 1; });
    leads_to_hub_ = std::move(flags);
    return "it is a toy";
  }
  [[nodiscard]] bool is_built() const override { return !leads_to_hub_.empty(); }

  void save(SectionWriter& sections) const override { sections.put("flags", leads_to_hub_); }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    sections.get("flags", leads_to_hub_);
    SectionReader::require(!is_built() || leads_to_hub_.size() == snapshot.graph.node_count());
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return target != 0 || leads_to_hub_[source] != 0;
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveToy>(leads_to_hub_);
  }

 private:
  Array<std::uint8_t> leads_to_hub_;
};

// In the library's own folder, this function stands in a .cpp file and is not inline.
inline IndexType toy_index() {
  return {.name = "toy",
          .stage = "toy",
          .turn = Turn::rules_out,
          .metric = Metric::hops,
          .make = make_index<ToyIndex>};
}

}  // namespace gspdb
