#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/path_arguments.hpp"
#include "tools/gspdb/prompt.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Query {
  PathArguments paths;
  std::string workload = "-";
  bool stats = false;
  RunOptions options;
};

void print_stats(const RunReport& report, Console& console) {
  console.tell(report.index_builds == 0
                   ? "index: reused"
                   : fmt::format("index: built {} time(s)", report.index_builds));
  console.tell(fmt::format("batches: {}", report.batches));
  console.tell(fmt::format("queries: {}", report.queries));
  for (const StageCount& count : report.settled) {
    if (count.queries != 0)
      console.tell(fmt::format("  settled by {}: {}", count.stage, count.queries));
  }
  console.tell(fmt::format("component rebuilds: {}", report.component_rebuilds));
  console.tell(fmt::format("on one thread: {:.4f} s", report.serial_time.count()));
  console.tell(
      fmt::format("time: {:.3f} s, of which opening {:.3f}, changes {:.3f}, queries {:.3f}",
                  report.total_time.count(), report.open_time.count(), report.change_time.count(),
                  report.search_time.count()));
}

void describe_commits(const RunReport& report, Console& console) {
  if (report.versions_committed == 0) return;
  const std::string weights =
      report.edges_reweighted == 0 ? "" : ", " + counted(report.edges_reweighted, "new weight");
  console.note(fmt::format(
      "committed {} (+{} -{} edges{}), now at version {}; `--at {}` reads the graph as it was",
      counted(report.versions_committed, "version"), report.edges_added, report.edges_removed,
      weights, report.last_version.number(), report.first_version.number()));
}

int run(Query& query, Console& console) {
  const DatabaseArguments& place = query.paths.database;
  Database database = place.open(console);
  if (place.at) query.options.at = place.at->in(database);
  query.options.paths = query.paths.names_nodes()
                            ? query.paths.options_for(place.view_of(database), console)
                            : query.paths.options_without_nodes();
  Input workload = Input::open(query.workload);
  if (workload.is_terminal()) {
    const auto view = [&] {
      return query.options.at ? database.view(*query.options.at) : database.view();
    };
    workload = open_prompt(query.workload, view, console);
    query.options.on_bad_line = [&](const Error& error) { console.fail(error.what()); };
  }
  const auto write = [&](std::string_view answers) { console.write(answers); };
  const RunReport report = database.run_workload(workload, write, query.options);
  describe_commits(report, console);
  if (query.stats) print_stats(report, console);
  place.finish_upkeep_afterwards(std::move(database), console);
  return 0;
}

}  // namespace

Command query_command() {
  const auto query = std::make_shared<Query>();
  RunOptions& options = query->options;
  return {"query", "Run a workload of queries and changes, and commit the changes",
          "printf 'Q 1 3\\nA 3 4\\nP 1 4\\n' | gspdb query g.lmdb",
          query->paths.after(
              {{Argument::Form::optional, "WORKLOAD", "",
                "Lines Q u v (distance), R u v (reachable?), P u v (path), A u v [w] (add), D u v "
                "(delete) "
                "and F (end of batch); default: standard input",
                [query](const std::string& file) { query->workload = file; }},
               threads_option(query->paths.database.threads),
               time_option(options.time),
               flag("--strict", "Make an unknown node an error, unless the line adds it",
                    options.query.strict),
               flag("--dry-run", "Answer as if the changes were made, and store nothing",
                    options.dry_run),
               enum_option<Strategy>("--strategy", "Which indexes to use; the answers are the same",
                                     {"auto", "scc", "cc", "none"}, options.query.strategy),
               real_option(
                   "--cc-threshold", "X",
                   "Rebuild the components when more than this share of a batch's queries needs "
                   "the update index (default 0.5; 1 is never)",
                   1, [&options](double share) { options.cc_threshold = share; }),
               flag("--stats", "Say what settled the queries, and the times", query->stats),
               busy_timeout_option(query->paths.database.busy_timeout)}),
          [query](Console& console) { return run(*query, console); }};
}

}  // namespace gspdb::tool
