#include <cerrno>
#include <cstdlib>
#include <memory>
#include <system_error>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {
namespace {

struct Contest {
  std::string database;
  RunOptions options;
};

class TemporaryDirectory {
 public:
  TemporaryDirectory() : path_(std::filesystem::temp_directory_path() / "gspdb-contest-XXXXXX") {
    if (mkdtemp(path_.data()) != nullptr) return;
    throw Error(ErrorCode::io,
                "cannot create " + path_ + ": " + std::generic_category().message(errno));
  }
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

Database prepare(const std::string& path, unsigned threads, Input& input, Console& console) {
  console.warn_of(load(path, std::span(&input, 1), {.hooks = console.hooks()}));
  Database database = Database::open(path, {.hooks = console.hooks(), .threads = threads});
  database.index();
  return database;
}

int run(Contest& contest, Console& console) {
  Input input = Input::open("-");
  // Without --db the changes stay in memory, and the files can go before the first query.
  contest.options.dry_run = contest.database.empty();
  std::optional<TemporaryDirectory> scratch;
  if (contest.options.dry_run) contest.database = scratch.emplace().path() + "/graph";
  Database database = prepare(contest.database, contest.options.query.threads, input, console);
  scratch.reset();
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
