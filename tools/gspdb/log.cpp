#include <algorithm>
#include <map>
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

struct EdgeEvent {
  Version version;
  std::string_view name;
  const EdgeLifetime* life;
};

// In order. An edge that ends and starts again in one version has only got a new weight.
std::vector<EdgeEvent> events_of(const std::vector<EdgeLifetime>& history) {
  std::vector<EdgeEvent> events;
  std::map<std::pair<std::string, std::optional<NodeId>>, std::size_t> last_removal;
  for (const EdgeLifetime& life : history) {
    const auto removal = last_removal.find({life.type, life.key});
    if (removal != last_removal.end() && events[removal->second].version == life.added) {
      events[removal->second] = {life.added, "reweighted", &life};
    } else {
      events.push_back({life.added, "added", &life});
    }
    if (!life.removed) continue;
    last_removal[{life.type, life.key}] = events.size();
    events.push_back({*life.removed, "removed", &life});
  }
  std::ranges::stable_sort(events, {}, &EdgeEvent::version);
  return events;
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
  if (info.typed) columns.emplace_back("type");
  if (info.keyed) columns.emplace_back("key");
  if (info.weighted) columns.emplace_back("weight");
  Table table(console, format, columns, Table::Header::shown);
  for (const auto& [version, name, life] : events_of(history)) {
    const std::uint64_t index = version.number() - versions.front().version.number();
    table.number(version.number());
    index < versions.size() ? table.word(shown(versions[index].time, info.timed)) : table.unknown();
    table.word(name);
    if (info.typed) table.node(life->type);
    if (life->key) table.node(*life->key);
    if (life->weight) table.cost(*life->weight);
    table.end_row();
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
          "List the versions, or the history of the edges between two nodes",
          "gspdb log g.lmdb 3 4",
          {log->database.path_argument(),
           {Argument::Form::optional, "FROM", "", "The edge's source", add_end},
           {Argument::Form::optional, "TO", "", "The edge's target", add_end},
           csv_flag(log->format),
           json_flag(log->format)},
          [log](Console& console) { return run(*log, console); }};
}

}  // namespace gspdb::tool
