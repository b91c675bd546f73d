#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct InfoArguments {
  DatabaseArguments database;
  bool json = false;
};

const char* kind_name(IdKind kind) { return kind == IdKind::name ? "name" : "integer"; }

std::string as_json(const Info& info) {
  std::vector<std::string> indexes;
  for (const IndexInfo& index : info.indexes) {
    indexes.push_back(fmt::format(R"({}    {{"name": {}, "built": {}, "bytes": {}, "reason": {}}})",
                                  '\n', json_string(index.name), index.built, index.bytes,
                                  json_string(index.reason)));
  }
  return fmt::format(R"({{
  "nodes": {},
  "edges": {},
  "ids": "{}",
  "version": {},
  "oldest_version": {},
  "index_version": {},
  "log_changes": {},
  "store_bytes": {},
  "index_bytes": {},
  "format": {},
  "identity": "{}",
  "indexes": [{}]
}}
)",
                     info.nodes, info.edges, kind_name(info.ids), info.version.number(),
                     info.oldest_version.number(),
                     info.index_version ? std::to_string(info.index_version->number()) : "null",
                     info.log_changes, info.store_bytes, info.index_bytes, info.format,
                     info.identity, fmt::join(indexes, ","));
}

std::string as_text(const Info& info) {
  std::string text = fmt::format(
      "nodes    {} ({} ids)\nedges    {}\nversion  {} (oldest retained: {})\n"
      "store    {}, format {}, {} in the log\n",
      info.nodes, kind_name(info.ids), info.edges, info.version.number(),
      info.oldest_version.number(), bytes_text(info.store_bytes), info.format,
      counted(info.log_changes, "change"));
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
            console.print(info->json ? as_json(facts) : as_text(facts));
            return 0;
          }};
}

}  // namespace gspdb::tool
