// The words and codes in which tables state a direction or a change.
#pragma once

#include <optional>
#include <string_view>

#include "db/load/batch.hpp"

namespace gspdb::io {

enum class WayCodes {
  words,         // Such as "undirected", "both" and "->".
  among_labels,  // Any word that is no direction leaves the edge as it is.
  is_one_way,    // Yes and no, as in OpenStreetMap. A street without a value is two-way.
  is_directed,
  is_two_way,
  from_and_to,  // FT or F, TF or T, B for both and N for neither, as in GIS.
  costs,        // Of the way back, as in pgRouting. A negative one closes it.
};

// Whether it is empty, or marks a missing value.
bool is_no_code(std::string_view text);

// These give nothing for a text that they do not know.
std::optional<bool> truth_in(std::string_view text);
std::optional<Way> way_in(std::string_view text, WayCodes codes);
// For the words that mean the same in any column.
std::optional<Way> way_in_plain_words(std::string_view text);
// Whether the word removes an edge. Signs and letters count only in a column known to hold changes.
std::optional<bool> removal_in(std::string_view text, bool takes_signs);
std::optional<bool> is_negative(std::string_view text);

// Whether it is a state such as "deleted" or "inactive".
bool speaks_of_removal(std::string_view text);
// The same, with the words that do so only in a column of states or events, such as "down".
bool may_speak_of_removal(std::string_view text);

}  // namespace gspdb::io
