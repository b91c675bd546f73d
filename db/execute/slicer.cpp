#include "db/execute/slicer.hpp"

#include <algorithm>
#include <cassert>
#include <span>

#include "db/support/operations.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostListedNodes = std::size_t{1} << 20;
constexpr std::size_t kMostListsPerThread = 256;

bool has_change(std::span<const io::RawOperation> operations) {
  return !std::ranges::all_of(operations, is_query, &io::RawOperation::kind);
}

}  // namespace

Slice Slicer::cut(const io::OperationBlock& block, std::size_t begin, std::size_t most_operations) {
  const std::span<const io::RawOperation> operations = block.operations;
  auto batch_end = std::ranges::upper_bound(block.batch_ends, begin);
  assert(batch_end != block.batch_ends.end());
  Slice slice{begin, begin};
  slice.has_changes = std::exchange(free_of_changes_until_, 0) <= begin &&
                      has_change(operations.subspan(begin, *batch_end - begin));
  const auto is_full = [&] {
    return slice.end - begin >= most_operations || slice.lists >= most_lists_;
  };
  for (; batch_end != block.batch_ends.end() && !is_full(); ++batch_end) {
    if (!slice.has_changes && slice.end != begin &&
        has_change(operations.subspan(slice.end, *batch_end - slice.end))) {
      break;
    }
    const bool may_cut = cuts_batches_ && !slice.has_changes;
    for (; slice.end != *batch_end; ++slice.end) {
      if (may_cut && is_full()) {
        free_of_changes_until_ = *batch_end;
        return slice;
      }
      slice.lists += traits_of(operations[slice.end].kind).answer == AnswerForm::nodes ? 1 : 0;
    }
    ++slice.finished_batches;
  }
  return slice;
}

void Slicer::review(const Slice& slice, std::size_t listed_nodes) {
  if (slice.lists == 0) return;
  const std::size_t fitting = slice.lists * kMostListedNodes / (listed_nodes + 1);
  most_lists_ =
      std::clamp(std::min(fitting, 4 * most_lists_), threads_, kMostListsPerThread * threads_);
}

}  // namespace gspdb
