// CSV's quoting, for the tab-separated rows that the library and the tool both print. It is a
// header alone, so the tool shares it and still links against nothing but the public API.
#pragma once

#include <string>
#include <string_view>

namespace gspdb {

inline void append_quoted(std::string& row, std::string_view text) {
  row += '"';
  for (const char byte : text) row.append(byte == '"' ? 2 : 1, byte);
  row += '"';
}

// Appends a field, in quotes if it would not be read back as it is.
inline void append_field(std::string& row, std::string_view text) {
  if (text.starts_with('"') || text.find_first_of("\t\r\n") != std::string_view::npos) {
    return append_quoted(row, text);
  }
  row += text;
}

}  // namespace gspdb
