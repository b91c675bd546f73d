#include <memory>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct Export {
  DatabaseArguments database;
  Format format = Format::plain;
};

int run(const Export& arguments, Console& console) {
  const View view = arguments.database.view(console);
  if (arguments.format == Format::plain) {
    view.export_edges([&](std::string_view text) { console.print(text); });
    return 0;
  }
  std::vector<std::string> columns{"source", "target"};
  if (view.weighted()) columns.emplace_back("weight");
  Table table(console, arguments.format, columns);
  view.for_each_edge([&](const NodeId& from, const NodeId& to) {
    table.node(from).node(to);
    if (view.weighted()) table.weight(view.weight(from, to).value_or(0));
    table.end_row();
  });
  table.end();
  return 0;
}

}  // namespace

Command export_command() {
  const auto arguments = std::make_shared<Export>();
  return {"export",
          "Print the edges as a graph file that load reads back",
          "gspdb export g.lmdb --at 1 | gzip > first.tsv.gz",
          {arguments->database.path_argument(), arguments->database.at_option(),
           csv_flag(arguments->format), json_flag(arguments->format)},
          [arguments](Console& console) { return run(*arguments, console); }};
}

}  // namespace gspdb::tool
