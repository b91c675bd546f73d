// The header names by which the two id columns are found.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>

namespace gspdb::io {

struct IdColumns {
  std::size_t source = 0;
  std::size_t target = 1;
};

std::optional<IdColumns> find_id_columns(std::span<const std::string> header);

}  // namespace gspdb::io
