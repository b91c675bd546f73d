#include <algorithm>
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
  std::vector<std::string> fields{as_in_workload(change.from.to_string()),
                                  as_in_workload(change.to.to_string())};
  // Unlike a sum, a weight has no noise to be rounded off.
  if (change.weight) fields.push_back(fmt::format("{}", *change.weight));
  if (!change.type.empty()) fields.push_back("type=" + as_in_workload(change.type));
  if (change.key) fields.push_back("key=" + as_in_workload(change.key->to_string()));
  // A workload takes a line that has a tab, even in quotes, to be separated by tabs.
  const auto has_tab = [](const std::string& field) {
    return field.find('\t') != std::string::npos;
  };
  const char separator = std::ranges::any_of(fields, has_tab) ? '\t' : ' ';
  std::string line = change.kind == OperationKind::add_edge ? "A" : "D";
  for (const std::string& field : fields) line += separator + field;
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
