// The lines that programs print around a table, and that are no edges.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace gspdb::io {

// All take a line without blanks around it.

// Such as "------+------" or "| :-- | --- |".
bool is_rule(std::string_view line);

// Whether it is drawn with Unicode's box characters.
bool is_boxed(std::string_view line);

// The number in a footer such as "(5 rows)", "5 rows in set" or "[5 rows x 2 columns]".
std::optional<std::uint64_t> rows_in_footer(std::string_view line);

// Such as "Nodes: 4", "3 edges" or "n=4 m=3".
bool states_counts(std::string_view line);

// Whether a cell is the label of a spreadsheet's last row, such as "Total".
bool is_label_of_total(std::string_view cell);

}  // namespace gspdb::io
