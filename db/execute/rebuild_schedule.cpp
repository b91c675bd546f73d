#include "db/execute/rebuild_schedule.hpp"

#include <algorithm>
#include <bit>

namespace gspdb {
namespace {

// Calls `visit(index, bit)` for each index of the set that the graph has.
template <class Visit>
void for_each_index(IndexedGraph& graph, unsigned set, const Visit& visit) {
  for (; set != 0; set &= set - 1) {
    const auto rank = static_cast<unsigned>(std::countr_zero(set));
    if (LiveIndex* index = graph.index(rank)) visit(*index, static_cast<IndexSet>(1U << rank));
  }
}

}  // namespace

RebuildSchedule::RebuildSchedule(const RunOptions& options) : options_(options) {
  if (!(options.cc_threshold >= 0 && options.cc_threshold <= 1))
    throw Error(ErrorCode::invalid_argument, "the component threshold must be from 0 to 1");
}

// Windows that span batches are quicker, and only delay a rebuild. The strategy `cc` promises one
// straight after the batch that calls for it.
std::size_t RebuildSchedule::window_limit(const Batches& batches) const {
  return options_.query.strategy == Strategy::cc ? batches.ends[reviewed_] : batches.ends.back();
}

void RebuildSchedule::rebuild_what_is_due(IndexedGraph& graph, Team& team) {
  for_each_index(graph, std::exchange(due_, 0), [&](LiveIndex& index, IndexSet /*bit*/) {
    graph.changing().close_window(team);
    index.rebuild(graph.changing());
    ++rebuilds_;
  });
}

void RebuildSchedule::review(IndexedGraph& graph, const Batches& batches, std::size_t done,
                             IndexSet strained) {
  ever_strained_ |= strained;
  for (; reviewed_ < batches.ends.size() && batches.ends[reviewed_] <= done; ++reviewed_) {
    const std::size_t begin = batches.begin(reviewed_);
    review_batch(graph, batches.tasks.all().subspan(begin, batches.ends[reviewed_] - begin));
  }
}

void RebuildSchedule::review_batch(IndexedGraph& graph, std::span<const Task> batch) {
  for_each_index(graph, ever_strained_, [&](const LiveIndex& index, IndexSet bit) {
    const std::size_t queries = std::ranges::count_if(batch, is_query, &Task::kind);
    const std::size_t strained =
        std::ranges::count_if(batch, [&](const Task& task) { return (task.strained & bit) != 0; });
    if (strained != 0 && index.wants_rebuild(strained, queries, options_)) due_ |= bit;
  });
}

}  // namespace gspdb
