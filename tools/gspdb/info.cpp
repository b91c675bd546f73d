#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/json.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct InfoArguments {
  DatabaseArguments database;
  bool json = false;
};

const char* kind_name(IdKind kind) { return kind == IdKind::name ? "name" : "integer"; }

Json as_json(const Info& info) {
  Json indexes = Json::array();
  for (const IndexInfo& index : info.indexes) {
    indexes.push_back({{"name", index.name},
                       {"built", index.built},
                       {"bytes", index.bytes},
                       {"reason", index.reason}});
  }
  Json types = Json::object();
  // They are distinct, and looking each up first would take quadratic time.
  for (const auto& [name, edges] : info.types)
    types.get_ref<Json::object_t&>().emplace_back(name, edges);
  return {{"nodes", info.nodes},
          {"edges", info.edges},
          {"ids", kind_name(info.ids)},
          {"weighted", info.weighted},
          {"undirected", info.undirected},
          {"typed", info.typed},
          {"keyed", info.keyed},
          {"types", std::move(types)},
          {"version", info.version.number()},
          {"oldest_version", info.oldest_version.number()},
          {"timed", info.timed},
          {"time", shown(info.time, info.timed)},
          {"oldest_time", shown(info.oldest_time, info.timed)},
          {"index_version", info.index_version ? Json(info.index_version->number()) : Json()},
          {"pending_upkeep", info.pending_upkeep.empty() ? Json() : Json(info.pending_upkeep)},
          {"upkeep_running", info.upkeep_running},
          {"log_changes", info.log_changes},
          {"store_bytes", info.store_bytes},
          {"index_bytes", info.index_bytes},
          {"format", info.format},
          {"identity", info.identity},
          {"indexes", std::move(indexes)}};
}

// The commonest few.
std::string line_of_types(const Info& info) {
  constexpr std::size_t kMostListed = 8;
  if (!info.typed) return "";
  std::string line = fmt::format("types    {}", info.types.size());
  for (std::size_t index = 0; index < std::min(info.types.size(), kMostListed); ++index) {
    const auto& [name, edges] = info.types[index];
    line +=
        fmt::format("{}{} ({})", index == 0 ? ": " : ", ", printable(shortened(name, 60)), edges);
  }
  return line + (info.types.size() > kMostListed ? ", ...; --json lists all\n" : "\n");
}

std::string as_text(const Info& info) {
  std::string text = fmt::format(
      "nodes    {} ({} ids)\nedges    {}{}{}{}\n{}version  {} (oldest retained: {})\ntime     {} "
      "(oldest retained: {})\n"
      "store    {}, format {}, {} in the log\n",
      info.nodes, kind_name(info.ids), info.edges, info.weighted ? ", weighted" : "",
      info.keyed ? ", with keys" : "",
      info.undirected ? ", kept undirected and counted in both directions" : "",
      line_of_types(info), info.version.number(), info.oldest_version.number(),
      shown(info.time, info.timed), shown(info.oldest_time, info.timed),
      bytes_text(info.store_bytes), info.format, counted(info.log_changes, "change"));
  if (info.upkeep_running) {
    text += "upkeep   a new index is being built\n";
  } else if (info.index_version && !info.pending_upkeep.empty()) {
    text += fmt::format("upkeep   a new index is due: {}\n", info.pending_upkeep);
  }
  if (!info.index_version) return text + "index    none usable; `gspdb index` builds it\n";
  text += fmt::format("index    {}, of version {}\n", bytes_text(info.index_bytes),
                      info.index_version->number());
  for (const IndexInfo& index : info.indexes) {
    text += fmt::format("  {:<20} {:>9}  {}\n", index.name,
                        index.built ? bytes_text(index.bytes) : "not built", index.reason);
  }
  return text;
}

}  // namespace

Command info_command() {
  const auto info = std::make_shared<InfoArguments>();
  return {"info",
          "Show counts, versions, sizes, and which indexes exist and why",
          "gspdb info g.lmdb --json",
          {info->database.path_argument(), flag("--json", "Print JSON", info->json)},
          [info](Console& console) {
            const Info facts = info->database.open(console).info();
            console.print(info->json ? json_text(as_json(facts)) : as_text(facts));
            return 0;
          }};
}

}  // namespace gspdb::tool
