#include <memory>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

enum class FileFormat { edge_list, graphml };

struct Export {
  DatabaseArguments database;
  PathOptions types;
  Format format = Format::plain;
  std::optional<FileFormat> file_format;
};

int run(const Export& arguments, Console& console) {
  if (arguments.file_format && arguments.format != Format::plain)
    throw UsageError("--format does not go with --csv or --json");
  const View view = arguments.database.view(console).narrowed(arguments.types);
  if (arguments.format == Format::plain) {
    const auto print = [&](std::string_view text) { console.print(text); };
    arguments.file_format == FileFormat::graphml ? view.export_graphml(print)
                                                 : view.export_edges(print);
    return 0;
  }
  Table table(console, arguments.format, edge_columns(view));
  view.for_each_edge_info([&](const EdgeInfo& edge) { table.edge(edge).end_row(); });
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
           type_option(arguments->types), avoid_type_option(arguments->types),
           enum_option<FileFormat>("--format", "The format of graph file (default: edge-list)",
                                   {"edge-list", "graphml"}, arguments->file_format),
           csv_flag(arguments->format), json_flag(arguments->format)},
          [arguments](Console& console) { return run(*arguments, console); }};
}

}  // namespace gspdb::tool
