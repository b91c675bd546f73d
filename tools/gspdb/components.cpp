#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct ComponentsArguments {
  DatabaseArguments database;
  bool weak = false;
  bool summary = false;
};

int run(const ComponentsArguments& arguments, Console& console) {
  const View view = arguments.database.view(console);
  const Components components =
      view.components(arguments.weak ? Connectivity::weak : Connectivity::strong);
  if (arguments.summary) {
    console.print(fmt::format("{} components: {}\nnodes in the largest: {}\nnodes in all: {}\n",
                              arguments.weak ? "weak" : "strong", components.count(),
                              components.count() == 0 ? 0 : components.size(0), view.node_count()));
    return 0;
  }
  for (std::size_t component = 0; component < components.count(); ++component) {
    for (const NodeId& node : components.nodes(component)) {
      console.print(fmt::format(
          "{}\t{}\n", console.output_is_terminal() ? shown(node) : field(node), component));
    }
  }
  return 0;
}

}  // namespace

Command components_command() {
  const auto arguments = std::make_shared<ComponentsArguments>();
  return {"components",
          "List each node with its strongly connected component",
          "gspdb components g.lmdb --weak --summary",
          {arguments->database.path_argument(), arguments->database.at_option(),
           flag("--weak", "Weakly connected components instead", arguments->weak),
           flag("--summary", "Only their number and the size of the largest", arguments->summary)},
          [arguments](Console& console) { return run(*arguments, console); }};
}

}  // namespace gspdb::tool
