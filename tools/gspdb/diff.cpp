#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct DiffArguments {
  DatabaseArguments database;
  std::string from;
  std::string to;
};

std::string line_of(const Operation& change) {
  const std::string source = as_in_workload(change.from.to_string());
  const std::string target = as_in_workload(change.to.to_string());
  // A workload takes a line that has a tab, even in quotes, to be separated by tabs.
  const char separator = (source + target).find('\t') == std::string::npos ? ' ' : '\t';
  std::string line = change.kind == OperationKind::add_edge ? "A" : "D";
  line += separator + source + separator + target;
  // Unlike a sum, a weight has no noise to be rounded off.
  if (change.weight) line += fmt::format("{}{}", separator, *change.weight);
  return line + '\n';
}

int run(const DiffArguments& arguments, Console& console) {
  const When from = When::parse("OLD", arguments.from);
  const When to = When::parse("NEW", arguments.to);
  const Database database = arguments.database.open(console);
  const WriteBatch changes = database.diff(from.in(database), to.in(database));
  std::uint64_t unreadable = 0;
  for (const Operation& change : changes.operations()) {
    const std::string line = line_of(change);
    unreadable += line.find_first_of("\r\n") + 1 < line.size() ? 1 : 0;
    console.print(line);
  }
  if (unreadable != 0) {
    console.tell("warning: " + counted(unreadable, "change") +
                 " of a node whose name has a line end, which `query` refuses in a workload; "
                 "Python's diff() gives them whole");
  }
  return 0;
}

}  // namespace

Command diff_command() {
  const auto diff = std::make_shared<DiffArguments>();
  return {"diff",
          "List the changes that turn one version or time into another, as a workload",
          "gspdb diff g.lmdb 2020-04-30 2020-05-31",
          {diff->database.path_argument(), required("OLD", "A version or a time", diff->from),
           required("NEW", "Likewise; it may be the earlier one", diff->to)},
          [diff](Console& console) { return run(*diff, console); },
          true};
}

}  // namespace gspdb::tool
