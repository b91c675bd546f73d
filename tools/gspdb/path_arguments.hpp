// What `query`, `path`, `reach` and `matrix` share: the options that say which paths count.
#pragma once

#include <string>
#include <vector>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {

// Throws not_found if the text cannot be an id of this kind.
NodeId node_named(const std::string& text, IdKind kind);
// Throws not_found, with near names, unless the view has the node.
NodeId existing_node(const View& view, const std::string& text);

class PathArguments {
 public:
  // `own` is the command's other arguments, which come first.
  std::vector<Argument> after(std::vector<Argument> own);
  // Whether options_for() needs a view to look nodes up in. If not, these are the options.
  [[nodiscard]] bool names_nodes() const {
    return !avoided_nodes_.empty() || !avoided_ends_.empty();
  }
  [[nodiscard]] const PathOptions& options_without_nodes() const { return options_; }
  // With their nodes looked up.
  [[nodiscard]] PathOptions options_for(const View& view, Console& console) const;

  DatabaseArguments database;

 private:
  PathOptions options_;
  std::vector<std::string> avoided_nodes_;
  std::vector<std::string> avoided_ends_;  // Two for each edge.
};

}  // namespace gspdb::tool
