#include <memory>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct Index {
  DatabaseArguments database;
  IndexOptions options;
};

int run(const Index& index, Console& console) {
  Database database = index.database.open(console);
  const bool built = database.index(index.options);
  const Info info = database.info();
  std::vector<std::string> names;
  for (const IndexInfo& kind : info.indexes) {
    if (kind.built) names.push_back(kind.name);
    if (built && kind.reason.starts_with("given up")) console.note(kind.name + ": " + kind.reason);
  }
  console.note(fmt::format("{} version {}: {} ({})",
                           built ? "indexed" : "the index is up to date at",
                           info.index_version.value_or(info.version).number(),
                           fmt::join(names, ", "), bytes_text(info.index_bytes)));
  return 0;
}

Argument choice(std::string name, const std::string& what, std::optional<IndexChoice>& value) {
  return enum_option<IndexChoice>(std::move(name), what + " (at first auto: where they pay)",
                                  {"auto", "always", "never"}, value);
}

}  // namespace

Command index_command() {
  const auto index = std::make_shared<Index>();
  IndexOptions& options = index->options;
  return {
      "index",
      "Build and save every index that pays on the graph",
      "gspdb index g.lmdb",
      {index->database.path_argument(),
       flag("--force", "Build even if the index is current", options.force),
       number_option("--grail-labels", "N", "The number of GRAIL labels (at first 2)", 1, 16,
                     [&options](std::uint64_t count) {
                       options.grail_labels = static_cast<unsigned>(count);
                     }),
       choice("--reachability-labels", "Labels that prune acyclic graphs",
              options.reachability_labels),
       choice("--reachability-hubs", "Exact reachability for acyclic graphs",
              options.reachability_hubs),
       choice("--hub-distances", "Distances to hubs, for social networks", options.hub_distances),
       choice("--hierarchy", "Exact distances that follow changes, for road-like graphs",
              options.hierarchy),
       choice("--landmarks", "Landmarks for long paths, where there is no hierarchy",
              options.landmarks),
       choice("--distance-labels", "Exact distances with no search, for web graphs",
              options.distance_labels),
       number_option(
           "--label-seconds", "N", "The time that distance labels may take (at first 60)", 0,
           10'000'000,
           [&options](std::uint64_t count) { options.label_time = std::chrono::seconds(count); }),
       number_option("--label-bytes", "N",
                     "The bytes a node that they may take (at first 1024, or 250 MB in all)", 0,
                     1'000'000'000,
                     [&options](std::uint64_t count) { options.label_bytes_per_node = count; }),
       threads_option(index->database.threads)},
      [index](Console& console) { return run(*index, console); }};
}

}  // namespace gspdb::tool
