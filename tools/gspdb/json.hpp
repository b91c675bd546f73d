// JSON, as every command prints it.
#pragma once

#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include <gspdb/types.hpp>

#include "tools/gspdb/console.hpp"

namespace gspdb::tool {

using Json = nlohmann::ordered_json;  // Keys stay in the order in which they are given.

// Indented, with a line end. Bytes that are not UTF-8 are replaced, rather than being an error.
inline std::string json_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

// Long results are streamed, so they are put together from these pieces.
inline std::string json_id(const NodeId& id, Console& console) {
  if (id.kind() == IdKind::name)
    return Json(id.name()).dump(-1, ' ', false, Json::error_handler_t::replace);
  if (console.has_string_ids()) return '"' + id.to_string() + '"';
  if (id.integer() > std::uint64_t{1} << 53U) console.warn_of_large_id();
  return id.to_string();
}
inline std::string json_ids(const std::vector<NodeId>& ids, Console& console) {
  std::string text = "[";
  for (const NodeId& id : ids) text += (&id == ids.data() ? "" : ", ") + json_id(id, console);
  return text + "]";
}

}  // namespace gspdb::tool
