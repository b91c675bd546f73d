// Deciding what separates the fields of a table.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "db/io/fields.hpp"

namespace gspdb::io {

// The rarest in ordinary text first.
inline constexpr std::array kDelimiters{'\t', '|', ';', ',', kBlanks};

using Cells = std::vector<std::string>;

// The fields of one line, up to any remark after the first two. Empty if a quote is left open.
Cells cells_of(std::string_view line, char delimiter);

char choose_delimiter(std::span<const std::string_view> lines);

// Such as "comma-separated".
std::string describe_delimiter(char delimiter);

}  // namespace gspdb::io
