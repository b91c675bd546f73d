// The changes to edges that a slice's tasks make, cut into windows: stretches of tasks whose
// changes are applied together, before their queries run.
#pragma once

#include <span>
#include <vector>

#include "db/execute/batches.hpp"
#include "db/query/indexed_graph.hpp"

namespace gspdb {

struct Window {
  std::span<Task> tasks;
  WindowChanges changes;
  std::size_t queries = tasks.size();  // Deletions that name no node may count too.
};

// Reusable, so that a run allocates little.
class ChangeList {
 public:
  void clear();
  // Lists and locates the changes on all threads, as far as that can be done before any is applied.
  void list_ahead(const Batches& batches, const Graph& graph, Team& team);
  // Likewise, it looks up their types and keys. The tasks are the block's operations from `offset`.
  void find_tags_ahead(const io::OperationBlock& block, std::size_t offset, const TagTable& tags,
                       Team& team);
  // Takes the next window off the front of `tasks`, which are some of the batches' and must not be
  // empty. Valid until the next call.
  Window cut(std::span<Task> tasks, const Batches& batches, const IndexedGraph& graph,
             unsigned threads);
  // With types or keys, this must follow each cut(). It applies the window's changes to the
  // bundles, and makes them changes of whole bundles. Returns how many edges they have changed. The
  // tasks are the block's operations from `offset` on.
  std::size_t apply_to_bundles(const Window& window, const io::OperationBlock& block,
                               std::size_t offset, ChangingGraph& graph);

  // Stamped with their positions among all the tasks. Deletions that name no node are left out.
  [[nodiscard]] std::span<const EdgeChange> changes() const { return changes_; }
  // Once its window has been applied: the weight that the edge of one of those had.
  [[nodiscard]] Weight before(const EdgeChange& change) const {
    return before_[&change - changes_.data()];
  }
  // With types or keys: what they have done to single edges.
  [[nodiscard]] std::span<const StrandChange> strand_changes() const { return strand_changes_; }

 private:
  Window take_listed(std::span<Task> tasks, Stamp first, std::size_t room, const Graph& graph);
  Window list_window(std::span<Task> tasks, Stamp first, std::size_t room, const TaskList& list,
                     const Graph& graph);
  WindowChanges take(std::size_t count, Stamp first, std::size_t length);

  Buffer<EdgeChange> changes_;
  Buffer<Weight> before_;
  Buffer<Tag> tags_;  // Of the changes that were listed ahead. kNoTag if it was not known then.
  Buffer<StrandChange> strand_changes_;
  std::size_t taken_ = 0;            // By the windows so far.
  std::vector<std::size_t> starts_;  // For list_ahead(): where each range of tasks has its changes.
};

}  // namespace gspdb
