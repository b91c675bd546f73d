// A folder of part files, as Spark, Dask and `split` write one table.
#pragma once

#include <filesystem>
#include <vector>

namespace gspdb::io {

// The files in the folder and below it, in order, without hidden ones and marks such as _SUCCESS.
// Throws bad_input unless there are some, and they are named alike.
std::vector<std::filesystem::path> part_files(const std::filesystem::path& folder);

// Without an ending such as ".gz".
std::filesystem::path without_compression(std::filesystem::path name);

}  // namespace gspdb::io
