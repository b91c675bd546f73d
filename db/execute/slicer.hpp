// Cuts a block into slices: the operations that are run, committed and answered together.
//
// Most blocks are one slice. There are three reasons to cut. Batches that come before the first
// change are answered without the writer lock. Answers that are lists, such as paths, must not all
// be held in memory at once. And a stale index can only be replaced between two slices,
// so those start small, and do so again after a burst of changes.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "db/io/operation_block.hpp"
#include "db/support/executor.hpp"

namespace gspdb {

struct Slice {
  [[nodiscard]] bool has_changes() const { return changes != 0; }

  std::size_t begin;  // Positions in the block.
  std::size_t end;
  std::size_t finished_batches = 0;
  std::size_t lists = 0;  // Queries whose answer is a list.
  std::size_t changes = 0;
  std::size_t changes_ahead = 0;  // With those of the rest of the block.
};

class Slicer {
 public:
  // A batch with changes is never cut, since it is stored whole. One without is cut only if
  // `cuts_batches`.
  Slicer(unsigned threads, bool cuts_batches)
      : threads_(threads), cuts_batches_(cuts_batches), most_lists_(4 * threads_) {}

  // Comes before a block's first slice.
  void start(const io::OperationBlock& block, Team& team);
  // The slice that starts at `begin`, which must lie in a whole batch.
  [[nodiscard]] Slice cut(const io::OperationBlock& block, std::size_t begin);
  // Says how many nodes a slice's lists had, so that the next can be of the right size.
  void review(const Slice& slice, std::size_t listed_nodes);

 private:
  struct Taken {
    std::size_t operations = 0;
    std::size_t queries = 0;
    std::size_t lists = 0;
  };

  static Taken take(std::span<const io::RawOperation> operations, std::size_t most_lists);
  void count_batch(std::size_t changes, std::size_t queries);

  std::size_t threads_;
  bool cuts_batches_;
  std::size_t most_lists_;
  std::vector<Taken> batches_;           // Each of the block's, whole.
  std::size_t changes_ahead_ = 0;        // In the batches that no slice has had yet.
  std::size_t queries_since_burst_ = 0;  // In earlier slices.
  std::size_t unqueried_changes_ = 0;
  std::size_t free_of_changes_until_ = 0;  // Within the batch that the last slice has cut.
};

}  // namespace gspdb
