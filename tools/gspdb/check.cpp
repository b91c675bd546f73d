#include <memory>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {

Command check_command() {
  const auto database = std::make_shared<DatabaseArguments>();
  return {"check",
          "Verify the store, and the index against it",
          "gspdb check g.lmdb",
          {database->path_argument()},
          [database](Console& console) {
            const std::vector<std::string> problems = database->open(console, true).check();
            for (const std::string& problem : problems) console.fail(problem);
            if (problems.empty()) console.print("ok\n");
            return problems.empty() ? 0 : 1;
          }};
}

}  // namespace gspdb::tool
