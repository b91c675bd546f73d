// A table in memory with an edge in each row, for load_table().
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include <gspdb/time.hpp>

namespace gspdb {

/// It refers to the caller's memory, which must outlive the load.
///
///     EdgeTable calls{{{"from", callers}, {"to", callees}, {"at", times}}};
///     load_table("calls.lmdb", calls, {.read = {.time_column = "at"}});
struct EdgeTable {
  /// A value of some other type. It is an error only in a column that is used.
  struct Opaque {
    std::string_view description;  ///< For that error, such as "the list [1, 2]".
  };
  /// A missing value is std::monostate, NaN or Time::min(). As an id, a string is a name. As a
  /// weight or a time, it is read as it would be in a file.
  using Value = std::variant<std::monostate, bool, std::uint64_t, std::int64_t, float, double, Time,
                             std::string_view, Opaque>;
  using Values = std::variant<std::span<const std::uint64_t>, std::span<const std::int64_t>,
                              std::span<const double>, std::span<const Time>,
                              std::span<const std::string>, std::span<const Value>>;

  struct Column {
    std::string name;  ///< If all are empty, the table has no header.
    Values values;
    /// For values that are costly to make: if this is set, it gives those of `size` rows instead, a
    /// part at a time, and only the first part if the column is not used. A part must stay valid
    /// until the next call.
    std::function<Values(std::size_t first, std::size_t count)> fetch;
    std::size_t size = 0;
  };

  /// What is known about the columns that hold the ends of the edges.
  enum class Ends {
    likely_first,  ///< As in a file: the first two, unless names or values speak for others.
    anywhere,      ///< The same, but two with unknown names that share no id are refused.
    first,         ///< The first two, unless ReadOptions name others.
    of_graph,      ///< The first two. No other column can change an edge's direction.
  };

  std::vector<Column> columns;  ///< Equally long.
  Ends ends = Ends::likely_first;
  std::string name = "the table";  ///< For messages.
  Values isolated;  ///< The ids of nodes that have no edge. See LoadOptions::keep_isolated.
};

}  // namespace gspdb
