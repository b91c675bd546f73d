// Hub lists as an index. They are not repaired: their "yes" holds until an edge is deleted, and
// their "no" until one is added.
#include <algorithm>

#include "db/index/reachability_hubs/hub_lists.hpp"
#include "db/index/scc/scc_index.hpp"

namespace gspdb {
namespace {

class LiveHubLists final : public LiveIndex {
 public:
  explicit LiveHubLists(const HubLists& lists) : lists_(lists) {}

  Validity catch_up(const Upcoming& upcoming) override {
    if (upcoming.strategy != Strategy::automatic) return {};
    return {.until = std::max(upcoming.graph.first_insertion(), upcoming.graph.first_deletion()),
            .only_for_reachability = true};
  }

  Offer consult(const Question& question, Workspace& /*workspace*/) const override {
    if (question.has_new_end()) return {};
    const bool had_path = lists_.has_path(question.ends.source, question.ends.target);
    if (had_path ? question.lacks_edges()
                 : question.moment() >= question.changing.first_insertion())
      return {};
    return {.answer = had_path ? kSomePath : kNoPath};
  }

 private:
  const HubLists& lists_;
};

class HubListsIndex final : public Index {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kChoice, options.reachability_hubs);
  }

  // The planner's sample says nothing here: pairs that have a path are rare in it, and it is those
  // that are slow to search.
  std::string build(BuildContext& context) override {
    const Snapshot& snapshot = context.snapshot();
    const IndexChoice choice = snapshot.settings[kChoice];
    if (const Objection why = context.is_turned_off(choice)) return *why;
    std::uint64_t most_steps = UINT64_MAX;
    if (choice == IndexChoice::automatic) {
      if (snapshot.graph.edge_count() < kFewestEdges) return "the graph is small";
      if (const Objection why = is_mostly_cyclic(snapshot)) return *why;
      most_steps = budget(context);
      if (strong_components(snapshot).counts.count > most_steps / kLeastStepsPerNode) {
        return "the graph is too large to try them";
      }
    }
    std::optional<HubLists> lists =
        HubLists::build(snapshot.graph, strong_components(snapshot), most_steps, context.hooks());
    if (!lists) return "each node would need too many";
    lists_ = std::move(*lists);
    return "they tell which nodes reach which with no search";
  }
  [[nodiscard]] bool is_built() const override { return !lists_.summaries.empty(); }

  void save(SectionWriter& sections) const override {
    if (!is_built()) return;
    sections.put("summaries", lists_.summaries);
    sections.put("lists", lists_.lists);
  }
  void load(const SectionReader& sections, const Snapshot& snapshot) override {
    sections.get("summaries", lists_.summaries);
    sections.get("lists", lists_.lists);
    SectionReader::require(!is_built() || (lists_.summaries.size() == snapshot.graph.node_count() &&
                                           !lists_.lists.empty()));
  }

  [[nodiscard]] bool agrees_with_edge(Node source, Node target) const override {
    return lists_.has_path(source, target);
  }
  [[nodiscard]] std::unique_ptr<LiveIndex> follow() const override {
    return std::make_unique<LiveHubLists>(lists_);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"reachability_hubs", IndexChoice::automatic};
  static constexpr std::size_t kFewestEdges = 2'000;
  static constexpr std::uint64_t kLeastStepsPerNode = 8;

  // So little that a failure costs two seconds at most. Where a search is long, nodes reach so much
  // that a large graph is unlikely to fit.
  static std::uint64_t budget(const BuildContext& context) {
    constexpr std::uint64_t kFreeSteps = 4'000'000;
    constexpr std::uint64_t kStepsPerEdge = 8;
    constexpr std::uint64_t kMostSteps = 20'000'000;
    constexpr double kLongSearch = 5'000;
    if (context.plain_sample().mean_work > kLongSearch) return kFreeSteps;
    return std::min(kFreeSteps + kStepsPerEdge * context.snapshot().graph.edge_count(), kMostSteps);
  }

  HubLists lists_;
};

}  // namespace

IndexType reachability_hubs_index() {
  return {.name = "reachability_hubs",
          .stage = "reachability hubs",
          .turn = Turn::answers,
          .make = make_index<HubListsIndex>,
          .configure = HubListsIndex::configure};
}

}  // namespace gspdb
