// The file that keeps the prompt's earlier lines, in libedit's format. libedit would overwrite
// whatever it is given and change its mode, so the lines are appended here.
#pragma once

#include <string>

namespace gspdb::tool {

// Whether it is a regular file that holds such lines, and nothing else.
bool is_history_file(const std::string& path);

// Does nothing if something else is at `path`, or if it cannot be written.
void append_to_history(const std::string& path, const std::string& line);

}  // namespace gspdb::tool
