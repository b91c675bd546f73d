// Character references such as &#233; and &eacute;, which GML and Pajek files have in their
// strings.
#pragma once

#include <string>

namespace gspdb::io {

// Replaces them by UTF-8. An ampersand that starts none stays as it is.
void replace_entities(std::string& text);

}  // namespace gspdb::io
