// Numbers and names as the tool prints them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <gspdb/gspdb.hpp>

namespace gspdb::tool {

std::string grouped(std::uint64_t number);                         // "1,234"
std::string counted(std::uint64_t number, std::string_view noun);  // "1 node", "1234 nodes"
std::string bytes_text(std::uint64_t bytes);                       // "1.2 MB"

// For a person to read.
std::string shown(const NodeId& id);

}  // namespace gspdb::tool
