// What an index is given while it is built, and the evidence by which it decides whether it pays.
// Work is counted in edges scanned and never timed, so a graph always gets the same indexes.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <gspdb/database.hpp>

#include "db/graph/node.hpp"
#include "db/support/executor.hpp"

namespace gspdb {

struct Snapshot;

// Which indexes may be built. Each includes those before it.
enum class BuildScope {
  required,  // Those that every snapshot has.
  linear,    // Those that take linear time.
  lasting,   // Those that take longer, but then survive changes.
};

// A seeded sample of queries between random nodes, in the graph's metric, and the work that they
// took. A distance counts hops in any graph.
struct QuerySample {
  struct Entry {
    Query ends;
    Distance distance;
    std::uint64_t work;
  };

  std::vector<Entry> queries;
  double mean_work = 0;
  // These three are of the queries that have a path.
  double mean_distance = 0;
  double mean_cost = 0;
  double mean_work_with_path = 0;
};

// Why an index is not worth trying, for `info`; or nothing if it is.
using Objection = std::optional<std::string>;

// Who is to try an index again: only `index`, or also the upkeep once queries have lost enough.
enum class Retry : bool { by_index, by_upkeep };

struct TrialResult {
  bool keep;
  std::string reason;
};

// The planner implements this.
class BuildContext {
 public:
  [[nodiscard]] virtual const Snapshot& snapshot() const = 0;
  // If that is of a subgraph: the snapshot of the whole, which numbers the nodes alike. Or null.
  [[nodiscard]] virtual const Snapshot* whole() const = 0;
  [[nodiscard]] virtual Team& team() = 0;
  [[nodiscard]] virtual const Hooks& hooks() const = 0;
  // With no index at all.
  [[nodiscard]] virtual const QuerySample& plain_sample() const = 0;
  // With the indexes so far, in edges of a plain search.
  [[nodiscard]] virtual double work_per_query() const = 0;
  // Finds shortest paths between random pairs of nodes, until it has some hundreds or has spent
  // less than a linear index costs. A pair that has none gives an empty one.
  virtual std::vector<std::vector<Node>> sample_paths() = 0;

  // An optional index asks one of these two first. This weighs only the user's choice, and the
  // metric.
  [[nodiscard]] virtual Objection is_turned_off(IndexChoice choice) const = 0;
  // This also weighs whether searches are so cheap that no index could help, and last the index's
  // `own` objection.
  [[nodiscard]] virtual Objection objection(IndexChoice choice, Objection own) const = 0;
  // An objection for the indexes that pay only on long paths.
  [[nodiscard]] virtual Objection paths_are_short() const = 0;
  // An objection if an earlier index that takes more than linear time has been built.
  [[nodiscard]] virtual Objection has_better_index() const = 0;
  // An index that takes more than linear time asks this next. If the build's scope leaves it out
  // there is an objection, and the snapshot records that `index` has work left to do.
  virtual Objection postpone_slow_build() = 0;

  // Says that the index is given up for a reason that holds for this run only, such as a lack of
  // memory. A later build then tries again.
  virtual void retry_later(Retry retry) = 0;

  // Runs the sample again with the index that has just been built, and says whether to keep it.
  // Scanning one edge with it costs as much as `edge_cost` edges of a plain search.
  virtual TrialResult run_trial(IndexChoice choice, double edge_cost) = 0;
  // Instead of a trial: says that the index saves a query this much work, on average.
  virtual void count_saving(double work) = 0;
  // Says what the index has cost, so that the rules for a new snapshot can reckon with it.
  virtual void count_building(std::uint64_t work) = 0;

 protected:
  ~BuildContext() = default;
};

}  // namespace gspdb
