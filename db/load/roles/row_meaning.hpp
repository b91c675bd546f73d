// The columns in which a table states more about each row: which way its edge runs, and whether the
// row adds or removes it. Each is obeyed or, if it cannot be, watched.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/load/roles/codes.hpp"
#include "db/load/roles/sampled_columns.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

// A column that is not obeyed. The rows in which it says something are reported.
struct Watch {
  enum class Topic {
    direction,
    removal,   // By a word such as "deleted".
    is_there,  // By "no", under a name such as `active`.
    is_gone,   // By "yes", under a name such as `closed`.
    end,       // By any value.
  };

  std::size_t column;
  Topic topic;
  WayCodes codes = WayCodes::words;
};

struct RowMeaning {
  struct WayColumn {
    std::size_t column;
    WayCodes codes;
    std::optional<std::size_t> cost;  // With WayCodes::costs, `column` is that of the way back.
  };

  // Finds the columns that can be obeyed. Throws BadInput if the table is a workload.
  static RowMeaning detect(const SampledColumns& table);
  // Adds those to watch. Directions do not matter if every edge `is_undirected`.
  void watch_others(const SampledColumns& table, bool is_undirected);
  // Whether a column of this name may be of either sort.
  static bool may_name_one(std::string_view name);

  // Those that are obeyed.
  [[nodiscard]] std::vector<std::size_t> columns() const;
  // Such as "; direction by column 3 (Type)".
  [[nodiscard]] std::string describe(const Cells& header) const;

  std::optional<WayColumn> way;
  std::optional<std::size_t> deleted;
  std::optional<std::size_t> changes;
  // Where times are not kept, changes apply in the order of these, or else in that of the rows.
  std::optional<std::size_t> order;
  std::vector<Watch> watched;
};

// Warns if the letters in the column have another common reading.
void doubt_way_codes(const RowMeaning::WayColumn& way, const Cells& header, Rows rows,
                     const Source& source);

}  // namespace gspdb::io
