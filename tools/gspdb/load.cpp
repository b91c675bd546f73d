#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Load {
  std::vector<std::string> files;
  std::string database;
  bool append = false;
  bool replace = false;
  bool sync = false;
  bool header = false;
  bool no_header = false;
  LoadOptions options;
};

char parse_delimiter(const std::string& text) {
  const std::vector<std::pair<std::string, char>> names{{"tab", '\t'},      {"\\t", '\t'},
                                                        {"space", ' '},     {"comma", ','},
                                                        {"semicolon", ';'}, {"pipe", '|'}};
  for (const auto& [name, delimiter] : names) {
    if (text == name) return delimiter;
  }
  if (text.size() == 1) return text[0];
  throw UsageError("--delimiter takes one character, or tab, space, comma, semicolon or pipe");
}

std::string decisions(const FileReport& file, const LoadReport& report) {
  const char* ignored =
      report.weighted ? "; other columns ignored" : "; weights and other columns ignored";
  return fmt::format("{}: {}; {}{}{}", file.name, file.format, file.columns,
                     file.undirected ? "; undirected, stored in both directions" : "",
                     file.ignored_columns ? ignored : "");
}

// Such as " (3 new, 1 removed)", if that says more than the number of edges.
std::string changes_made(const LoadReport& report, const Load& load) {
  const bool may_remove = load.sync || report.edges_removed != 0;
  if (!report.first_time && (load.options.preview || !(load.append || load.sync))) return "";
  return fmt::format(
      " ({} new{}{})", report.edges_added,
      may_remove ? fmt::format(", {} removed", report.edges_removed) : "",
      report.weighted ? fmt::format(", {} with a new weight", report.edges_reweighted) : "");
}

std::string counts(const LoadReport& report, const Load& load) {
  const std::string size =
      fmt::format("{} with {} ids, {}{}", counted(report.nodes, "node"),
                  report.ids == IdKind::name ? "name" : "integer",
                  counted(report.edges, report.weighted ? "weighted edge" : "edge"),
                  changes_made(report, load));
  if (report.first_time && report.last_time) {
    return fmt::format("{}; {} from the rows of {} to {}", size,
                       counted(report.versions_committed, "version"), time_text(*report.first_time),
                       time_text(*report.last_time));
  }
  return fmt::format(
      "{}, {} dropped{}", size, counted(report.duplicates, "duplicate"),
      report.weighted && report.duplicates != 0 ? " (the lightest of each edge was kept)" : "");
}

void describe(const LoadReport& report, const Load& load, Console& console) {
  for (const FileReport& file : report.files) console.note(decisions(file, report));
  console.warn_of(report);
  console.note(fmt::format("{}: version {}, {}", load.database, report.version.number(),
                           counts(report, load)));
  if (!report.weighted && std::ranges::any_of(report.files, &FileReport::ignored_columns)) {
    console.note("to keep weights, load with --weighted or --weight-column");
  }
  if (report.last_time > std::chrono::system_clock::now() + std::chrono::days(2))
    console.tell("warning: the last row lies in the future, and no later version can be earlier");
  if (std::ranges::any_of(report.files, &FileReport::undirected) && !load.options.keep_undirected &&
      !load.append && !load.sync) {
    console.note(
        "later changes are one-way; --keep-undirected applies them to both directions too");
  }
}

void show_preview(const LoadReport& report, const Load& load, Console& console) {
  for (const FileReport& file : report.files)
    console.print(printable(decisions(file, report)) + '\n');
  for (std::size_t index = 0; index < report.first_edges.size(); ++index) {
    const auto& [from, to] = report.first_edges[index];
    std::string more;
    if (report.typed) more += ", type " + printable(report.first_types[index]);
    if (report.keyed) more += ", key " + shown(report.first_keys[index]);
    if (report.weighted) more += ", weight " + cost_text(report.first_weights[index]);
    console.print(fmt::format("  {} -> {}{}\n", shown(from), shown(to), more));
  }
  if (report.edges + report.duplicates > report.first_edges.size()) console.print("  ...\n");
  console.print(counts(report, load) + "; nothing was stored\n");
  console.flush();
  console.warn_of(report);
}

int run(Load& load, Console& console) {
  if (load.database.empty() && !load.options.preview) throw UsageError("--db is required");
  if (load.append && load.replace) throw UsageError("--append and --replace exclude each other");
  if (load.sync && (load.append || load.replace))
    throw UsageError("--sync does not go with --append or --replace");
  if (load.options.force && !load.sync) throw UsageError("--force is only for --sync");
  if (load.header && load.no_header)
    throw UsageError("--header and --no-header exclude each other");
  if (load.append) load.options.mode = LoadMode::append;
  if (load.replace) load.options.mode = LoadMode::replace;
  if (load.sync) load.options.mode = LoadMode::sync;
  if (load.header || load.no_header) load.options.read.header = load.header;
  load.options.hooks = console.hooks();

  std::error_code ignored;
  if (std::filesystem::is_regular_file(load.database, ignored)) {
    throw Error(ErrorCode::not_a_database,
                load.database +
                    " is a file, and a database is a directory; are the arguments "
                    "swapped? The form is `gspdb load FILE --db DB`");
  }
  std::vector<Input> inputs;
  for (const std::string& file : load.files) inputs.push_back(Input::open(file));
  const LoadReport report = gspdb::load(load.database, inputs, load.options);
  load.options.preview ? show_preview(report, load, console) : describe(report, load, console);
  if (!load.options.preview) note_if_in_memory(load.database, console);
  return 0;
}

}  // namespace

Command load_command() {
  const auto load = std::make_shared<Load>();
  ReadOptions& read = load->options.read;
  return {
      "load",
      "Store the edges of graph files in a database",
      "gspdb load soc-Slashdot0902.txt.gz --db g.lmdb",
      {{Argument::Form::one_or_more, "FILE", "",
        "Graph files, or folders of part files; - is standard input",
        [load](const std::string& file) { load->files.push_back(file); }},
       text_option("--db", "DB", "The database, a directory (required, except to preview)",
                   load->database),
       flag("--append", "Add to an existing database, as one new version", load->append),
       flag("--replace", "Discard an existing database and its history", load->replace),
       flag("--sync", "Make the graph equal to the files, as one new version", load->sync),
       flag("--force", "Let that remove more than half of the edges", load->options.force),
       flag("--preview", "Show the decisions and the first edges, and store nothing",
            load->options.preview),
       flag("--skip-missing", "Leave out rows that lack an end, time, type, key or finite weight",
            read.skip_missing),
       flag("--keep-isolated", "Store the nodes that a file declares without an edge",
            load->options.keep_isolated),
       enum_option<GraphFormat>("--format", "The format (default: detected)", graph_format_names(),
                                read.format),
       text_option("--encoding", "NAME", "The code page, such as cp1251 (default: detected)",
                   read.encoding),
       flag("--undirected", "Store every edge in both directions", load->options.undirected),
       flag("--keep-undirected", "The same, and apply every later change to both too",
            load->options.keep_undirected),
       flag("--weighted", "Keep each edge's weight, and follow weights in queries",
            load->options.weighted),
       flag("--typed", "Keep each edge's type, so that paths can keep to some",
            load->options.typed),
       enum_option<IdKind>("--ids", "The kind of node id (default: detected)", {"integer", "name"},
                           read.ids),
       {Argument::Form::option, "--delimiter", "CHARACTER",
        "What separates columns (default: detected)",
        [&read](const std::string& text) { read.delimiter = parse_delimiter(text); }},
       flag("--header", "The first row names the columns", load->header),
       flag("--no-header", "The first row is an edge", load->no_header),
       text_option("--source-column", "COLUMN", "A name, or a number from 1", read.source_column),
       text_option("--target-column", "COLUMN", "A name, or a number from 1", read.target_column),
       text_option("--weight-column", "COLUMN", "Likewise; implies --weighted", read.weight_column),
       text_option("--type-column", "COLUMN", "Likewise; implies --typed", read.type_column),
       text_option("--key-column", "COLUMN", "Likewise; keeps your own id for each edge",
                   read.key_column),
       text_option("--time-column", "COLUMN", "Likewise; makes a version for each time",
                   read.time_column),
       text_option("--end-column", "COLUMN",
                   "Likewise; each edge exists until just before this time", read.end_column),
       text_option("--node-name", "ATTRIBUTE", "Take the ids from this attribute of the nodes",
                   read.node_name),
       enum_option<TimeFormat>("--time-format", "How the times are written (default: detected)",
                               {"s", "ms", "us", "ns", "excel", "ymd", "dmy", "mdy"},
                               read.time_format),
       duration_option("--every", "At most one version in each such period, such as 1d",
                       load->options.every),
       duration_option("--expire", "Remove an edge so long after its latest row, such as 7d",
                       load->options.expire),
       time_option(load->options.time),
       threads_option(load->options.threads),
       busy_timeout_option(load->options.busy_timeout)},
      [load](Console& console) { return run(*load, console); }};
}

}  // namespace gspdb::tool
