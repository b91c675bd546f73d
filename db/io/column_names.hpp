// What the names in a header say about their columns.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace gspdb::io {

struct IdColumns {
  friend bool operator==(const IdColumns&, const IdColumns&) = default;

  std::size_t source = 0;
  std::size_t target = 1;
};

// The likeliest pair of known names that `accept` agrees to, if that is given.
std::optional<IdColumns> find_id_columns(std::span<const std::string> header,
                                         const std::function<bool(IdColumns)>& accept = {});

// Whether it has the relations of triples.
bool names_relation(std::span<const std::string> header);

// Prefers the exact spelling to one in another case.
std::optional<std::size_t> column_named(std::span<const std::string> header, std::string_view name);

// Such as "column 2 (from)".
std::string describe_column(std::span<const std::string> header, std::size_t column);

// Whether it has one of the `words`, which are in lower case: "end" is in end_date and in tripEnd.
bool has_word(std::string_view name, std::initializer_list<std::string_view> words);

// In lower case, with only its letters and digits, and without what it has in parentheses.
std::string letters_of(std::string_view name);

// If two names differ only in a mark such as 1 and 2, or A and B: the letters that they share.
std::optional<std::string> stem_of_twins(std::string_view first, std::string_view second);

// If the names only number the columns, as column_0 and column_1 do: the letters before the number.
std::optional<std::string> stem_of_numbering(std::span<const std::string> header);

// Whether pandas or R has given a column of row numbers this name.
bool is_index_name(std::string_view name);
// Whether it may name a key of the rows, such as "id" or "Trip Id".
bool is_key_name(std::string_view name);
bool is_time_name(std::string_view name);
// Whether it names a property of an edge, such as its weight, time or type.
bool is_property_name(std::string_view name);
// If weights go by this name: 0 for "weight", and more the less surely it is what a user means.
std::optional<int> weight_rank(std::string_view name);
// The columns with such a name, the likeliest first, but for the two of `ids`.
std::vector<std::size_t> columns_named_as_weights(std::span<const std::string> header,
                                                  IdColumns ids);
// If the types of edges go by this name: the lower, the more surely.
std::optional<int> type_rank(std::string_view name);
// The likeliest column with such a name.
std::optional<std::size_t> column_named_as_types(std::span<const std::string> header);
// Whether it names a kind of thing that nodes often are, such as "user" or "gene".
bool is_thing_name(std::string_view name);

}  // namespace gspdb::io
