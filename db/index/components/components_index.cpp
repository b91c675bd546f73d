// Weak components as an index: no path leads from one to another. A deletion cannot make that
// untrue. An insertion may join two components, which the update index records.
#include "db/index/components/components_index.hpp"

#include <atomic>

#include "db/index/components/update_index.hpp"
#include "db/index/components/weak_components.hpp"
#include "db/index/saved_partition.hpp"
#include "db/index/upkeep_gate.hpp"

namespace gspdb {
namespace {

class LiveComponents final : public LiveIndex {
 public:
  LiveComponents(Partition saved, bool pays) : components_(std::move(saved)), pays_(pays) {}

  Validity catch_up(const Upcoming& upcoming) override {
    const Strategy strategy = upcoming.strategy;
    if (strategy != Strategy::cc && !(strategy == Strategy::automatic && pays_)) return {};
    const std::span<const PastChange> insertions = upcoming.graph.insertions();
    if (merged_insertions_ == insertions.size()) return {kForever};
    if ((insertions.size() - merged_insertions_) * kWorkToMerge > upcoming.most_work) {
      upcoming.wants_background = true;
      return {};
    }
    return {gate_.pass(upcoming, [&] { merge(insertions); }) ? kForever : 0};
  }

  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    assert(merged_insertions_ == question.changing.insertions().size());
    const Component from = component_of(question.ends.source);
    const Component to = component_of(question.ends.target);
    if (from == to) return {};
    if (updates_.joined(from, to, question.moment())) return {.is_strained = true};
    return {.answer = kNoPath};
  }

  [[nodiscard]] bool wants_rebuild(std::size_t strained, std::size_t queries,
                                   const RunOptions& options) const override {
    return static_cast<double>(strained) > options.cc_threshold * static_cast<double>(queries);
  }
  void rebuild(const ChangingGraph& graph) override {
    components_ = find_weak_components(graph.graph());
    updates_ = {};
    merged_insertions_ = graph.insertions().size();
  }

 private:
  static constexpr std::uint64_t kWorkToMerge = 20;

  void merge(std::span<const PastChange> insertions) {
    for (const auto& [source, target, moment] : insertions.subspan(merged_insertions_)) {
      updates_.merge(component_of(source), component_of(target), moment);
    }
    merged_insertions_ = insertions.size();
  }

  // A node created since is a component by itself, with a number that no other has.
  [[nodiscard]] Component component_of(Node node) const {
    return node < components_.component_of.size() ? components_.component_of[node] : node;
  }

  Partition components_;
  bool pays_;
  // Nobody reads updates_ while it lags, so only the threads that would merge pass the gate.
  UpdateIndex updates_;
  std::atomic<std::size_t> merged_insertions_{0};
  UpkeepGate gate_;
};

class ComponentsIndex final : public Index {
 public:
  [[nodiscard]] const Partition& components() const { return components_; }

  void start_building(const BaseGraph& graph) override {
    components_ = find_weak_components(Graph(graph));
  }
  // They are always saved. What is decided here is whether the automatic strategy consults them.
  std::string build(BuildContext& context) override {
    const QuerySample& plain = context.plain_sample();
    const double saved = mean_work_across_components(plain);
    pays_ = saved > kLeastSaving && saved > plain.mean_work / kLeastShare ? 1 : 0;
    if (pays_ != 0) context.count_saving(saved);
    return fmt::format(
        "always built; {}; they save {:.0f} of {:.0f} edges a query, so auto {} them",
        describe(components_), saved, plain.mean_work, pays_ != 0 ? "uses" : "skips");
  }
  [[nodiscard]] bool is_built() const override { return true; }

  void save(SectionWriter& sections) const override {
    save_partition(components_, sections);
    sections.put("pays", pays_);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    components_ = load_partition(sections, snapshot.graph.node_count());
    sections.get("pays", pays_);
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return are_together({source, target});
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveComponents>(components_, pays_ != 0);
  }

 private:
  // To pay, they must save a query this many edges, and one part in this many of its work.
  static constexpr double kLeastSaving = 8;
  static constexpr double kLeastShare = 20;

  [[nodiscard]] bool are_together(const Query& ends) const {
    return components_.component_of[ends.source] == components_.component_of[ends.target];
  }
  [[nodiscard]] double mean_work_across_components(const QuerySample& sample) const {
    std::uint64_t sum = 0;
    for (const auto& [ends, distance, work] : sample.queries) sum += are_together(ends) ? 0 : work;
    return sum == 0 ? 0 : static_cast<double>(sum) / static_cast<double>(sample.queries.size());
  }

  Partition components_;
  std::uint64_t pays_ = 0;
};

}  // namespace

const Partition& weak_components(const Snapshot& snapshot) {
  return snapshot.required_index<ComponentsIndex>().components();
}

IndexType components_index() {
  return {.name = "components",
          .stage = "connected components",
          .turn = Turn::rules_out,
          .serves_both_ways = true,
          .is_required = true,
          .make = make_index<ComponentsIndex>};
}

}  // namespace gspdb
