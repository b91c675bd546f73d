// What `path`, `reach` and `matrix` share: the options that say which paths count.
#pragma once

#include <string>
#include <vector>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {

// Throws not_found if the text cannot be an id of this kind.
NodeId node_named(const std::string& text, IdKind kind);
// Throws not_found, with near names, unless the view has the node.
NodeId existing_node(const View& view, const std::string& text);

// Of the lightest edge that a path with these options can take for one of its steps.
Cost weight_of_step(const View& view, const PathOptions& options, const Edge& step);

class PathArguments {
 public:
  // `own` is the command's other arguments, which come first.
  std::vector<Argument> after(std::vector<Argument> own);
  // With their nodes looked up.
  [[nodiscard]] PathOptions options_for(const View& view, Console& console) const;

  DatabaseArguments database;

 private:
  PathOptions options_;
  QueryOptions query_;
  std::vector<std::string> avoided_nodes_;
  std::vector<std::string> avoided_ends_;  // Two for each edge.
};

}  // namespace gspdb::tool
