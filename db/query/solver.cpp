#include "db/query/solver.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "db/search/cheapest_paths.hpp"
#include "db/search/path_tracing.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

// In a race, neither search is started for less work than this.
constexpr std::uint64_t kShortestTurn = 128;
// A guided search that the user has insisted on has this much work to itself.
constexpr std::uint64_t kHeadStart = 100'000;

// Where a search will find most of its edges.
SingleLists likely_lists(const Overlay& edges) {
  const SingleLists lists = edges.single_lists();
  return lists ? lists : edges.saved_lists();
}

// Whether settle_at_once() is all that some queries of this kind need.
constexpr bool may_settle_at_once(OperationKind kind) {
  return kind == OperationKind::distance || kind == OperationKind::reachable;
}

}  // namespace

Distance Solver::solve(OperationKind kind, const Query& ends, Stamp stamp) {
  workspace_.nodes.clear();
  strained_by_query_ = 0;
  switch (kind) {
    case OperationKind::distance:
      return find_path(Wanted::distance, Metric::hops, ends, stamp);
    case OperationKind::cost:
      return find_path(Wanted::distance, graph().base().metric(), ends, stamp);
    case OperationKind::reachable:
      return find_path(Wanted::reachability, Metric::hops, ends, stamp);
    case OperationKind::path:
      return find_path(Wanted::path, prepared_->metric_of_paths(), ends, stamp);
    case OperationKind::add_edge:
    case OperationKind::remove_edge:
    case OperationKind::add_node:
    case OperationKind::remove_edges_of:
      break;
  }
  assert(false && "a change is no query");
  return kNoPath;
}

Cost Solver::rough_cost(const Query& ends) try {
  return solve(OperationKind::cost, ends) == kNoPath ? kAbsent : cost();
} catch (const Error& error) {
  if (error.code() != ErrorCode::limit) throw;
  return kAbsent;
}

// Finds the distance, and returns true, if the ends alone tell it.
inline bool Solver::settle_at_once(const Query& ends, Distance& result) {
  if (ends.source == kNoNode || ends.target == kNoNode) {
    result = settle(Stage::trivial, kNoPath);
  } else if (ends.source == ends.target) {
    result = settle(Stage::trivial, 0);
  } else if (prepared_->demand.strategy == Strategy::automatic &&  // Others show their own index.
             (graph().side(kForward).is_dead_end(ends.source) ||
              graph().side(kBackward).is_dead_end(ends.target))) {
    result = settle(Stage::no_edges, kNoPath);
  } else {
    return false;
  }
  return true;
}

Distance Solver::find_path(Wanted wanted, Metric metric, const Query& ends, Stamp stamp) {
  Distance result = kNoPath;
  if (!settle_at_once(ends, result)) {
    const std::uint64_t before = work();
    result = consult_indexes(
        {prepared_->changing, stamp, ends, wanted, prepared_->demand.strategy, metric});
    // The indexes were not chosen for this metric, so newer ones would save it nothing.
    if (wanted != Wanted::reachability && metric != graph().base().metric())
      tallied_work_ += work() - before;
  } else if (wanted == Wanted::path && result == 0) {
    workspace_.nodes.push_back(ends.source);
  }
  if (result != kSomePath) {
    workspace_.cost = result;
  } else if (wanted == Wanted::path) {
    result = static_cast<Distance>(nodes().size() - 1);
  }
  assert(result != kSomePath || wanted == Wanted::reachability || metric == Metric::weights);
  assert(wanted != Wanted::path || nodes().size() == (result == kNoPath ? 0 : result + 1));
  return result;
}

// The first answer or guided search that is offered settles the query. Failing that, it is searched
// with the first filter that was offered.
Distance Solver::consult_indexes(const Question& question) {
  SearchOptions options{.keeps_levels = question.wanted == Wanted::path};
  for (const PreparedGraph::Use& use : prepared_->indexes()) {
    if (use.validity.only_for_reachability && question.wanted != Wanted::reachability) continue;
    if (question.moment() >= use.validity.until) continue;
    if (use.metric.value_or(question.metric) != question.metric) continue;
    if (use.turn == Turn::stands_in && options.filter != nullptr) continue;
    const Offer offer = use.index->consult(question, workspace_);
    if (offer.is_strained) strained_by_query_ |= static_cast<IndexSet>(1U << use.rank);
    if (offer.answer) return settle_with_help(stage_of_index(use.rank), *offer.answer);
    if (offer.search != nullptr)
      return race(question, options, *offer.search, stage_of_index(use.rank));
    if (options.filter == nullptr) options.filter = offer.filter;
    if (offer.known_path.length != kNoPath) options.known_path = offer.known_path;
  }
  start_search(question, options);
  return finish_search(question, options, advance_search(question, UINT64_MAX));
}

// The two searches take turns, which grow longer, until one finishes. See Referee.
Distance Solver::race(const Question& question, const SearchOptions& options,
                      const GuidedSearch& guided, Stage stage) {
  const Referee::Handicaps handicaps = referee_.next_race();
  const std::uint64_t guided_entry = std::max(guided.price(question), kShortestTurn);
  const std::uint64_t plain_entry = prepared_->plan.needs_no_index() ? kHeadStart : kShortestTurn;
  const std::uint64_t plain_before = plain_work();
  const std::uint64_t guided_before = workspace_.work;
  bool has_plain_started = false;
  bool has_guided_started = false;
  for (std::uint64_t pace = kShortestTurn;; pace += pace / 2) {
    if (const std::uint64_t allowed = pace / handicaps.plain; allowed >= plain_entry) {
      if (!std::exchange(has_plain_started, true)) start_search(question, options);
      const Distance found =
          advance_search(question, allowed - std::min(allowed, plain_work() - plain_before));
      if (found != kUnfinished) {
        referee_.plain_has_won(handicaps, std::max(guided_entry, workspace_.work - guided_before));
        return finish_search(question, options, found);
      }
    }
    if (const std::uint64_t allowed = pace / handicaps.guided; allowed >= guided_entry) {
      if (!std::exchange(has_guided_started, true)) guided.start(question, workspace_);
      if (const Distance found = guided.advance(question, workspace_, allowed);
          found != kUnfinished) {
        referee_.guided_has_won(handicaps, plain_work() - plain_before);
        return settle_with_help(stage, found);
      }
    }
  }
}

// Each metric has its plain search. Filters serve them all, since they only drop nodes that lie on
// no path.
void Solver::start_search(const Question& question, const SearchOptions& options) {
  switch (question.metric) {
    case Metric::hops:
      return search_.start(question.graph(), question.ends, options);
    case Metric::weights:
      return dijkstra_.start(question.graph(), question.ends, options.filter, options.keeps_levels);
  }
}

// It may spend about this much more work.
Distance Solver::advance_search(const Question& question, std::uint64_t allowed) {
  const auto after = [&](std::uint64_t work) {
    return work + std::min(allowed, UINT64_MAX - work);
  };
  if (question.metric == Metric::hops) return search_.advance(after(search_.work()));
  const Distance found = dijkstra_.advance(after(dijkstra_.work()));
  if (found == kNoPath && dijkstra_.has_overflowed() &&
      search_.run(question.graph(), question.ends) != kNoPath) {
    const auto name = [&](Node node) { return excerpt(graph().node_id(node).to_string()); };
    throw Error(ErrorCode::limit, "the weights from " + name(question.ends.source) + " to " +
                                      name(question.ends.target) +
                                      " add up to more than a number can hold");
  }
  workspace_.cost = dijkstra_.cost();
  return found;
}

void Solver::trace_path(const Question& question) {
  if (question.metric == Metric::hops) {
    return trace_through_layers(question.graph(), search_.layers(), workspace_.nodes);
  }
  const auto cost_to_target = [&](Node node) { return dijkstra_.cost_to_target(node); };
  CheapestPaths(question.graph(), question.ends, cost_to_target).trace(workspace_.nodes);
}

Distance Solver::finish_search(const Question& question, const SearchOptions& options,
                               Distance distance) {
  if (question.wanted == Wanted::path && distance != kNoPath) trace_path(question);
  const bool is_plain = options.filter == nullptr && options.known_path.length == kNoPath;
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
  if (prepared_->use_count == 0 || task.kind != OperationKind::reachable) return false;
  const PreparedGraph::Use& use = prepared_->uses[0];
  const Question question{prepared_->changing, stamp, task.ends, Wanted::reachability,
                          prepared_->demand.strategy};
  if (use.turn != Turn::answers || use.metric == Metric::weights ||
      question.moment() >= use.validity.until)
    return false;
  const std::optional<Distance> answer = use.index->consult(question, workspace_).answer;
  if (answer) task.result = settle_with_help(stage_of_index(use.rank), *answer);
  return answer.has_value();
}

// A search starts with a chain of cache misses: an end's offsets, its list, and the offsets of the
// nodes in that list. Each link is fetched one query before the next.
void Solver::fetch_ahead(std::span<Task* const> upcoming) const {
  for (const Side side : kSides) {
    const SingleLists lists = likely_lists(graph().side(side));
    const auto bounds_of = [&](std::size_t ahead) {
      const Node end = upcoming[std::min(ahead, upcoming.size() - 1)]->ends.start(side);
      return lists.bounds(graph().side(side).base_index(end));
    };
    prefetch(lists.targets + bounds_of(2)[0]);
    const Position* next = bounds_of(1);
    if (next[0] == next[1]) continue;
    for (Position index = 0; index < 4; ++index) {
      prefetch(lists.bounds(lists.targets[std::min(next[0] + index, next[1] - 1)]));
    }
  }
}

// It works in rounds. A round first settles the queries that need no search, until it has a few
// dozen that do, so that memory is fetched ahead only for those.
void Solver::solve_all(TaskList& list, std::span<Task> tasks, Stamp first_stamp, unsigned worker) {
  std::array<Task*, 32> open;
  for (auto next = tasks.begin(); next != tasks.end();) {
    std::size_t count = 0;
    for (; next != tasks.end() && count < open.size(); ++next) {
      const Stamp stamp = first_stamp + static_cast<Stamp>(next - tasks.begin());
      const bool is_done = may_settle_at_once(next->kind)
                               ? settle_at_once(next->ends, next->result) || look_up(*next, stamp)
                               : !is_query(next->kind);
      if (is_done) continue;
      for (const Side side : kSides) {
        const Overlay& edges = graph().side(side);
        prefetch(likely_lists(edges).bounds(edges.base_index(next->ends.start(side))));
      }
      for (const PreparedGraph::Use& use : prepared_->indexes()) use.index->prefetch(next->ends);
      open[count++] = &*next;
    }
    for (std::span upcoming(open.data(), count); !upcoming.empty();
         upcoming = upcoming.subspan(1)) {
      fetch_ahead(upcoming);
      Task& task = *upcoming.front();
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
