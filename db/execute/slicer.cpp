#include "db/execute/slicer.hpp"

#include <algorithm>
#include <cassert>
#include <span>

#include "db/query/work_meter.hpp"
#include "db/support/operations.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostListedNodes = std::size_t{1} << 20;
constexpr std::size_t kMostListsPerThread = 256;
constexpr std::size_t kChangesInBurst = 1024;

}  // namespace

// Counts the operations, up to the last list that is allowed.
Slicer::Taken Slicer::take(std::span<const io::RawOperation> operations, std::size_t most_lists) {
  Taken taken;
  for (; taken.operations != operations.size() && taken.lists != most_lists; ++taken.operations) {
    const OperationKind kind = operations[taken.operations].kind;
    taken.queries += is_query(kind) ? 1 : 0;
    taken.lists += traits_of(kind).answer == AnswerForm::nodes ? 1 : 0;
  }
  return taken;
}

void Slicer::start(const io::OperationBlock& block, Team& team) {
  constexpr std::size_t kCountedTogether = 2048;
  const std::vector<std::size_t>& ends = block.batch_ends;
  batches_.resize(ends.size());
  const std::size_t grain = 1 + kCountedTogether * ends.size() / ends.back();
  team.for_ranges(ends.size(), grain, [&](std::size_t first, std::size_t last, unsigned) {
    for (std::size_t batch = first; batch < last; ++batch) {
      const std::size_t begin = batch == 0 ? 0 : ends[batch - 1];
      batches_[batch] =
          take(std::span(block.operations).subspan(begin, ends[batch] - begin), SIZE_MAX);
    }
  });
  changes_ahead_ = 0;
  for (const Taken& batch : batches_) changes_ahead_ += batch.operations - batch.queries;
}

Slice Slicer::cut(const io::OperationBlock& block, std::size_t begin) {
  const std::span<const io::RawOperation> operations = block.operations;
  auto batch_end = std::ranges::upper_bound(block.batch_ends, begin);
  assert(batch_end != block.batch_ends.end());
  const std::size_t known_free = std::exchange(free_of_changes_until_, 0);
  Slice slice{begin, begin};
  std::size_t queries = 0;
  const auto room = [&] {
    const std::size_t most = WorkMeter::queries_until_review(queries_since_burst_);
    return slice.lists >= most_lists_ ? 0 : most - std::min(most, queries);
  };
  for (; batch_end != block.batch_ends.end() && room() != 0; ++batch_end) {
    const std::span<const io::RawOperation> rest =
        operations.subspan(slice.end, *batch_end - slice.end);
    const bool was_cut = *batch_end <= known_free;
    Taken taken = was_cut ? Taken() : batches_[batch_end - block.batch_ends.begin()];
    assert(was_cut || taken.operations == rest.size());
    const std::size_t changes = taken.operations - taken.queries;
    if (changes != 0 && !slice.has_changes() && slice.end != begin) break;
    const std::size_t lists_left = most_lists_ - slice.lists;
    const bool fits = taken.queries <= room() && taken.lists < lists_left;
    if (was_cut || (cuts_batches_ && changes == 0 && !fits)) {
      taken = take(rest.first(std::min(rest.size(), room())), lists_left);
    }
    slice.changes += changes;
    slice.end += taken.operations;
    slice.lists += taken.lists;
    queries += taken.queries;
    count_batch(changes, taken.queries);
    if (slice.end != *batch_end) {
      free_of_changes_until_ = *batch_end;
      break;
    }
    ++slice.finished_batches;
  }
  queries_since_burst_ += queries;
  slice.changes_ahead = std::exchange(changes_ahead_, changes_ahead_ - slice.changes);
  return slice;
}

// A burst is a stretch in which changes far outnumber queries.
void Slicer::count_batch(std::size_t changes, std::size_t queries) {
  unqueried_changes_ += changes;
  unqueried_changes_ -= std::min(unqueried_changes_, 2 * queries);
  if (unqueried_changes_ >= kChangesInBurst) unqueried_changes_ = queries_since_burst_ = 0;
}

void Slicer::review(const Slice& slice, std::size_t listed_nodes) {
  if (slice.lists == 0) return;
  const std::size_t fitting = slice.lists * kMostListedNodes / (listed_nodes + 1);
  most_lists_ =
      std::clamp(std::min(fitting, 4 * most_lists_), threads_, kMostListsPerThread * threads_);
}

}  // namespace gspdb
