// Strong components as an index. Two nodes of one component reach each other, and every path
// between them stays inside it. The first holds until an edge is deleted, and the second until one
// is added.
#include "db/index/scc/scc_index.hpp"

#include "db/index/saved_partition.hpp"
#include "db/search/tarjan.hpp"

namespace gspdb {
namespace {

class ComponentFilter final : public FrontierFilter {
 public:
  explicit ComponentFilter(std::span<const Component> component_of) : component_of_(component_of) {}

  void prefetch(std::span<const Node> nodes) const override {
    for (const Node node : nodes) gspdb::prefetch(&component_of_[node]);
  }
  [[nodiscard]] std::uint64_t keep(const Query& query, Side /*side*/,
                                   std::span<const Node> nodes) const override {
    const Component component = component_of_[query.source];
    return bits_of(nodes, [&](Node node) { return component_of_[node] == component; });
  }

 private:
  std::span<const Component> component_of_;
};

class LiveScc final : public LiveIndex {
 public:
  explicit LiveScc(const Partition& components)
      : components_(components), filter_(components.component_of) {}

  Validity catch_up(const Upcoming& upcoming) override {
    return components_.is_trivial() ? Validity{} : validity_of_strong_components(upcoming);
  }

  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    const auto [source, target] = question.ends;
    if (question.has_new_end() ||
        components_.component_of[source] != components_.component_of[target]) {
      return {};
    }
    if (question.accepts_saved_proof()) return {.answer = kSomePath};
    return {.filter = &filter_};
  }

 private:
  const Partition& components_;
  ComponentFilter filter_;
};

class SccIndex final : public Index {
 public:
  [[nodiscard]] const Partition& components() const { return components_; }

  void start_building(const BaseGraph& graph) override {
    components_ = find_strong_components(graph);
  }
  std::string build(BuildContext& /*context*/) override {
    return "always built; " + describe(components_);
  }
  [[nodiscard]] bool is_built() const override { return true; }

  void save(SectionWriter& sections) const override { save_partition(components_, sections); }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    components_ = load_partition(sections, snapshot.graph.node_count());
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return components_.component_of[source] >= components_.component_of[target];
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveScc>(components_);
  }

 private:
  Partition components_;
};

}  // namespace

const Partition& strong_components(const Snapshot& snapshot) {
  return snapshot.required_index<SccIndex>().components();
}

Objection is_mostly_cyclic(const Snapshot& snapshot) {
  const Node through_nodes = snapshot.graph.classes.first_source;
  if (strong_components(snapshot).counts.largest <= std::max<Node>(1, through_nodes / 2))
    return std::nullopt;
  return "one strong component holds most of the graph";
}

Validity validity_of_strong_components(const Upcoming& upcoming) {
  const bool automatic = upcoming.strategy == Strategy::automatic;
  if (!automatic && upcoming.strategy != Strategy::scc) return {};
  return {.until = upcoming.graph.first_insertion(), .only_for_reachability = automatic};
}

IndexType scc_index() {
  return {.name = "scc",
          .stage = "same strong component",
          .turn = Turn::stands_in,
          .is_required = true,
          .make = make_index<SccIndex>};
}

}  // namespace gspdb
