#include "db/query/solver.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "db/search/path_tracing.hpp"

namespace gspdb {
namespace {

// A guided search from one end would sweep the whole graph before it found that the other end lies
// in a small pocket. A plain search of this many edges from both ends finds that first.
constexpr std::uint64_t kPocketWork = 256;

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
      return find_path(Wanted::distance, ends, stamp);
    case OperationKind::reachable:
      return find_path(Wanted::reachability, ends, stamp);
    case OperationKind::path:
      return find_path(Wanted::path, ends, stamp);
    case OperationKind::add_edge:
    case OperationKind::remove_edge:
      break;
  }
  assert(false && "a change is no query");
  return kNoPath;
}

// Finds the distance, and returns true, if the ends alone tell it.
inline bool Solver::settle_at_once(const Query& ends, Distance& result) {
  const Graph& graph = prepared_->graph();
  if (ends.source == kNoNode || ends.target == kNoNode) {
    result = settle(Stage::trivial, kNoPath);
  } else if (ends.source == ends.target) {
    result = settle(Stage::trivial, 0);
  } else if (prepared_->demand.strategy == Strategy::automatic &&  // Others show their own index.
             (graph.side(kForward).is_dead_end(ends.source) ||
              graph.side(kBackward).is_dead_end(ends.target))) {
    result = settle(Stage::no_edges, kNoPath);
  } else {
    return false;
  }
  return true;
}

Distance Solver::find_path(Wanted wanted, const Query& ends, Stamp stamp) {
  Distance result = kNoPath;
  if (!settle_at_once(ends, result)) {
    result =
        consult_indexes({prepared_->changing, stamp, ends, wanted, prepared_->demand.strategy});
  } else if (wanted == Wanted::path && result == 0) {
    workspace_.nodes.push_back(ends.source);
  }
  assert(result != kSomePath || wanted == Wanted::reachability);
  assert(wanted != Wanted::path || nodes().size() == (result == kNoPath ? 0 : result + 1));
  return result;
}

// The first answer or guided search that is offered settles the query. Failing that, it is searched
// with the first filter that was offered.
Distance Solver::consult_indexes(const Question& question) {
  const FrontierFilter* filter = nullptr;
  for (const PreparedGraph::Use& use : prepared_->indexes()) {
    if (use.validity.only_for_reachability && question.wanted != Wanted::reachability) continue;
    if (question.moment() >= use.validity.until) continue;
    if (use.turn == Turn::stands_in && filter != nullptr) continue;
    const Offer offer = use.index->consult(question, workspace_);
    if (offer.is_strained) strained_by_query_ |= static_cast<IndexSet>(1U << use.rank);
    if (offer.answer) return settle(stage_of_index(use.rank), *offer.answer);
    if (offer.search != nullptr) {
      return by_guided_search(question, *offer.search, stage_of_index(use.rank));
    }
    if (filter == nullptr) filter = offer.filter;
  }
  return settle(filter == nullptr ? Stage::search : Stage::pruned_search,
                by_search(question, filter));
}

Distance Solver::by_guided_search(const Question& question, const GuidedSearch& search,
                                  Stage stage) {
  if (search_.run(question.graph(), question.ends, {.most_work = kPocketWork}) == kNoPath) {
    return settle(Stage::search, kNoPath);
  }
  return settle(stage, search.run(question, workspace_));
}

// Each metric has its plain search. Filters serve them all, since they only drop nodes that lie on
// no path.
Distance Solver::by_search(const Question& question, const FrontierFilter* filter) {
  switch (prepared_->demand.metric) {
    case Metric::hops:
      return by_breadth_first_search(question, filter);
  }
  __builtin_unreachable();
}

Distance Solver::by_breadth_first_search(const Question& question, const FrontierFilter* filter) {
  const bool traces = question.wanted == Wanted::path;
  const Distance distance = search_.run(question.graph(), question.ends, {filter, traces});
  if (traces && distance != kNoPath) {
    trace_through_layers(question.graph(), search_.layers(), workspace_.nodes);
  }
  return distance;
}

// A search starts with a chain of cache misses: an end's offsets, its list, and the offsets of the
// nodes in that list. Each link is fetched one query before the next.
void Solver::fetch_ahead(std::span<Task* const> upcoming) const {
  for (const Side side : kSides) {
    const Overlay& edges = prepared_->graph().side(side);
    const auto list_of = [&](std::size_t ahead) {
      const Task& task = *upcoming[std::min(ahead, upcoming.size() - 1)];
      return edges.base().through(edges.base_index(task.ends.start(side)));
    };
    prefetch(list_of(2).data());
    const std::span<const Node> next = list_of(1);
    if (next.empty()) continue;
    for (std::size_t index = 0; index < 4; ++index) {
      prefetch(&edges.base().through_offsets[next[std::min(index, next.size() - 1)]]);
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
      const bool is_done = may_settle_at_once(next->kind) ? settle_at_once(next->ends, next->result)
                                                          : !is_query(next->kind);
      if (is_done) continue;
      for (const Side side : kSides) {
        const Overlay& edges = prepared_->graph().side(side);
        prefetch(&edges.base().through_offsets[edges.base_index(next->ends.start(side))]);
      }
      open[count++] = &*next;
    }
    for (std::span upcoming(open.data(), count); !upcoming.empty();
         upcoming = upcoming.subspan(1)) {
      fetch_ahead(upcoming);
      Task& task = *upcoming.front();
      task.result =
          solve(task.kind, task.ends, first_stamp + static_cast<Stamp>(&task - tasks.data()));
      task.strained = strained_by_query_;
      strained_ |= strained_by_query_;
      if (traits_of(task.kind).answer == AnswerForm::nodes) list.keep_nodes(task, nodes(), worker);
    }
  }
}

std::span<const std::span<const Node>> Solver::shortest_path_layers(const Query& ends) {
  if (search_.run(prepared_->graph(), ends, {.keeps_levels = true}) == kNoPath) return {};
  return search_.layers();
}

}  // namespace gspdb
