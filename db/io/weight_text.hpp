// Reading weights from text, and writing weights and costs.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

#include <gspdb/types.hpp>

namespace gspdb::io {

inline bool is_weight(Cost number) { return number >= 0 && std::isfinite(number); }

// Takes 2, +2.5, 2,5 and 25e-1 alike. Throws BadInput for anything but a finite number, 0 or more.
Cost read_weight(std::string_view text);

// Whether it says that there is no weight, or an infinite one.
bool marks_no_weight(std::string_view text);

// Whether it is a number that read_weight() would take, or would refuse only for its sign.
bool looks_like_weight(std::string_view text);

// Whether the mark in it may as well separate thousands, as in 1,250.
bool may_group_thousands(std::string_view text, char mark);
// Whether the two fields may be one number, as in 1 250.
bool may_be_one_number(std::string_view first, std::string_view second);

// For a weight that a program gives. Throws invalid_argument, naming the `item` at this index.
Cost checked_weight(Cost weight, std::string_view item, std::size_t index);

// read_weight() gives the very same number back.
std::string exact_text(Cost weight);
// See cost_text().
std::string rounded_text(Cost cost);

}  // namespace gspdb::io
