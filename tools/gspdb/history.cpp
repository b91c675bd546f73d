#include <cmath>
#include <memory>

#include "tools/gspdb/chart.hpp"
#include "tools/gspdb/path_arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct HistoryArguments {
  DatabaseArguments database;
  std::string from;
  std::string to;
  PathOptions options;
  bool svg = false;
  Format format = Format::plain;
};

int run(const HistoryArguments& arguments, Console& console) {
  if (arguments.svg && arguments.format != Format::plain)
    throw UsageError("--svg draws a chart, so it does not go with --csv or --json");
  const Database database = arguments.database.open(console);
  const Info info = database.info();
  const Edge ends{node_named(arguments.from, info.ids), node_named(arguments.to, info.ids)};
  const std::vector<DistanceChange> changes =
      database.narrowed_history(ends.from, ends.to, arguments.options);
  if (arguments.svg) {
    console.print(chart_of(ends, changes, info));
    return 0;
  }
  Table table(console, arguments.format, {"version", "time", "distance"}, Table::Header::shown);
  for (const auto& [version, time, distance] : changes)
    table.number(version.number())
        .word(shown(time, info.timed))
        .cost(distance.value_or(HUGE_VAL))
        .end_row();
  table.end();
  return 0;
}

}  // namespace

Command history_command() {
  const auto history = std::make_shared<HistoryArguments>();
  return {"history",
          "List every change in the distance between two nodes",
          "gspdb history g.lmdb 1 3\n  gspdb history g.lmdb 1 3 --svg > distance.svg",
          {history->database.path_argument(), required("FROM", "A node", history->from),
           required("TO", "A node", history->to), hops_option(history->options.hops),
           type_option(history->options), avoid_type_option(history->options),
           flag("--svg", "Draw a chart instead", history->svg), csv_flag(history->format),
           json_flag(history->format)},
          [history](Console& console) { return run(*history, console); },
          true};
}

}  // namespace gspdb::tool
