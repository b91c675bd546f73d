// Finds the text of each row's time, which the delimiter may have cut into several fields.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "db/io/fields.hpp"
#include "db/io/graph_file.hpp"

namespace gspdb::io {

class TimeField {
 public:
  // Both must outlive this.
  TimeField(GraphFile& file, const TableLayout& layout) : file_(file), layout_(layout) {}

  // Valid until the next call. Nothing if it is missing and such rows are skipped. Throws BadInput.
  std::optional<std::string_view> read(const Row& row, std::uint64_t line);
  // Reports what it has noticed.
  void finish();

 private:
  [[nodiscard]] bool is_id(std::size_t column) const {
    return column == layout_.columns.source || column == layout_.columns.target;
  }
  [[nodiscard]] bool is_time_of_day(const Row& row, std::size_t column) const;
  std::string_view rejoin_words(const Row& row, std::size_t first, std::uint64_t line);

  GraphFile& file_;
  const TableLayout& layout_;
  std::string joined_;
  std::uint64_t rows_ = 0;
  LineTally possible_zones_;
  LineTally possible_fractions_;
};

}  // namespace gspdb::io
