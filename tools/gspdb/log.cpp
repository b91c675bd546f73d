#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct Log {
  DatabaseArguments database;
  std::vector<std::string> ends;
  Format format = Format::plain;
};

void print_versions(const Database& database, Format format, Console& console) {
  const Info info = database.info();
  std::vector<std::string> columns{"version", "time", "added", "removed", "nodes", "edges"};
  if (info.weighted) columns.emplace_back("reweighted");
  if (info.timed) columns.emplace_back("committed");
  Table table(console, format, columns, Table::Header::shown);
  for (const VersionInfo& version : database.log()) {
    table.number(version.version.number()).word(shown(version.time, info.timed));
    table.number(version.edges_added)
        .number(version.edges_removed)
        .number(version.nodes)
        .number(version.edges);
    if (info.weighted) table.number(version.edges_reweighted);
    if (info.timed) table.word(shown(version.committed, false));
    table.end_row();
  }
  table.end();
}

void print_edge(const Database& database, const std::vector<std::string>& ends, Format format,
                Console& console) {
  const Info info = database.info();
  const auto history =
      database.log(NodeId::parse(ends[0], info.ids), NodeId::parse(ends[1], info.ids));
  if (history.empty()) {
    if (format == Format::json) Table(console, format).end();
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
    table.number(version.number());
    index < versions.size() ? table.word(shown(versions[index].time, info.timed)) : table.unknown();
    table.word(event);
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
  table.end();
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
           csv_flag(log->format),
           json_flag(log->format)},
          [log](Console& console) { return run(*log, console); }};
}

}  // namespace gspdb::tool
