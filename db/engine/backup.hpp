#pragma once

#include <filesystem>
#include <optional>

#include "db/engine/engine.hpp"

namespace gspdb {

// Copies the store, whole or up to a version, and the snapshot if the copy can use it. Returns the
// copy's latest version.
Version back_up(Engine& engine, const std::filesystem::path& destination,
                std::optional<Version> at);

}  // namespace gspdb
