// Stores a list of edges as a new database, or as new versions of one.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include <gspdb/database.hpp>
#include <gspdb/load.hpp>

#include "db/load/source.hpp"

namespace gspdb {

// Reads the sources into the load.
using ReadEdges = std::function<void(io::Load&)>;

// `read` is not called if the destination is wrong, and nothing is written until it has returned.
LoadReport bulk_load(const std::filesystem::path& database, const LoadOptions& options,
                     const ReadEdges& read);

// What a load would add to. Unlike opening, this leaves a database in memory waiting for its first
// handle. Nothing if it cannot be read.
std::optional<GraphKind> kind_of_database(const std::filesystem::path& database);

}  // namespace gspdb
