// Reads a file with one node on each line. docs/questions.md states its forms.
#pragma once

#include <vector>

#include "db/graph/graph.hpp"
#include "db/io/text_source.hpp"

namespace gspdb::io {

// Every node must be in the graph, which also settles what a line means where that is unclear.
std::vector<NodeId> read_node_list(TextSource& text, const Graph& graph, const Hooks& hooks);

}  // namespace gspdb::io
