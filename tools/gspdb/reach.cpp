#include <memory>

#include "tools/gspdb/path_arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct ReachArguments {
  PathArguments paths;
  std::vector<std::string> nodes;
  bool parents = false;
  Format format = Format::plain;
};

int run(const ReachArguments& arguments, Console& console) {
  const View view = arguments.paths.database.view(console);
  std::vector<NodeId> sources;
  for (const std::string& node : arguments.nodes) sources.push_back(existing_node(view, node));
  const Reach reach = view.reach(sources, arguments.paths.options_for(view, console));
  if (reach.size() == 0) console.note("every start is avoided, so nothing is reached");
  std::vector<std::string> columns{"node", "distance"};
  if (arguments.parents) columns.insert(columns.end(), {"parent", "origin"});
  const std::vector<NodeId> parents = arguments.parents ? reach.parents() : std::vector<NodeId>();
  const std::vector<NodeId> origins = arguments.parents ? reach.origins() : std::vector<NodeId>();
  Table table(console, arguments.format, columns);
  for (std::size_t index = 0; index < reach.size(); ++index) {
    table.node(reach.node(index)).cost(reach.distances()[index]);
    if (arguments.parents) table.node(parents[index]).node(origins[index]);
    table.end_row();
  }
  table.end();
  return 0;
}

}  // namespace

Command reach_command() {
  const auto reach = std::make_shared<ReachArguments>();
  return {
      "reach",
      "List what some nodes reach, with distances, nearest first",
      "gspdb reach g.lmdb 3 --reverse --max 2",
      reach->paths.after(
          {{Argument::Form::one_or_more, "NODE", "", "Where to start",
            [reach](const std::string& node) { reach->nodes.push_back(node); }},
           flag("--parents", "Add the node before each on a shortest path, and the path's start",
                reach->parents),
           csv_flag(reach->format),
           json_flag(reach->format)}),
      [reach](Console& console) { return run(*reach, console); },
      true};
}

}  // namespace gspdb::tool
