// Text encodings, converted to UTF-8 by iconv.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "db/io/byte_source.hpp"

namespace gspdb::io {

// Converts from `encoding`, unless that is empty or a byte-order mark overrules it. It drops the
// mark, recognises UTF-16 and UTF-32, and leaves in `encoding` the name of what it converts from.
std::unique_ptr<ByteSource> decode_text(std::unique_ptr<ByteSource> source, std::string& encoding);

// Throws BadInput for a byte that the code page does not have.
std::string from_windows_1252(std::string_view text);

// The letter of each of the 256 bytes, or kNoLetter. Nothing if some letters take several bytes.
// Throws BadInput if there is no such encoding.
inline constexpr char32_t kNoLetter = 0xFFFFFFFF;
std::optional<std::u32string> letters_of_code_page(const std::string& encoding);

}  // namespace gspdb::io
