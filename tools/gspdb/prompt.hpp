// The prompt of `gspdb query`.
#pragma once

#include <functional>
#include <string>

#include "tools/gspdb/console.hpp"

namespace gspdb::tool {

// `terminal` is a path, or "-". `view` gives the graph whose names are completed.
Input open_prompt(const std::string& terminal, std::function<View()> view, Console& console);

}  // namespace gspdb::tool
