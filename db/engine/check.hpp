// Verifies the store, and the saved index against it.
#pragma once

#include <string>
#include <vector>

#include "db/engine/engine.hpp"

namespace gspdb {

// See Database::check().
std::vector<std::string> check_database(Engine& engine);

}  // namespace gspdb
