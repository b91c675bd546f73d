// LMDB trusts its own pages, and crashes on one that is damaged. These checks read the file first.
// They follow LMDB's data format 1, the only one that it has had, on a 64-bit machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

namespace gspdb::storage {

bool has_later_lmdb_format(int file);

// Both take an open store file, and return what is wrong with it, or nothing.

// The two header pages, and that the file is as long as they say.
std::string flaw_in_headers(int file);

// The B-trees of `transaction`, which must be kept open meanwhile. Looks at up to `most_pages` of
// each table, the latest records first.
std::string flaw_in_trees(int file, std::uint64_t transaction, std::size_t most_pages);

}  // namespace gspdb::storage
