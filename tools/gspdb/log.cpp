#include <memory>

#include <fmt/chrono.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct Log {
  DatabaseArguments database;
  std::vector<std::string> ends;
  Format format = Format::plain;
};

std::string time_text(const VersionInfo& version) {
  return fmt::format("{:%Y-%m-%dT%H:%M:%SZ}",
                     fmt::gmtime(std::chrono::system_clock::to_time_t(version.time)));
}

void print_versions(const Database& database, Format format, Console& console) {
  const bool weighted = database.info().weighted;
  std::vector<std::string> columns{"version", "time", "added", "removed", "nodes", "edges"};
  if (weighted) columns.emplace_back("reweighted");
  Table table(console, format, columns, Table::Header::shown);
  for (const VersionInfo& version : database.log()) {
    table.number(version.version.number()).word(time_text(version));
    table.number(version.edges_added)
        .number(version.edges_removed)
        .number(version.nodes)
        .number(version.edges);
    if (weighted) table.number(version.edges_reweighted);
    table.end_row();
  }
}

void print_edge(const Database& database, const std::vector<std::string>& ends, Format format,
                Console& console) {
  const IdKind kind = database.info().ids;
  const auto history = database.log(NodeId::parse(ends[0], kind), NodeId::parse(ends[1], kind));
  if (history.empty()) {
    return console.note(
        fmt::format("no retained version has the edge '{}' -> '{}'", ends[0], ends[1]));
  }
  const std::vector<VersionInfo> versions = database.log();
  std::vector<std::string> columns{"version", "time", "event"};
  if (history.front().weight) columns.emplace_back("weight");
  Table table(console, format, columns, Table::Header::shown);
  const auto print_event = [&](Version version, std::string_view event,
                               std::optional<Cost> weight) {
    const std::uint64_t index = version.number() - versions.front().version.number();
    table.number(version.number())
        .word(index < versions.size() ? time_text(versions[index]) : "-")
        .word(event);
    if (weight) table.cost(*weight);
    table.end_row();
  };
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
  log.ends.empty() ? print_versions(database, log.format, console)
                   : print_edge(database, log.ends, log.format, console);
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
           {Argument::Form::optional, "TO", "", "The edge's target", add_end},
           csv_flag(log->format)},
          [log](Console& console) { return run(*log, console); }};
}

}  // namespace gspdb::tool
