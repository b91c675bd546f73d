#include <memory>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {

Command export_command() {
  const auto database = std::make_shared<DatabaseArguments>();
  return {
      "export",
      "Print the edges as a graph file that load reads back",
      "gspdb export g.lmdb --at 1 | gzip > first.tsv.gz",
      {database->path_argument(), database->at_option()},
      [database](Console& console) {
        database->view(console).export_edges([&](std::string_view text) { console.print(text); });
        return 0;
      }};
}

}  // namespace gspdb::tool
