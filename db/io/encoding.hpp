// Text encodings, converted to UTF-8 by iconv.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "db/io/byte_source.hpp"

namespace gspdb::io {

// Drops a byte-order mark, and converts UTF-16 and UTF-32, setting `encoding` to their name.
std::unique_ptr<ByteSource> decode_unicode(std::unique_ptr<ByteSource> source,
                                           std::string& encoding);

// Throws BadInput for a byte that the code page does not have.
std::string from_windows_1252(std::string_view text);

}  // namespace gspdb::io
