#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Compact {
  DatabaseArguments database;
  std::optional<When> keep_from;
  CompactOptions options;
};

int run(Compact& compact, Console& console) {
  Database database = compact.database.open(console);
  if (compact.keep_from) {
    const auto& when = compact.keep_from->value();
    if (const auto* version = std::get_if<Version>(&when)) compact.options.keep_from = *version;
    if (const auto* time = std::get_if<Time>(&when)) compact.options.keep_from_time = *time;
  }
  const CompactReport report = database.compact(compact.options);
  const Info info = database.info();
  console.note(fmt::format("folded {} and kept versions {} to {}; {} before, {} now",
                           counted(report.changes_folded, "change"), info.oldest_version.number(),
                           info.version.number(), bytes_text(report.bytes_before),
                           bytes_text(report.bytes_after)));
  if (compact.options.drop_isolated)
    console.note("dropped " + counted(report.nodes_dropped, "isolated node"));
  if (!report.shrunk) {
    console.note(
        "another process has the database open, so free space is kept for reuse; compact "
        "again when it is closed to give that back");
  }
  return 0;
}

}  // namespace

Command compact_command() {
  const auto compact = std::make_shared<Compact>();
  return {"compact",
          "Fold the change log into the edge table, refresh the index and free space",
          "gspdb compact g.lmdb --keep-from 100",
          {compact->database.path_argument(),
           when_option("--keep-from",
                       "Forget the versions before this one, or before that of this time",
                       compact->keep_from, DateAlone::start_of_day),
           flag("--drop-isolated", "Forget the nodes that have no edge in any retained version",
                compact->options.drop_isolated),
           threads_option(compact->database.threads),
           busy_timeout_option(compact->database.busy_timeout)},
          [compact](Console& console) { return run(*compact, console); }};
}

}  // namespace gspdb::tool
