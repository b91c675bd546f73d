// Finds the text of each row's time, which the delimiter may have cut into several fields.
#pragma once

#include <string_view>

#include "db/io/fields.hpp"
#include "db/load/text_table/layout.hpp"

namespace gspdb::io {

class TimeField {
 public:
  // It must outlive this.
  explicit TimeField(const TableLayout& layout) : layout_(layout) {}

  // The time that starts in this column. Throws BadInput.
  std::string_view read(const Row& row, std::size_t column, std::uint64_t line);
  // Reports what it has noticed.
  void finish(const Source& source) const;

 private:
  [[nodiscard]] bool is_id(std::size_t column) const {
    return column == layout_.roles.ends.source || column == layout_.roles.ends.target;
  }
  std::string_view rejoin_words(const Row& row, std::size_t first, std::uint64_t line);

  const TableLayout& layout_;
  std::uint64_t times_ = 0;
  RowTally possible_zones_;
  RowTally possible_fractions_;
};

}  // namespace gspdb::io
