#include "db/query/solver.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// In a race, neither search is started for less work than this.
constexpr std::uint64_t kShortestTurn = 128;
// A guided search that the user has insisted on has this much work to itself.
constexpr std::uint64_t kHeadStart = 100'000;
constexpr std::uint64_t kWorkBetweenPolls = 4'000'000;
// Memory is fetched for this many queries ahead.
constexpr int kQueriesAhead = SearchFetcher::kLinks + 1;

// Whether settle_at_once() is all that some queries of this kind need.
constexpr bool may_settle_at_once(OperationKind kind) {
  return kind == OperationKind::distance || kind == OperationKind::reachable;
}

}  // namespace

Distance Solver::solve(OperationKind kind, const Query& ends, Stamp stamp) {
  const bool hops = prepared_->demand.hops;
  switch (kind) {
    case OperationKind::distance:
      return find_path(Wanted::distance, true, ends, stamp);
    case OperationKind::cost:
      return find_path(Wanted::distance, false, ends, stamp);
    case OperationKind::reachable:
      // Only its length can tell whether a path is within a limit.
      return view_->limit() == kAbsent ? find_path(Wanted::reachability, true, ends, stamp)
                                       : find_path(Wanted::distance, hops, ends, stamp);
    case OperationKind::path:
      return find_path(Wanted::path, hops, ends, stamp);
    case OperationKind::add_edge:
    case OperationKind::remove_edge:
    case OperationKind::add_node:
    case OperationKind::remove_edges_of:
    case OperationKind::set_weight:
      break;
  }
  assert(false && "a change is no query");
  return kNoPath;
}

std::vector<Query> Solver::edges_of_all_paths(const Query& ends) {
  workspace_.found.edges.clear();
  const bool has_path =
      find_path(Wanted::all_paths, prepared_->demand.hops, ends, kLatest) != kNoPath;
  return has_path ? std::move(workspace_.found.edges) : std::vector<Query>();
}

Cost Solver::rough_cost(const Query& ends) try {
  return solve(OperationKind::cost, ends) == kNoPath ? kAbsent : cost();
} catch (const Error& error) {
  if (error.code() != ErrorCode::limit) throw;
  return kAbsent;
}

// Finds the distance, and returns true, if the ends alone tell it.
inline bool Solver::settle_at_once(const Query& ends, Distance& result) {
  if (ends.source == kNoNode || ends.target == kNoNode || !view_->admits(ends.source) ||
      !view_->admits(ends.target)) {
    result = settle(Stage::trivial, kNoPath);
  } else if (ends.source == ends.target) {
    result = settle(Stage::trivial, 0);
  } else if (prepared_->demand.strategy == Strategy::automatic &&  // Others show their own index.
             (view_->is_dead_end(kForward, ends.source) ||
              view_->is_dead_end(kBackward, ends.target))) {
    result = settle(Stage::no_edges, kNoPath);
  } else {
    return false;
  }
  return true;
}

// The view decides the metric, unless the query `counts_hops`.
[[gnu::flatten]] Distance Solver::find_path(Wanted wanted, bool counts_hops, const Query& ends,
                                            Stamp stamp) {
  Found& found = workspace_.found;
  found.nodes.clear();
  strained_by_query_ = 0;
  Distance result = kNoPath;
  if (settle_at_once(ends, result)) {
    if (wants_nodes(wanted) && result == 0) found.nodes.push_back(ends.source);
    found.cost = result;
    return result;
  }
  const Question question{prepared_->changing, (counts_hops ? view_in_hops_ : view_)->at(stamp),
                          view_->as_stored(ends), wanted, prepared_->demand.strategy};
  const GraphView& view = question.graph;
  const std::uint64_t before = work();
  result = consult_indexes(question);
  // The indexes were not chosen for such a view, so newer ones would save it nothing.
  if (view.goes_both_ways() || view.types() != nullptr ||
      (wanted != Wanted::reachability && view.metric() != graph().base().metric()))
    tally_.excused += work() - before;
  assert(result != kSomePath || wanted == Wanted::reachability || !view.counts_hops());
  if (result != kSomePath) found.cost = result;
  if (result == kNoPath || found.cost > view.limit()) {
    found.nodes.clear();
    return kNoPath;
  }
  assert(!wants_nodes(wanted) || result == kSomePath || nodes().size() == result + 1);
  return wants_nodes(wanted) ? static_cast<Distance>(nodes().size() - 1) : result;
}

// The first answer or guided search that is offered settles the query. Failing that, it is searched
// with the first filter that was offered. See Offer for what holds on a subgraph.
Distance Solver::consult_indexes(const Question& question) {
  const bool is_whole = question.graph.filter() == nullptr;
  SearchAids aids;
  for (const PreparedGraph::Use& use : prepared_->indexes()) {
    if (use.validity.only_for_reachability && question.wanted != Wanted::reachability) continue;
    if (question.moment() >= use.validity.until) continue;
    if (use.metric && use.metric != question.graph.metric()) continue;
    if (use.turn == Turn::stands_in && aids.filter != nullptr) continue;
    const Offer offer = use.index->consult(question, workspace_);
    if (offer.is_strained) strained_by_query_ |= static_cast<IndexSet>(1U << use.rank);
    if (offer.answer && (is_whole || offer.is_checked || offer.answer == kNoPath))
      return settle_with_help(stage_of_index(use.rank), *offer.answer);
    if (offer.search != nullptr) return race(question, aids, offer, stage_of_index(use.rank));
    if (aids.filter == nullptr) aids.filter = offer.filter;
    if (offer.known_path.length != kNoPath && is_whole) aids.known_path = offer.known_path;
  }
  search_.start(question.graph, question.route(), question.wanted, aids);
  for (;; stop_if_interrupted(*hooks_)) {
    const Distance found =
        search_.advance(workspace_.found, hooks_ != nullptr ? kWorkBetweenPolls : UINT64_MAX);
    if (found != kUnfinished) return settle_by_search(aids, found);
  }
}

// The two searches take turns, which grow longer, until one finishes. See Referee.
[[gnu::noinline]] Distance Solver::race(const Question& question, const SearchAids& aids,
                                        const Offer& offer, Stage stage) {
  const Referee::Handicaps handicaps = referee_.next_race();
  const std::uint64_t guided_entry = std::max(offer.price, kShortestTurn);
  const std::uint64_t plain_entry = prepared_->plan.needs_no_index() ? kHeadStart : kShortestTurn;
  const std::uint64_t usual = std::max({prepared_->plan.plain_work, guided_entry, kHeadStart});
  const std::uint64_t plain_before = search_.work();
  const std::uint64_t guided_before = workspace_.work;
  bool has_plain_started = false;
  workspace_.has_guided_search_started = false;
  for (std::uint64_t pace = kShortestTurn;; pace += pace / 2) {
    if (hooks_ != nullptr && pace > kWorkBetweenPolls) stop_if_interrupted(*hooks_);
    // A guided search that has outlasted the usual plain one loses its lead from there on.
    const std::uint64_t overdue =
        pace / handicaps.guided - std::min(pace / handicaps.guided, usual);
    if (const std::uint64_t allowed = std::max(pace / handicaps.plain, overdue);
        allowed >= plain_entry) {
      if (!std::exchange(has_plain_started, true))
        search_.start(question.graph, question.route(), question.wanted, aids);
      const Distance found = search_.advance(
          workspace_.found, allowed - std::min(allowed, search_.work() - plain_before));
      if (found != kUnfinished) {
        referee_.plain_has_won(handicaps, std::max(guided_entry, workspace_.work - guided_before));
        return settle_by_search(aids, found);
      }
    }
    if (const std::uint64_t allowed = pace / handicaps.guided; allowed >= guided_entry) {
      if (const Distance found = offer.search->advance(question, workspace_, allowed);
          found != kUnfinished) {
        referee_.guided_has_won(handicaps, search_.work() - plain_before);
        return settle_with_help(stage, found);
      }
    }
  }
}

Distance Solver::settle_by_search(const SearchAids& aids, Distance distance) {
  const bool is_plain = aids.filter == nullptr && aids.known_path.length == kNoPath;
  return is_plain ? settle(Stage::search, distance)
                  : settle_with_help(Stage::pruned_search, distance);
}

// Other strategies say nothing of what the indexes could do.
void Solver::report_work() {
  tally_.work += work() - tallied_work_;
  tallied_work_ = work();
  if (prepared_->demand.strategy == Strategy::automatic) return prepared_->meter.record(tally_);
  tally_ = {};
}

// Answers the task, and returns true, if the first index has the answer ready. Such a query is over
// in less time than it would take to fetch memory for a search.
inline bool Solver::look_up(Task& task, Stamp stamp) {
  if (prepared_->use_count == 0 || task.kind != OperationKind::reachable ||
      view_->filter() != nullptr || view_->limit() != kAbsent)
    return false;
  const PreparedGraph::Use& use = prepared_->uses[0];
  const Question question{prepared_->changing, view_in_hops_->at(stamp),
                          view_->as_stored(task.ends), Wanted::reachability,
                          prepared_->demand.strategy};
  if (use.turn != Turn::answers || use.metric == Metric::weights ||
      question.moment() >= use.validity.until)
    return false;
  const std::optional<Distance> answer = use.index->consult(question, workspace_).answer;
  if (answer) task.result = settle_with_help(stage_of_index(use.rank), *answer);
  return answer.has_value();
}

inline void Solver::fetch_ends(const Query& ends, const SearchFetcher& fetcher) const {
  if (prepared_->answering != nullptr)
    return prepared_->answering->prefetch(view_->as_stored(ends));
  for (const PreparedGraph::Use& use : prepared_->indexes())
    use.index->prefetch(view_->as_stored(ends));
  fetcher.fetch_ends(ends);
}

// Comes before the task `next` of those that are open, which starts at -kQueriesAhead.
inline void Solver::fetch_ahead(std::span<Task* const> open, int next,
                                const SearchFetcher& fetcher) const {
  const auto count = static_cast<int>(open.size());
  if (prepared_->answering == nullptr) {
    fetcher.fetch_ahead(next, count, [&](int index) { return open[index]->ends; });
  } else if (next + kQueriesAhead < count) {
    prepared_->answering->prefetch_more(view_->as_stored(open[next + kQueriesAhead]->ends));
  }
}

// It works in rounds. A round first settles the queries that need no search, until it has a few
// dozen that do, so that memory is fetched ahead only for those.
void Solver::solve_all(TaskList& list, std::span<Task> tasks, Stamp first_stamp, unsigned worker) {
  const SearchFetcher fetcher(*view_);
  std::array<Task*, 32> open;
  for (auto next = tasks.begin(); next != tasks.end();) {
    std::size_t count = 0;
    for (; next != tasks.end() && count < open.size(); ++next) {
      const Stamp stamp = first_stamp + static_cast<Stamp>(next - tasks.begin());
      const bool is_done = may_settle_at_once(next->kind)
                               ? settle_at_once(next->ends, next->result) || look_up(*next, stamp)
                               : !is_query(next->kind);
      if (is_done) continue;
      fetch_ends(next->ends, fetcher);
      open[count++] = &*next;
    }
    for (int index = -kQueriesAhead; index < static_cast<int>(count); ++index) {
      fetch_ahead({open.data(), count}, index, fetcher);
      if (index < 0) continue;
      Task& task = *open[index];
      task.result =
          solve(task.kind, task.ends, first_stamp + static_cast<Stamp>(&task - tasks.data()));
      list.keep_cost(task, cost());
      task.strained = strained_by_query_;
      strained_ |= strained_by_query_;
      if (traits_of(task.kind).answer == AnswerForm::nodes) list.keep_nodes(task, nodes(), worker);
    }
  }
}

}  // namespace gspdb
