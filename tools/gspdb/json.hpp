// JSON, as every command prints it.
#pragma once

#include <string>

#include <nlohmann/json.hpp>

namespace gspdb::tool {

using Json = nlohmann::ordered_json;  // Keys stay in the order in which they are given.

// Indented, with a line end. Bytes that are not UTF-8 are replaced, rather than being an error.
inline std::string json_text(const Json& value) {
  return value.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace gspdb::tool
