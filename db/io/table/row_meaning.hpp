// The columns in which a table states more about each row: which way its edge runs, and whether the
// row adds or removes it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/io/table/column_names.hpp"
#include "db/io/table/sample.hpp"

namespace gspdb::io {

enum class Way { forward, backward, both, neither };

struct RowMeaning {
  // The words or numbers in which a column tells the way.
  enum class Wording { plain, is_one_way, is_two_way, is_deleted, costs };
  struct WayColumn {
    std::size_t column;
    Wording wording;
    std::optional<std::size_t> cost;  // With `costs`, `column` is that of the way back.
  };

  // It may look at any column but the `ends`, if those are known yet.
  static RowMeaning detect(const Cells& header, Rows rows, std::optional<IdColumns> ends);

  // These two give nothing for a word that they do not know. The second needs `changes`.
  [[nodiscard]] std::optional<Way> way_of(const Row& row) const;
  [[nodiscard]] std::optional<bool> removes(const Row& row) const;
  // A number that rises with the row's time.
  [[nodiscard]] std::int64_t order_of(const Row& row) const;

  [[nodiscard]] std::vector<std::size_t> columns() const;
  // Such as "; direction from column 3 (Type)".
  [[nodiscard]] std::string describe(const Cells& header) const;

  std::optional<WayColumn> way;
  std::optional<std::size_t> changes;
  // Changes apply in this order, and otherwise in that of the rows. Without `changes`, it is set
  // only if the user has named it.
  std::optional<std::size_t> time;
};

}  // namespace gspdb::io
