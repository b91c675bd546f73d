#include <algorithm>
#include <array>
#include <numeric>

#include "db/index/index.hpp"

// One line for each index. Its folder has the same name, and defines `IndexType NAME_index()`. An
// index may read those above it while it is built. This is also the order of Info::indexes, in
// which released programs expect the first three and the last, so a new line goes above the last.
// clang-format off
#define GSPDB_INDEXES(INDEX) \
  INDEX(scc) \
  INDEX(grail) \
  INDEX(components) \
  INDEX(reachability_labels) \
  INDEX(reachability_hubs) \
  INDEX(hub_distances) \
  INDEX(hierarchy) \
  INDEX(landmarks) \
  INDEX(distance_labels)
// clang-format on

#define GSPDB_DECLARE_INDEX(name) IndexType name##_index();
#define GSPDB_LIST_INDEX(name) name##_index(),
#define GSPDB_NAME_INDEX(name) #name,

namespace gspdb {

GSPDB_INDEXES(GSPDB_DECLARE_INDEX)
static_assert(std::array{GSPDB_INDEXES(GSPDB_NAME_INDEX)}.size() <= kMostIndexes);

std::vector<IndexType>& index_types() {
  // Never destroyed: handles may outlive main().
  static auto& types = *new std::vector<IndexType>{GSPDB_INDEXES(GSPDB_LIST_INDEX)};
  return types;
}

std::vector<std::size_t> consulting_order() {
  const std::vector<IndexType>& types = index_types();
  std::vector<std::size_t> order(types.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t position) { return types[position].turn; });
  return order;
}

}  // namespace gspdb
