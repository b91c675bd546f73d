// Drawing paths for Graphviz.
#pragma once

#include <vector>

#include "tools/gspdb/console.hpp"

namespace gspdb::tool {

struct Drawing {
  const View& view;
  View narrowed;  // The same, by the options.
  const PathOptions& options;
  Edge ends;
  std::size_t most_edges;
};

// Whether a step that the options allow takes its edge from the target to the source.
bool runs_against(const EdgeInfo& step, const View& view, const PathOptions& options);

// `steps` are as Paths::edges() gives them. If they are too many, it draws as many whole paths as
// fit, and says so. Each edge points as it is stored, whichever way the paths take it.
void draw(const Drawing& drawing, std::vector<Edge> steps, Console& console);

}  // namespace gspdb::tool
