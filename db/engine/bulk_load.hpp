// Stores a list of edges as a new database, or as new versions of one.
#pragma once

#include <filesystem>
#include <functional>

#include <gspdb/load.hpp>

#include "db/io/edge_sink.hpp"

namespace gspdb {

// Puts the edges into the sink. In the options that it is given, `weighted` and `undirected` say
// what it must do, whatever has implied that.
using ReadEdges = std::function<void(io::EdgeSink&, const LoadOptions&)>;

// `read` is not called if the destination is wrong, and nothing is written until it has returned.
LoadReport bulk_load(const std::filesystem::path& database, const LoadOptions& options,
                     const ReadEdges& read);

}  // namespace gspdb
