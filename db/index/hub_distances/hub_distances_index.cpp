// Hub distances as an index. Unlike other monotone labels they must be exact, and not merely low
// enough. So they end with the first deletion, and a query does not use a label that a later
// insertion has changed.
#include <fmt/format.h>

#include "db/index/hub_distances/hub_distances.hpp"
#include "db/index/label_repair.hpp"
#include "db/index/monotone_index.hpp"
#include "db/search/bidirectional_search.hpp"

namespace gspdb {
namespace {

constexpr std::uint64_t kWorkToConsult = 8;

class LiveHubDistances final : public LiveIndex {
 public:
  explicit LiveHubDistances(const Array<Label<HubDistances>>& saved) : repair_(saved) {}

  Validity catch_up(const Upcoming& upcoming) override {
    const Moment first_deletion = upcoming.graph.first_deletion();
    if (upcoming.strategy != Strategy::automatic || first_deletion <= upcoming.graph.moment(0)) {
      return {};
    }
    return {std::min(first_deletion, repair_.catch_up(upcoming).until)};
  }

  void prefetch(const Query& ends) const override {
    for (const Side side : kSides) repair_.labels().prefetch(ends.start(side), side);
  }

  // Of several shortest paths the oldest is wanted, so a search for a path must see them all.
  Offer consult(const Question& question, Workspace& workspace) const override {
    const MonotoneLabels<HubDistances>& labels = repair_.labels();
    const auto [source, target] = question.ends;
    if (wants_nodes(question.wanted) || question.lacks_edges() ||
        labels.changes_after(source, kForward, question.moment()) ||
        labels.changes_after(target, kBackward, question.moment())) {
      return {};
    }
    workspace.work += kWorkToConsult;
    const Distance length =
        HubDistances::through_hubs(labels.of(source, kForward), labels.of(target, kBackward));
    if (length == kNoPath) return {};
    if (question.wanted == Wanted::reachability) return {.answer = kSomePath};
    const Node hubs = HubDistances::count(question.changing.graph().base());
    if (std::min(source, target) < hubs) return {.answer = length};
    return {.known_path = {length, hubs}};
  }

 private:
  LabelRepair<HubDistances> repair_;
};

class HubDistancesIndex final : public MonotoneIndex<HubDistances, LiveHubDistances> {
 public:
  static void configure(const IndexOptions& options, IndexSettings& settings) {
    settings.update(kChoice, options.hub_distances);
  }

  std::string build(BuildContext& context) override {
    const Snapshot& snapshot = context.snapshot();
    const IndexChoice choice = snapshot.settings[kChoice];
    if (const Objection why = context.is_turned_off(choice)) return *why;
    if (const Objection why = own_objection(context); why && choice != IndexChoice::always)
      return *why;
    auto labels = build_hub_distances(snapshot.graph, context.team(), context.hooks());
    return keep_if_they_pay(std::move(labels), context, choice, kEdgeCost);
  }

 private:
  static constexpr Setting<IndexChoice> kChoice{"hub_distances", IndexChoice::automatic};
  // What is left of a search is short lists, which take longer for each edge.
  static constexpr double kEdgeCost = 1.2;
  // The real work is about this many times the least.
  static constexpr double kUsualExcess = 1.2;
  static constexpr std::size_t kFewestEdges = 50'000;
  static constexpr std::size_t kFewestEdgesPerNode = 6;
  static constexpr std::size_t kLeastHubFactor = 8;

  static Objection own_objection(const BuildContext& context) {
    const BaseGraph& graph = context.snapshot().graph;
    if (graph.edge_count() < kFewestEdges) return "the graph is small";
    const std::size_t mean_degree = graph.edge_count() / graph.node_count();
    if (mean_degree < kFewestEdgesPerNode) return "they would be large beside so few edges";
    if (graph.sides[kForward].degree(0) + graph.sides[kBackward].degree(0) <
        2 * kLeastHubFactor * mean_degree) {
      return "the graph has no hubs";
    }
    const QuerySample& plain = context.plain_sample();
    const double least = least_work(graph, plain);
    if (least * kUsualExcess * kEdgeCost < plain.mean_work) return std::nullopt;
    return fmt::format("a query would cost at least {:.0f} edges with them, and {:.0f} without",
                       least, plain.mean_work);
  }

  // The mean work of the sample, if a hub lay on every shortest path. That needs no labels.
  static double least_work(const BaseGraph& base, const QuerySample& sample) {
    const Graph graph(base);
    BidirectionalSearch search;
    std::uint64_t work = 0;
    for (const auto& [ends, distance, plain_work] : sample.queries) {
      if (distance == kNoPath) {
        work += plain_work;
      } else if (distance != 0 && std::min(ends.source, ends.target) >= HubDistances::kHubs) {
        search.run(graph, ends, {.known_path = {distance, HubDistances::kHubs}});
      }
    }
    return kWorkToConsult +
           static_cast<double>(work + search.work()) / static_cast<double>(sample.queries.size());
  }
};

}  // namespace

IndexType hub_distances_index() {
  return {.name = "hub_distances",
          .stage = "hub distances",
          .turn = Turn::prunes,
          .metric = Metric::hops,
          .make = make_index<HubDistancesIndex>,
          .configure = HubDistancesIndex::configure};
}

}  // namespace gspdb
