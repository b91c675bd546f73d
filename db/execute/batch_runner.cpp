#include "db/execute/batch_runner.hpp"

#include <fmt/format.h>

#include "db/query/parallel_queries.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {

BatchRunner::BatchRunner(const RunOptions& options, std::span<Solver> solvers, Team& team,
                         Keeper& keeper, const Hooks& hooks, bool has_background)
    : options_(options),
      team_(team),
      keeper_(keeper),
      hooks_(hooks),
      solvers_(solvers),
      has_background_(has_background),
      rebuilds_(options) {
  for (Solver& solver : solvers) {
    solver.settled() = {};
    work_before_ += solver.work();
  }
}

void BatchRunner::narrow(const IndexedGraph& graph, UnknownNodes unknown) {
  if (unknown == UnknownNodes::refused) keeper_.require_types(graph.graph(), options_.paths);
  selection_ = Selection(graph, options_.paths, unknown);
  narrowed_ = graph.shared_snapshot();
}

void BatchRunner::run(IndexedGraph& graph, const io::OperationBlock& block, const Slice& slice) {
  ChangingGraph& changing = graph.changing();
  batches_.resolve(block, slice, changing.graph(), team_);
  // Another writer may have dropped an avoided node since the run began.
  if (narrowed_.lock() != graph.shared_snapshot() || selection_.has_ignored_nodes())
    narrow(graph, UnknownNodes::ignored);
  const auto start = std::chrono::steady_clock::now();
  if (slice.has_changes()) changing.expect_changes(slice.changes_ahead, team_);
  changes_.clear();
  effective_changes_ = 0;
  if (slice.has_changes()) changes_.list_ahead(batches_, changing.graph(), team_);
  if (changing.graph().features().tagged())
    changes_.find_tags_ahead(block, slice.begin, changing.graph().tags(), team_);
  change_time_ += std::chrono::steady_clock::now() - start;
  rebuilds_.start();
  for (std::size_t done = 0; done < tasks().all().size();)
    done = run_window(graph, block, slice, done);
  changing.close_window(team_);
  if (block.has_special_changes) require_reweighted_edges(block, slice, graph.graph());
}

// A new weight is applied like an insertion, so this looks for one that turned out to be just that.
void BatchRunner::require_reweighted_edges(const io::OperationBlock& block, const Slice& slice,
                                           const Graph& graph) const {
  const std::span<const Task> all = tasks().all();
  std::size_t first = std::ranges::find_if(all,
                                           [](const Task& task) {
                                             return task.kind == OperationKind::set_weight &&
                                                    task.has_unknown_end();
                                           }) -
                      all.begin();
  const auto note = [&](Stamp stamp, Weight before) {
    if (before == kAbsent && all[stamp].kind == OperationKind::set_weight)
      first = std::min<std::size_t>(first, stamp);
  };
  for (const EdgeChange& change : changes_.changes()) note(change.stamp, changes_.before(change));
  for (const StrandChange& change : changes_.strand_changes()) note(change.stamp, change.before);
  if (first == all.size()) return;
  const io::RawOperation& operation = block.operations[slice.begin + first];
  const auto name = [&](io::RawId id) {
    return excerpt(graph.named() ? std::string(block.names[id]) : std::to_string(id));
  };
  const auto [source, target] = all[first].ends;
  const bool has_opposite = !all[first].has_unknown_end() && !graph.base().features.undirected &&
                            graph.weight(target, source) != kAbsent;
  throw Error(ErrorCode::not_found,
              fmt::format("operation {}: there is no edge from {} to {} to give a weight{}",
                          slice.begin + first, name(operation.from), name(operation.to),
                          has_opposite ? ", though there is one the other way" : ""));
}

// Runs the window that starts at the position `first`, and returns where it ends.
std::size_t BatchRunner::run_window(IndexedGraph& graph, const io::OperationBlock& block,
                                    const Slice& slice, std::size_t first) {
  const auto start = std::chrono::steady_clock::now();
  rebuilds_.rebuild_what_is_due(graph, team_);
  const std::span<Task> rest =
      batches_.tasks.all().first(rebuilds_.window_limit(batches_)).subspan(first);
  const Window window = slice.has_changes()
                            ? changes_.cut(rest, batches_, graph, team_.size())
                            : Window{rest, {.length = static_cast<Stamp>(rest.size())}};
  const std::size_t length = window.tasks.size();
  const std::size_t strands =
      graph.graph().features().tagged()
          ? changes_.apply_to_bundles(window, block, slice.begin, graph.changing())
          : 0;
  effective_changes_ += std::max(strands, graph.changing().take_window(window.changes, team_));
  change_time_ += std::chrono::steady_clock::now() - start;
  rebuilds_.review(graph, batches_, first + length,
                   window.queries == 0
                       ? 0
                       : answer(graph, window, block.batch_ends.back() - slice.begin - first));
  return first + length;
}

// Returns the strained indexes. After a burst of changes the queries run in growing parts, so that
// the first few show what the indexes' upkeep would save. So they do until their types have a
// subgraph. `tasks_ahead` counts from the window's start to the block's end.
IndexSet BatchRunner::answer(IndexedGraph& graph, const Window& window, std::size_t tasks_ahead) {
  const QueryOptions& query = options_.query;
  const std::size_t length = window.tasks.size();
  const bool probes = query.strategy == Strategy::automatic && graph.meter().is_outdated();
  // The keeper cannot help a batch that is still running, so a long one does its own upkeep.
  const bool is_brief = has_background_ && length == tasks().all().size() &&
                        window.queries < WorkMeter::queries_until_review(0);
  IndexSet strained = 0;
  for (std::size_t done = 0; done < length;) {
    const auto start = std::chrono::steady_clock::now();
    const auto queries_among = [&](std::size_t tasks) { return tasks * window.queries / length; };
    keeper_.provide(graph.shared_snapshot(), selection_.subgraph(),
                    queries_among(tasks_ahead - done), has_background_, team_.size());
    const std::size_t count = selection_.queries_until_review(
        std::min(probes ? std::max(WorkMeter::kProbingQueries, 3 * done) : length, length - done));
    const Selection::Focus focus = selection_.focus(graph, 1 + queries_among(count - 1), team_);
    const PreparedGraph prepared = focus.prepare(
        {query.strategy, std::min(window.queries, length - done), query.hops, {}, is_brief}, team_);
    const auto caught_up = std::chrono::steady_clock::now();
    const IndexSet its_strained =
        solve_in_parallel(prepared, batches_.tasks, window.tasks.subspan(done, count),
                          static_cast<Stamp>(done), solvers_, team_, hooks_);
    if (!focus.follower) strained |= its_strained;
    done += count;
    change_time_ += caught_up - start;
    search_time_ += std::chrono::steady_clock::now() - caught_up;
  }
  return strained;
}

void BatchRunner::add_to(RunReport& report) const {
  for (Solver& solver : solvers_) {
    solver.settled().add_to(report.settled);
    report.work += solver.work();
  }
  report.work -= work_before_;
  for (const StageCount& count : report.settled) report.queries += count.queries;
  report.component_rebuilds += rebuilds_.rebuilds();
  report.change_time += change_time_;
  report.search_time += search_time_;
}

}  // namespace gspdb
