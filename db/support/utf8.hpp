#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace gspdb {

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

// Sets `letters` to the characters of `text` as a search for names compares them: in lower case,
// and with a space for an underscore or a hyphen.
void fold_name(std::string_view text, std::u32string& letters);

// Shortened and made printable, in quotes, for a message.
std::string excerpt(std::string_view text, std::size_t most_bytes = 60);

// Throws invalid_argument or limit unless `name` can be a node's id.
void check_name(std::string_view name);

}  // namespace gspdb
