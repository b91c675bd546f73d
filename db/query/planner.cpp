#include "db/query/planner.hpp"

#include <fmt/core.h>

#include "db/query/solver.hpp"
#include "db/support/hooks.hpp"
#include "db/support/random.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostSamples = 1000;
constexpr std::size_t kFewestSamples = 16;
constexpr std::uint64_t kMostSampleWork = 4'000'000;

// A search of fewer edges than this is as quick as reading any label.
constexpr double kCheapWork = 500;
constexpr double kLongPath = 20;
// What scanning an edge costs with each index, in edges of a plain search.
constexpr double kReachLabelCost = 2;
constexpr double kLandmarkCost = 3;

// Means over the sample.
struct Sample {
  std::size_t queries = 0;
  double work = 0;
  double work_across_components = 0;
  double distance = 0;  // Of the queries that have a path.
};

class Planner {
 public:
  Planner(std::shared_ptr<Snapshot> snapshot, ThreadPool& pool, const Hooks& hooks)
      : snapshot_(std::move(snapshot)), pool_(pool), hooks_(hooks), plain_(sample(0)) {
    best_work_ = plain_.work;
  }

  void choose_indexes(BuildScope scope) {
    choose_components();
    choose_reach_labels();
    choose_landmarks();
    snapshot_->plan.plain_work = static_cast<std::uint64_t>(plain_.work);
    snapshot_->plan.work_per_query = static_cast<std::uint64_t>(best_work_);
    choose_distance_labels(scope);
  }

 private:
  // With the indexes that the snapshot has so far. 0 queries means as many as are affordable.
  [[nodiscard]] Sample sample(std::size_t queries) const {
    const Node nodes = snapshot_->graph.node_count();
    if (nodes == 0) return {};
    const IndexedGraph graph(snapshot_);
    Solver solver;
    solver.attach(graph, graph.prepare(Strategy::automatic, 0, pool_));
    const auto wants_more = [&](std::size_t done) {
      if (queries != 0) return done < queries;
      return done < kFewestSamples || (done < kMostSamples && solver.work() < kMostSampleWork);
    };
    Random random(0);
    Sample sum;
    double paths = 0;
    for (; wants_more(sum.queries); ++sum.queries) {
      stop_if_interrupted(hooks_);
      const Query query{random.below(nodes), random.below(nodes)};
      const std::uint64_t before = solver.work();
      const Distance distance = solver.solve(OperationKind::distance, query);
      if (snapshot_->weak.of(query.source) != snapshot_->weak.of(query.target)) {
        sum.work_across_components += static_cast<double>(solver.work() - before);
      }
      paths += distance == kNoPath ? 0 : 1;
      sum.distance += distance == kNoPath ? 0 : distance;
    }
    const auto count = static_cast<double>(sum.queries);
    return {sum.queries, static_cast<double>(solver.work()) / count,
            sum.work_across_components / count, sum.distance / std::max(paths, 1.0)};
  }

  void choose_components() {
    const double saved = plain_.work_across_components;
    const bool pays = saved > 8 && saved > plain_.work / 20;
    snapshot_->plan.components_pay = pays ? 1 : 0;
    if (pays) best_work_ -= saved;
    const auto describe = [](ComponentCounts counts) {
      return fmt::format("always built; {} components, the largest of {} nodes", counts.count,
                         counts.largest);
    };
    snapshot_->reasons[kScc] = describe(snapshot_->strong.counts);
    snapshot_->reasons[kGrail] =
        fmt::format("always built; {} labels", snapshot_->settings.grail_labels);
    snapshot_->reasons[kComponents] =
        fmt::format("{}; they save {:.0f} of {:.0f} edges a query, so auto {} them",
                    describe(snapshot_->weak.counts), saved, plain_.work, pays ? "uses" : "skips");
  }

  // Says why an index is not worth trying, or nothing if it is.
  [[nodiscard]] std::string objection(IndexKind kind, IndexChoice choice) const {
    if (choice == IndexChoice::always) return {};
    if (choice == IndexChoice::never) return "turned off";
    if (plain_.work < kCheapWork) {
      return fmt::format("a search scans only {:.0f} edges", plain_.work);
    }
    if (kind != kReach) {
      return plain_.distance >= kLongPath
                 ? ""
                 : fmt::format("paths are short, {:.1f} hops on average", plain_.distance);
    }
    const bool cyclic =
        snapshot_->strong.counts.largest > snapshot_->graph.classes.first_source / 2;
    return cyclic ? "one strong component holds most of the graph" : "";
  }

  // Builds an index, and keeps it if the sample shows that it pays.
  template <class Index, class Build>
  void try_index(IndexKind kind, IndexChoice choice, double cost, Index& index,
                 const Build& build) {
    std::string& reason = snapshot_->reasons[kind] = objection(kind, choice);
    if (!reason.empty()) return;
    index = build();
    const double work = sample(plain_.queries).work;
    const bool pays = work * cost < best_work_;
    reason = fmt::format("{}a search scans {:.0f} edges with them and {:.0f} without",
                         choice == IndexChoice::always ? "asked for; " : "", work, best_work_);
    if (pays) best_work_ = work * cost;
    if (!pays && choice != IndexChoice::always) index = {};
  }

  void choose_reach_labels() {
    try_index(kReach, snapshot_->settings.reachability_labels, kReachLabelCost, snapshot_->reach,
              [&] {
                report_progress(hooks_, {"reachability labels", "nodes"});
                return ReachLabels::build(snapshot_->graph, snapshot_->strong, pool_);
              });
  }

  void choose_landmarks() {
    try_index(kLandmarks, snapshot_->settings.landmarks, kLandmarkCost, snapshot_->landmarks,
              [&] { return Landmarks::build(snapshot_->graph, snapshot_->strong, pool_, hooks_); });
  }

  void choose_distance_labels(BuildScope scope) {
    const IndexSettings& settings = snapshot_->settings;
    std::string& reason = snapshot_->reasons[kDistances];
    reason = objection(kDistances, settings.distance_labels);
    snapshot_->plan.complete = !reason.empty() || scope == BuildScope::complete ? 1 : 0;
    if (snapshot_->plan.complete == 0) reason = "they would pay, and only `index` builds them";
    if (!reason.empty()) return;
    try {
      const LabelBudget budget(std::chrono::seconds(settings.label_seconds),
                               settings.label_bytes_per_node, hooks_);
      snapshot_->distances = DistanceLabels::build(snapshot_->graph, budget, pool_);
      reason = fmt::format("paths average {:.0f} hops, and a search scans {:.0f} edges",
                           plain_.distance, plain_.work);
    } catch (const GaveUp& gave_up) {
      reason = "given up: " + gave_up.reason;
    } catch (const std::bad_alloc&) {
      reason = "given up: they do not fit in memory";
    }
  }

  std::shared_ptr<Snapshot> snapshot_;
  ThreadPool& pool_;
  const Hooks& hooks_;
  Sample plain_;
  double best_work_;
};

}  // namespace

std::shared_ptr<const Snapshot> build_snapshot(StoredGraph stored, const storage::Origin& origin,
                                               const IndexSettings& settings, BuildScope scope,
                                               const Hooks& hooks) {
  ThreadPool pool;
  auto snapshot = std::make_shared<Snapshot>(Snapshot{origin, settings});
  const BaseGraph& graph = snapshot->graph = BaseGraph::build(std::move(stored), pool, hooks);
  report_progress(hooks, {"components", "steps", 0, 2});
  pool.both([&] { snapshot->strong = StrongComponents::build(graph); },
            [&] { snapshot->weak = WeakComponents::build(Graph(graph)); });
  report_progress(hooks, {"components", "steps", 1, 2});
  snapshot->grail = GrailLabels::build(graph, snapshot->strong, settings.grail_labels, pool);
  Planner(snapshot, pool, hooks).choose_indexes(scope);
  return snapshot;
}

}  // namespace gspdb
