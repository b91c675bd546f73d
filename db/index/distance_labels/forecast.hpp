// Foretells the size of the labels, and the work of building them, without building any.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "db/graph/adjacency.hpp"

namespace gspdb {

// Fewer than this are unheard of where searches are slow.
inline constexpr double kFewestLabelEntries = 12;

// The mean number of entries in a label, which may be too low by half. `paths` are the shortest
// between random pairs of nodes, and are empty for the pairs that have none.
double forecast_label_size(std::span<const std::vector<Node>> paths, Node node_count);

// In edges of a plain search, for labels of that size.
std::uint64_t forecast_label_work(const BaseGraph& graph, double label_size);

}  // namespace gspdb
