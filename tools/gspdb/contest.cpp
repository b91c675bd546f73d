#include <memory>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {
namespace {

struct Contest {
  std::string database;
  RunOptions options;
};

Database prepare(const std::string& path, unsigned threads, Input& input, Console& console) {
  console.warn_of(load(path, std::span(&input, 1), {.hooks = console.hooks()}));
  Database database = Database::open(path, {.hooks = console.hooks(), .threads = threads});
  database.index();
  return database;
}

int run(Contest& contest, Console& console) {
  Input input = Input::open("-");
  // Without --db nobody can ask for an earlier version, so the changes need no log.
  contest.options.dry_run = contest.database.empty();
  if (contest.options.dry_run) contest.database = ":memory:contest";
  Database database = prepare(contest.database, contest.options.query.threads, input, console);
  console.write("R\n");
  database.run_workload(
      input, [&](std::string_view answers) { console.write(answers); }, contest.options);
  return 0;
}

}  // namespace

Command contest_command() {
  const auto contest = std::make_shared<Contest>();
  return {"contest",
          "Speak the SIGMOD 2016 contest protocol: graph, S, prints R, then batches",
          "printf '1 2\\n2 3\\nS\\nQ 1 3\\nF\\n' | gspdb contest",
          {text_option("--db", "DB", "Keep the graph and its changes in this new database",
                       contest->database),
           threads_option(contest->options.query.threads)},
          [contest](Console& console) { return run(*contest, console); }};
}

}  // namespace gspdb::tool
