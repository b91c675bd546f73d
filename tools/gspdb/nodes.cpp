#include <memory>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct NodesArguments {
  DatabaseArguments database;
  std::string text;
  PathOptions types;
  Format format = Format::plain;
};

int run(const NodesArguments& arguments, Console& console) {
  const std::vector<NodeInfo> nodes =
      arguments.database.view(console).narrowed(arguments.types).nodes(arguments.text);
  if (nodes.empty() && !arguments.text.empty())
    console.note("no node's id holds '" + arguments.text + "'");
  // A person needs to be told which degree is which.
  const bool has_header = console.output_is_terminal() && !nodes.empty();
  Table table(console, arguments.format, {"node", "out_degree", "in_degree"},
              has_header ? Table::Header::shown : Table::Header::hidden);
  for (const NodeInfo& each : nodes)
    table.node(each.node).number(each.out_degree).number(each.in_degree).end_row();
  table.end();
  return 0;
}

}  // namespace

Command nodes_command() {
  const auto nodes = std::make_shared<NodesArguments>();
  return {"nodes",
          "List the nodes, with how many edges leave and enter each",
          "gspdb nodes g.lmdb york",
          {nodes->database.path_argument(),
           {Argument::Form::optional, "TEXT", "", "Only those whose id holds this, in any case",
            [nodes](const std::string& text) { nodes->text = text; }},
           nodes->database.at_option(),
           type_option(nodes->types),
           avoid_type_option(nodes->types),
           csv_flag(nodes->format),
           json_flag(nodes->format)},
          [nodes](Console& console) { return run(*nodes, console); },
          true};
}

}  // namespace gspdb::tool
