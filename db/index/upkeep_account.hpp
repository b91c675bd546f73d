// Pays for keeping an index true while the graph changes.
//
// Taking in a change can cost far more than a query, which is wasted if nobody asks, or only about
// near neighbours. So queries that are about to run earn credit, in proportion to the searching
// that the index would save them, and changes wait until there is enough.
#pragma once

#include <algorithm>
#include <cstdint>

namespace gspdb {

// Its unit is the index's own. Not thread-safe.
class UpkeepAccount {
 public:
  // Negative after upkeep that has cost more than was expected.
  [[nodiscard]] std::int64_t credit() const { return credit_; }
  [[nodiscard]] bool affords(std::uint64_t price) const {
    return credit_ >= static_cast<std::int64_t>(price);
  }

  void earn(std::uint64_t amount) { credit_ += static_cast<std::int64_t>(amount); }
  void spend(std::uint64_t amount) { credit_ -= static_cast<std::int64_t>(amount); }
  // For when the index has caught up. A debt is kept, but credit is never hoarded, or one later
  // repair could take very long.
  void settle() { credit_ = std::min<std::int64_t>(credit_, 0); }

 private:
  std::int64_t credit_ = 0;
};

}  // namespace gspdb
