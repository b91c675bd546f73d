#include "db/query/planner.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/query/parallel_queries.hpp"
#include "db/support/hooks.hpp"
#include "db/support/random.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostSamples = 1000;
constexpr std::size_t kFewestSamples = 16;
constexpr std::uint64_t kMostSampleWork = 4'000'000;

constexpr std::size_t kSampledPaths = 512;
constexpr std::uint64_t kPathWorkPerEdge = 20;

constexpr double kLongPath = 20;

class Planner final : public BuildContext {
 public:
  // `snapshot` has its graph, and no index yet.
  Planner(std::shared_ptr<Snapshot> snapshot, const Snapshot* whole, BuildScope scope, Team& team,
          const Hooks& hooks)
      : snapshot_(std::move(snapshot)), whole_(whole), scope_(scope), team_(team), hooks_(hooks) {}

  void build_indexes() {
    std::vector<std::unique_ptr<Index>> waiting;
    for (const IndexType& type : index_types()) waiting.push_back(type.make());
    report_progress(hooks_, {"components", "steps", 0, 2});
    team_.run(waiting.size(), [&](std::size_t position, unsigned) {
      waiting[position]->start_building(snapshot_->graph);
    });
    report_progress(hooks_, {"components", "steps", 1, 2});
    plain_ = sample(std::nullopt);
    best_work_ = plain_.mean_work;
    snapshot_->plan.plain_work = static_cast<std::uint64_t>(plain_.mean_work);
    // An index joins the snapshot just before it is built, so a trial sees it and those before it.
    for (building_ = 0; building_ < waiting.size(); ++building_) {
      Snapshot::Entry& entry = snapshot_->indexes[building_];
      entry.index = std::move(waiting[building_]);
      entry.reason = entry.index->build(*this);
    }
    snapshot_->plan.work_per_query = static_cast<std::uint64_t>(best_work_);
  }

  [[nodiscard]] const Snapshot& snapshot() const override { return *snapshot_; }
  [[nodiscard]] const Snapshot* whole() const override { return whole_; }
  [[nodiscard]] Team& team() override { return team_; }
  [[nodiscard]] const Hooks& hooks() const override { return hooks_; }
  [[nodiscard]] const QuerySample& plain_sample() const override { return plain_; }
  [[nodiscard]] double work_per_query() const override { return best_work_; }

  std::vector<std::vector<Node>> sample_paths() override {
    const double affordable =
        static_cast<double>(kMostSampleWork + kPathWorkPerEdge * snapshot_->graph.edge_count()) /
        std::max<double>(best_work_, Plan::kCheapWork);
    IndexedGraph graph(snapshot_);
    const PreparedGraph prepared = graph.prepare({.queries = 0}, team_);
    std::vector<Solver> solvers(team_.size());
    std::vector<std::vector<Node>> paths;
    Random random(1);
    for (std::size_t found = 0;
         found < kSampledPaths && static_cast<double>(paths.size()) < affordable;) {
      found += add_paths(prepared, solvers, random, paths);
    }
    return paths;
  }

  [[nodiscard]] Objection is_turned_off(IndexChoice choice) const override {
    if (choice == IndexChoice::never || scope_ == BuildScope::required) return "turned off";
    const Metric metric = snapshot_->graph.metric();
    if (choice != IndexChoice::always &&
        index_types()[building_].metric.value_or(metric) != metric) {
      return "it counts hops, and queries here follow weights";
    }
    return std::nullopt;
  }

  [[nodiscard]] Objection objection(IndexChoice choice, Objection own) const override {
    if (Objection why = is_turned_off(choice)) return why;
    if (choice == IndexChoice::always) return std::nullopt;
    if (plain_.mean_work >= Plan::kCheapWork) return own;
    return fmt::format("a search scans only {:.0f} edges", plain_.mean_work);
  }

  [[nodiscard]] Objection paths_are_short() const override {
    if (plain_.mean_distance >= kLongPath) return std::nullopt;
    return fmt::format("paths are short, {:.1f} hops on average", plain_.mean_distance);
  }

  [[nodiscard]] Objection has_better_index() const override {
    const IndexType* slow = snapshot_->slow_index_before(building_);
    if (slow == nullptr) return std::nullopt;
    return fmt::format("the {} serves long paths already", slow->name);
  }

  Objection postpone_slow_build() override {
    if (scope_ >= index_types()[building_].scope) return std::nullopt;
    retry_later(Retry::by_upkeep);
    return "it may pay, but takes too long for a query to wait; `index` builds it";
  }

  void retry_later(Retry retry) override {
    snapshot_->plan.has_postponed = true;
    snapshot_->plan.awaits_lasting_index |= retry == Retry::by_upkeep;
  }

  TrialResult run_trial(IndexChoice choice, double edge_cost) override {
    const double work = sample(plain_.queries.size()).mean_work;
    // The edges that remain are still scanned with the earlier indexes, at their cost.
    edge_cost = std::max(edge_cost, edge_cost_);
    const bool pays = work * edge_cost < best_work_;
    const bool asked_for = choice == IndexChoice::always;
    std::string reason = fmt::format("{}a query costs {:.0f} edges with this and {:.0f} without",
                                     asked_for ? "asked for; " : "", work, best_work_);
    if (pays) {
      best_work_ = work * edge_cost;
      edge_cost_ = edge_cost;
    }
    return {pays || asked_for, std::move(reason)};
  }

  void count_saving(double work) override { best_work_ = std::max(0.0, best_work_ - work); }
  void count_building(std::uint64_t work) override { snapshot_->plan.slow_work += work; }

 private:
  // An earlier index that answers everything would leave the sample no work, and any index after
  // it would seem to pay. A later index is for the times when that one is not valid.
  void leave_out_answering_indexes(PreparedGraph& prepared) const {
    const std::vector<std::size_t> order = consulting_order();
    const auto hides_work = [&](const PreparedGraph::Use& use) {
      return use.turn == Turn::answers && order[use.rank] != building_;
    };
    PreparedGraph::Use* first = prepared.uses.data();
    prepared.use_count = std::remove_if(first, first + prepared.use_count, hides_work) - first;
  }

  // Nodes stay when their edges have gone, and may outnumber the rest, but few users ask about
  // them.
  Node draw_node(Random& random) const {
    constexpr int kMostDraws = 1000;
    const BaseGraph& graph = snapshot_->graph;
    Node node = 0;
    for (int draws = 0; draws < kMostDraws; ++draws) {
      node = random.below(graph.node_count());
      if (graph.sides[kForward].degree(node) + graph.sides[kBackward].degree(node) != 0) break;
    }
    return node;
  }

  // Appends those of some more pairs. Returns how many there were.
  std::size_t add_paths(const PreparedGraph& prepared, std::span<Solver> solvers, Random& random,
                        std::vector<std::vector<Node>>& paths) {
    constexpr std::size_t kPairs = 64;
    TaskList list;
    list.reset(kPairs, team_.size(), prepared.graph().weighted());
    for (Task& task : list.all())
      task = {{draw_node(random), draw_node(random)}, OperationKind::path};
    try {
      solve_in_parallel(prepared, list, list.all(), 0, solvers, team_, hooks_);
    } catch (const Error& error) {
      if (error.code() != ErrorCode::limit) throw;
      paths.resize(paths.size() + kPairs);  // A cost is too large for a number.
      return 0;
    }
    std::size_t found = 0;
    for (const Task& task : list.all()) {
      std::vector<Node>& path = paths.emplace_back();
      if (task.result == kNoPath) continue;
      path.assign(list.nodes(task).begin(), list.nodes(task).end());
      ++found;
    }
    return found;
  }

  // Runs the first `count` queries of the sample, or as many as are affordable, with the indexes
  // that the snapshot has so far.
  QuerySample sample(std::optional<std::size_t> count) {
    if (snapshot_->graph.node_count() == 0) return {};
    IndexedGraph graph(snapshot_);
    PreparedGraph prepared = graph.prepare({.queries = 0}, team_);
    leave_out_answering_indexes(prepared);
    Solver solver;
    Solver hop_counter;  // Its work is no part of the sample.
    solver.attach(prepared);
    hop_counter.attach(prepared);
    const auto wants_more = [&](std::size_t done) {
      if (count) return done < *count;
      return done < kFewestSamples || (done < kMostSamples && solver.work() < kMostSampleWork);
    };
    Random random(0);
    QuerySample result;
    double paths = 0;
    double hops = 0;
    double costs = 0;
    double work_with_path = 0;
    while (wants_more(result.queries.size())) {
      stop_if_interrupted(hooks_);
      const Query ends{draw_node(random), draw_node(random)};
      const std::uint64_t before = solver.work();
      const Cost cost = solver.rough_cost(ends);
      const Distance distance = cost == kAbsent ? kNoPath
                                : graph.graph().weighted()
                                    ? hop_counter.solve(OperationKind::distance, ends)
                                    : static_cast<Distance>(cost);
      result.queries.push_back({ends, distance, solver.work() - before});
      if (distance == kNoPath) continue;
      ++paths;
      hops += distance;
      costs += cost;
      work_with_path += static_cast<double>(solver.work() - before);
    }
    result.mean_work =
        static_cast<double>(solver.work()) / static_cast<double>(result.queries.size());
    result.mean_distance = hops / std::max(paths, 1.0);
    result.mean_cost = costs / std::max(paths, 1.0);
    result.mean_work_with_path = work_with_path / std::max(paths, 1.0);
    return result;
  }

  std::shared_ptr<Snapshot> snapshot_;
  const Snapshot* whole_;
  BuildScope scope_;
  Team& team_;
  const Hooks& hooks_;
  std::size_t building_ = 0;  // A position in the list.
  QuerySample plain_;
  double best_work_ = 0;  // With the indexes that have paid so far, in edges of a plain search.
  double edge_cost_ = 1;  // The highest among those indexes.
};

}  // namespace

std::shared_ptr<const Snapshot> build_snapshot(StoredGraph stored, const storage::Origin& origin,
                                               const IndexSettings& settings, BuildScope scope,
                                               Team& team, const Hooks& hooks) {
  auto snapshot = std::make_shared<Snapshot>(Snapshot{origin, settings.with({})});
  snapshot->graph = BaseGraph::build(std::move(stored), team, hooks);
  Planner(snapshot, nullptr, scope, team, hooks).build_indexes();
  return snapshot;
}

std::shared_ptr<const Snapshot> build_subgraph(const Snapshot& whole, const TypeFilter& types,
                                               BuildScope scope, Team& team, const Hooks& hooks) {
  const BaseGraph& graph = whole.graph;
  const TagTable tags(graph.tags);
  const auto weigh = [&](Node source, Position position) {
    Weight lightest = kAbsent;
    graph.bundles.for_each(
        position, [&] { return graph.weight_at(kForward, source, position); },
        [&](Tag tag, Weight weight) {
          if (weight < lightest && types.admits(tags, tag)) lightest = weight;
          return false;
        });
    return lightest;
  };
  auto snapshot = std::make_shared<Snapshot>(Snapshot{{}, whole.settings});
  snapshot->graph = graph.subgraph(weigh, team, hooks);
  Planner(snapshot, &whole, scope, team, hooks).build_indexes();
  return snapshot;
}

}  // namespace gspdb
