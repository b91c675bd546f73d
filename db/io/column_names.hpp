// The header names by which the two id columns are found.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace gspdb::io {

struct IdColumns {
  std::size_t source = 0;
  std::size_t target = 1;
};

std::optional<IdColumns> find_id_columns(std::span<const std::string> header);

// Whether pandas or R has given a column of row numbers this name.
bool is_index_name(std::string_view name);

}  // namespace gspdb::io
