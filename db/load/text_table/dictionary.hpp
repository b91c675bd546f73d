// NetworkX ends each line with its edge's attributes, as {'weight': 2.5, 'colour': 'red'}. Their
// keys count as further columns.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "db/io/fields.hpp"

namespace gspdb::io {

struct DictionaryEntry {
  std::string_view key;
  std::string_view value;  // Without its quotes.
};

// The field at which the row's dictionary starts, if it has one.
std::optional<std::size_t> find_dictionary(const Row& row);
// The entries are valid for as long as the row's text.
void read_dictionary(const Row& row, std::size_t first, std::vector<DictionaryEntry>& entries);

}  // namespace gspdb::io
