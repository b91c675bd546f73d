// Counts which stage settled each query, for RunReport::settled. A stage is a shortcut that needs
// no index, or an index, or the search.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include <gspdb/workload.hpp>

#include "db/index/index.hpp"

namespace gspdb {

// The indexes follow these, by rank.
enum class Stage : unsigned { trivial, no_edges, pruned_search, search, first_index };

constexpr Stage stage_of_index(unsigned rank) {
  return static_cast<Stage>(static_cast<unsigned>(Stage::first_index) + rank);
}

class StageCounts {
 public:
  // Every stage with no queries, in the order in which a query meets them.
  static std::vector<StageCount> empty_report();

  void count(Stage stage) { ++counts_[static_cast<unsigned>(stage)]; }
  // `report` must have come from empty_report(). This allocates nothing, and so cannot fail.
  void add_to(std::span<StageCount> report) const;

 private:
  std::array<std::uint64_t, static_cast<unsigned>(stage_of_index(kMostIndexes))> counts_{};
};

}  // namespace gspdb
