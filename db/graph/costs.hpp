// Adding weights up: how near two sums must be to count as equal, and what is too large.
#pragma once

#include <algorithm>
#include <limits>

#include "db/graph/node.hpp"

namespace gspdb {

// Fractions add up differently in another order, so costs this close to one another count as equal.
// Two whole numbers up to 2^53 never do.
inline Cost rounding_slack(Cost total) {
  const Cost slack = total * 0x1p-40;
  return total <= 0x1p53 ? std::min(slack, 0.25) : slack;
}

// Stands for every sum of weights that is too large for a number. Infinity would mean "no path".
inline constexpr Cost kOverflown = std::numeric_limits<Cost>::max();
inline Cost add_costs(Cost one, Cost other) { return std::min(one + other, kOverflown); }

// Returns the cost, or throws `limit` if it is kOverflown.
inline Cost checked_cost(Cost cost) {
  if (cost != kOverflown) return cost;
  throw Error(ErrorCode::limit, "the weights of a path add up to more than a number can hold");
}

}  // namespace gspdb
