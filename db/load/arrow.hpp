// Reads a stream of Arrow arrays, of which it holds one at a time. It needs no Arrow library.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/load/arrow_abi.hpp"
#include "db/load/batch.hpp"

namespace gspdb::io {

// Throws Error if the stream fails.
class ArrowReader {
 public:
  struct Rows {
    std::size_t first;
    std::size_t count;
  };

  explicit ArrowReader(ArrowArrayStream& stream);
  ArrowReader(const ArrowReader&) = delete;
  ArrowReader& operator=(const ArrowReader&) = delete;
  ~ArrowReader();

  // Otherwise it is one column, which has the index 0.
  [[nodiscard]] bool is_table() const { return std::string_view(schema_.format) == "+s"; }
  [[nodiscard]] std::vector<std::string> names() const;

  // Moves on to the next array, and gives its number of rows; or nothing at the end.
  std::optional<std::size_t> next();
  // Copies some of its rows of one column, to those from `place` on.
  void copy(std::size_t column, Rows rows, Column& into, std::size_t place) const;

 private:
  void check(int status) const;

  ArrowArrayStream& stream_;
  ArrowSchema schema_{};
  ArrowArray array_{};
};

}  // namespace gspdb::io
