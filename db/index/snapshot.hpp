// Everything that is saved about one version: the graph, its indexes, and why each is there.
#pragma once

#include <cassert>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "db/index/index.hpp"
#include "db/index/lost_work.hpp"
#include "db/index/subgraphs.hpp"
#include "storage/snapshot_file.hpp"

namespace gspdb {

// What the planner's sample of queries showed.
struct Plan {
  // A search of fewer edges than this is as quick as reading any label.
  static constexpr std::uint64_t kCheapWork = 500;

  // If so, a guided search is there only because the user has insisted on it.
  [[nodiscard]] bool needs_no_index() const { return plain_work < kCheapWork; }

  std::uint64_t plain_work = 0;      // Edges that a query scans with no index.
  std::uint64_t work_per_query = 0;  // The same with the indexes, in edges of a plain search.
  std::uint64_t slow_work = 0;  // Of building the indexes whose cost the edges do not foretell.
  bool has_postponed = false;   // A slow index was left for the next index() to build.
  bool awaits_lasting_index = false;  // And BuildScope::lasting would have built it.
};

// Immutable once built, but for its lost work and its subgraphs.
struct Snapshot {
  struct Entry {
    [[nodiscard]] bool is_built() const { return index && index->is_built(); }

    // Null if the release that saved the snapshot did not know it, or until the planner reaches it.
    std::unique_ptr<Index> index;
    std::string reason;  // Why it was built, or was not.
  };

  // Throws storage::Failure if the sections do not fit together.
  static Snapshot from_content(const storage::SnapshotContent& packed);
  [[nodiscard]] storage::SnapshotContent to_content() const;

  // The indexes that the release which saved it knew, built or not.
  [[nodiscard]] std::vector<IndexInfo> describe() const;
  // Whether every index in the list has been built or decided against.
  [[nodiscard]] bool is_complete() const;
  // Whether a build with BuildScope::lasting could give it an index that it lacks.
  [[nodiscard]] bool awaits_lasting_index() const;
  // The first index before this position in the list that is built and took more than linear time.
  [[nodiscard]] const IndexType* slow_index_before(std::size_t position) const;

  // One of its indexes, by its class. It must be one that the snapshot's release knew.
  template <class Type>
  [[nodiscard]] const Type& required_index() const {
    const Type* found = nullptr;
    for (auto entry = indexes.begin(); found == nullptr; ++entry) {
      assert(entry != indexes.end());
      found = dynamic_cast<const Type*>(entry->index.get());
    }
    return *found;
  }

  storage::Origin origin;
  IndexSettings settings;
  Plan plan;
  BaseGraph graph;
  std::vector<Entry> indexes = std::vector<Entry>(index_types().size());  // As in the list.
  std::unique_ptr<LostWork> lost_work = std::make_unique<LostWork>();
  std::unique_ptr<Subgraphs> subgraphs = std::make_unique<Subgraphs>();
};

}  // namespace gspdb
