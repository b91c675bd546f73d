// Stores a list of edges as a new database, or as one new version.
#pragma once

#include <filesystem>
#include <functional>

#include <gspdb/load.hpp>

#include "db/io/edge_sink.hpp"

namespace gspdb {

// `read` puts the edges into the sink. It is not called if the destination is wrong, and nothing is
// written until it has returned.
LoadReport bulk_load(const std::filesystem::path& database, const LoadOptions& options,
                     const std::function<void(io::EdgeSink&)>& read);

}  // namespace gspdb
