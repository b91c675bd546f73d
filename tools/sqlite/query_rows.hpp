// The rows of a SELECT, as a stream of one Arrow record batch.
#pragma once

#include <array>
#include <vector>

#include "db/load/arrow_abi.hpp"
#include "tools/sqlite/common.hpp"

namespace gspdb::sqlite {

// In SQL each value has a type, and in Arrow each column. So a column takes the narrowest type that
// holds all of its values exactly: integers, then real numbers, then text.
class ArrowColumn {
 public:
  explicit ArrowColumn(std::string name) : name_(std::move(name)) {}

  void add(sqlite3_stmt* row, int index);
  // After the last add(). Both refer to this column, which must not move from then on.
  void finish(ArrowSchema& schema, ArrowArray& array);

 private:
  [[nodiscard]] bool has(int type) const { return (types_seen_ >> type & 1U) != 0; }
  [[nodiscard]] bool fits_real_numbers() const;
  void spell_numbers();

  std::string name_;
  std::vector<std::uint8_t> types_;
  unsigned types_seen_ = 0;
  // For each row an integer, the bits of a real number, or where its text ends.
  std::vector<std::int64_t> values_;
  std::string text_;
  std::vector<std::uint8_t> is_present_;  // A bit for each row.
  std::array<const void*, 3> buffers_{};
};

class QueryRows {
 public:
  // Runs the query to its end.
  QueryRows(sqlite3* sql, const char* query);
  QueryRows(const QueryRows&) = delete;
  QueryRows& operator=(const QueryRows&) = delete;

  [[nodiscard]] std::size_t width() const { return columns_.size(); }
  // From its start. It needs no releasing.
  ArrowArrayStream* stream() {
    unread_ = batch_;
    return &stream_;
  }

 private:
  void make_stream(std::int64_t rows);

  std::vector<ArrowColumn> columns_;
  std::vector<ArrowSchema> fields_;
  std::vector<ArrowArray> arrays_;
  std::vector<ArrowSchema*> field_list_;
  std::vector<ArrowArray*> array_list_;
  const void* no_nulls_ = nullptr;
  ArrowSchema schema_{};
  ArrowArray batch_{};
  ArrowArray unread_{};
  ArrowArrayStream stream_{};
};

}  // namespace gspdb::sqlite
