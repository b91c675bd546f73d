// From the user's PathOptions to the Lens that they mean for one graph.
#pragma once

#include <gspdb/paths.hpp>

#include "db/graph/graph_view.hpp"

namespace gspdb {

// Options that are applied on top of others. Reversing twice is no reversal.
PathOptions combined(PathOptions options, const PathOptions& more);

// Options say which edges there are, or how paths along them are measured. The first tells whether
// these say any of the former, and the second keeps only the latter.
bool changes_edges(const PathOptions& options);
PathOptions measures_of(const PathOptions& options);
// For Lens::limit. Throws invalid_argument.
Cost limit_of(const PathOptions& options);

// What to do about an avoided node that the graph does not have.
enum class UnknownNodes { refused, ignored };

// A Lens with the filter that it points to. Immutable, and cheap to copy.
class Narrowing {
 public:
  Narrowing() = default;
  // It serves every graph on the same snapshot that has the avoided nodes. Throws not_found for one
  // that is refused, and invalid_argument. The options' types are left to `types`, which may be
  // null.
  Narrowing(const Graph& graph, const PathOptions& options,
            UnknownNodes unknown = UnknownNodes::refused,
            std::shared_ptr<const TypeFilter> types = {});

  [[nodiscard]] const Lens& lens() const { return lens_; }
  // Whether it has ignored a node, which may yet be made.
  [[nodiscard]] bool has_ignored_nodes() const { return has_ignored_nodes_; }

 private:
  Lens lens_;
  std::shared_ptr<const EdgeFilter> filter_;
  bool has_ignored_nodes_ = false;
};

}  // namespace gspdb
