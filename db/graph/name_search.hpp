// Finding nodes and types by what a person has typed. Names are compared as fold_name() leaves
// them, in one pass over all of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <gspdb/paths.hpp>

#include "db/graph/graph.hpp"

namespace gspdb {

// The nodes whose id holds the text, oldest first.
std::vector<Node> nodes_holding(const Graph& graph, std::string_view text, const Hooks& hooks);

// Such as "unknown node 'Pari'; did you mean 'Paris'?".
std::string describe_unknown_node(const Graph& graph, const NodeId& id);

// As Graph::find(), but throws not_found with that description.
Node known_node(const Graph& graph, const NodeId& id);
std::vector<Node> known_nodes(const Graph& graph, std::span<const NodeId> ids);

// Throws unless each type of the options is among the `known` ones, which are sorted.
void require_types(const PathOptions& options, Features features,
                   std::span<const std::string> known);

}  // namespace gspdb
