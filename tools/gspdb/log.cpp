#include <memory>

#include <fmt/chrono.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Log {
  DatabaseArguments database;
  std::vector<std::string> ends;
};

std::string time_text(const VersionInfo& version) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}",
                     fmt::gmtime(std::chrono::system_clock::to_time_t(version.time)));
}

void print_versions(const Database& database, Console& console) {
  const bool weighted = database.info().weighted;
  console.print(fmt::format("version\ttime\tadded\tremoved\tnodes\tedges{}\n",
                            weighted ? "\treweighted" : ""));
  for (const VersionInfo& version : database.log()) {
    console.print(fmt::format("{}\t{}\t{}\t{}\t{}\t{}{}\n", version.version.number(),
                              time_text(version), version.edges_added, version.edges_removed,
                              version.nodes, version.edges,
                              weighted ? fmt::format("\t{}", version.edges_reweighted) : ""));
  }
}

void print_edge(const Database& database, const std::vector<std::string>& ends, Console& console) {
  const IdKind kind = database.info().ids;
  const auto history = database.log(NodeId::parse(ends[0], kind), NodeId::parse(ends[1], kind));
  if (history.empty()) {
    return console.note(
        fmt::format("no retained version has the edge '{}' -> '{}'", ends[0], ends[1]));
  }
  const std::vector<VersionInfo> versions = database.log();
  const auto print_event = [&](Version version, std::string_view event,
                               std::optional<Cost> weight) {
    const std::uint64_t index = version.number() - versions.front().version.number();
    console.print(fmt::format("{}\t{}\t{}{}\n", version.number(),
                              index < versions.size() ? time_text(versions[index]) : "-", event,
                              weight ? '\t' + cost_text(*weight) : ""));
  };
  console.print(history.front().weight ? "version\ttime\tevent\tweight\n"
                                       : "version\ttime\tevent\n");
  const auto goes_on = [&](std::size_t index) {
    return index + 1 < history.size() && history[index].removed == history[index + 1].added;
  };
  for (std::size_t index = 0; index < history.size(); ++index) {
    const EdgeLifetime& life = history[index];
    print_event(life.added, index != 0 && goes_on(index - 1) ? "reweighted" : "added", life.weight);
    if (life.removed && !goes_on(index)) print_event(*life.removed, "removed", life.weight);
  }
}

int run(const Log& log, Console& console) {
  if (log.ends.size() == 1) throw UsageError("give both FROM and TO, or neither");
  const Database database = log.database.open(console);
  log.ends.empty() ? print_versions(database, console) : print_edge(database, log.ends, console);
  return 0;
}

}  // namespace

Command log_command() {
  const auto log = std::make_shared<Log>();
  const auto add_end = [log](const std::string& end) { log->ends.push_back(end); };
  return {"log",
          "List the versions, or the history of one edge",
          "gspdb log g.lmdb 3 4",
          {log->database.path_argument(),
           {Argument::Form::optional, "FROM", "", "The edge's source", add_end},
           {Argument::Form::optional, "TO", "", "The edge's target", add_end}},
          [log](Console& console) { return run(*log, console); }};
}

}  // namespace gspdb::tool
