#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct ComponentsArguments {
  DatabaseArguments database;
  PathOptions types;
  bool weak = false;
  bool summary = false;
  Format format = Format::plain;
};

int run(const ComponentsArguments& arguments, Console& console) {
  const View view = arguments.database.view(console).narrowed(arguments.types);
  const Components components =
      view.components(arguments.weak ? Connectivity::weak : Connectivity::strong);
  const std::size_t largest = components.count() == 0 ? 0 : components.size(0);
  if (arguments.summary && arguments.format == Format::csv) {
    Table(console, Format::csv, {"components", "largest", "nodes"})
        .number(components.count())
        .number(largest)
        .number(view.node_count())
        .end_row();
    return 0;
  }
  if (arguments.summary && arguments.format == Format::json) {
    console.print(fmt::format("{{\"components\": {}, \"largest\": {}, \"nodes\": {}}}\n",
                              components.count(), largest, view.node_count()));
    return 0;
  }
  if (arguments.summary) {
    console.print(fmt::format("{} components: {}\nnodes in the largest: {}\nnodes in all: {}\n",
                              arguments.weak ? "weak" : "strong", components.count(), largest,
                              view.node_count()));
    return 0;
  }
  Table table(console, arguments.format, {"node", "component"});
  for (std::size_t component = 0; component < components.count(); ++component) {
    for (const NodeId& node : components.nodes(component))
      table.node(node).number(component).end_row();
  }
  table.end();
  return 0;
}

}  // namespace

Command components_command() {
  const auto arguments = std::make_shared<ComponentsArguments>();
  return {"components",
          "List each node with its strongly connected component",
          "gspdb components g.lmdb --weak --summary",
          {arguments->database.path_argument(), arguments->database.at_option(),
           type_option(arguments->types), avoid_type_option(arguments->types),
           flag("--weak", "Weakly connected components instead", arguments->weak),
           flag("--summary", "Only their number and the size of the largest", arguments->summary),
           csv_flag(arguments->format), json_flag(arguments->format)},
          [arguments](Console& console) { return run(*arguments, console); }};
}

}  // namespace gspdb::tool
