// What stands behind the public class Paths.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "db/graph/graph_view.hpp"
#include "db/search/workspace.hpp"

namespace gspdb {

// Its members are those of Paths. After one has thrown, none may be called.
class PathSource {
 public:
  virtual ~PathSource() = default;

  // Empty after the last. Valid until the next call of any member.
  virtual std::span<const Node> next() = 0;
  virtual std::string count() = 0;
  virtual std::vector<Query> edges() = 0;
  // The edges that listing has read so far, or the equivalent.
  [[nodiscard]] virtual std::uint64_t work() const = 0;
};

// Just this one, or none if it is empty.
std::unique_ptr<PathSource> list_one_path(std::vector<Node> path);
// `edges` is those of all shortest paths between two different nodes, and not empty. `hooks` must
// outlive the result.
std::unique_ptr<PathSource> list_all_paths(const Query& ends, std::vector<Query> edges,
                                           const Hooks& hooks);
// `first` is a shortest path between two different nodes, and `most` is not 0. The view's graph and
// filter, `workspace` and `hooks` must outlive the result, which has the workspace to itself.
std::unique_ptr<PathSource> list_best_paths(const GraphView& graph, std::vector<Node> first,
                                            std::uint64_t most, Workspace& workspace,
                                            const Hooks& hooks);

}  // namespace gspdb
