// Recognises files that people pass by mistake, so that the error can say what they are.
#pragma once

#include <string_view>

#include "db/io/sample.hpp"

namespace gspdb::io {

// Both are given the start of the file, and throw BadInput.
void refuse_binary_format(std::string_view start, std::string_view file);
void refuse_text_format(std::string_view start);

// The same for graph formats whose lines would pass for comments and edges.
void refuse_unread_graph(const Sample& sample);

}  // namespace gspdb::io
