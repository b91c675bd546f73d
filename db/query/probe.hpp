// The innermost loop of the search: is any of these nodes marked?
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "db/graph/node.hpp"

namespace gspdb {

// Returns the index of the first of `count` nodes whose mark has a bit of `mask`, or `count`. Both
// arrays must be readable for storage::kOverrunBytes past their ends.
using Probe = std::size_t (*)(const Node* nodes, std::size_t count, const std::uint8_t* marks,
                              std::uint8_t mask);

// The implementations that this processor can run. The last is the fastest.
std::vector<Probe> supported_probes();

}  // namespace gspdb
