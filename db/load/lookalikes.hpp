#pragma once

#include <optional>
#include <string>

#include "db/graph/id_table.hpp"

namespace gspdb::io {

// A warning if some names differ only in how Unicode writes their accents, as macOS and Windows do.
std::optional<std::string> doubt_lookalikes(const IdTable& table);

}  // namespace gspdb::io
