// gzip, bzip2, xz and zstd, each through its own library, which verifies its checksums.
#pragma once

#include <memory>

#include "db/io/byte_source.hpp"

namespace gspdb::io {

// Recognises the format from the first bytes and notes its name in `info`. Plain data is passed
// through. Several streams in a row are read as one, as the formats' own tools do.
std::unique_ptr<ByteSource> decompress(std::unique_ptr<ByteSource> source, SourceInfo& info);

}  // namespace gspdb::io
