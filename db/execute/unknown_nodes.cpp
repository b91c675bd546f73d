#include "db/execute/unknown_nodes.hpp"

#include <set>

#include "db/support/operations.hpp"

namespace gspdb {

std::vector<UnknownNode> find_unknown_nodes(const io::OperationBlock& block, const Graph& graph) {
  std::vector<UnknownNode> unknown;
  std::set<NodeId> seen;
  const std::size_t end = block.batch_ends.empty() ? 0 : block.batch_ends.back();
  for (std::size_t position = 0; position < end && (unknown.empty() || unknown.back().is_made);
       ++position) {
    const io::RawOperation& operation = block.operations[position];
    for (const io::RawId raw : {operation.from, operation.to}) {
      NodeId id = graph.named() ? NodeId(block.names[raw]) : NodeId(raw);
      if (graph.find(id) == kNoNode && seen.insert(id).second)
        unknown.push_back({position, std::move(id), creates_nodes(operation.kind)});
    }
  }
  return unknown;
}

}  // namespace gspdb
