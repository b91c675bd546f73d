// What stands behind the public class Paths.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "db/routes/route_graph.hpp"

namespace gspdb {

// Its members are those of Paths. After one has thrown, none may be called.
class PathSource {
 public:
  virtual ~PathSource() = default;

  // Empty after the last. Valid until the next call of any member.
  virtual std::span<const Node> next() = 0;
  virtual std::string count() = 0;
  virtual std::vector<Query> edges() = 0;
};

// For both, `graph` and `hooks` must outlive the result.
std::unique_ptr<PathSource> list_all_paths(const RouteGraph& graph, const Query& ends,
                                           const Hooks& hooks);
// `first` is a shortest path, or empty if there is none. This makes `graph` avoid nodes for a
// while.
std::unique_ptr<PathSource> list_best_paths(RouteGraph& graph, std::vector<Node> first,
                                            std::uint64_t most, const Hooks& hooks);

}  // namespace gspdb
