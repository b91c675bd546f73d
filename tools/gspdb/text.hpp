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

// Cut between two characters to at most so many bytes, and then with "...".
std::string shortened(std::string text, std::size_t most_bytes);
// In quotes, unless a workload reads the name rightly without.
std::string as_in_workload(std::string_view name);

// For a person to read.
std::string shown(const NodeId& id);

}  // namespace gspdb::tool
