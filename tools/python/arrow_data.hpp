#pragma once

#include "db/load/arrow_abi.hpp"
#include "tools/python/binding.hpp"

namespace gspdb::python {

// What an object has exported through Arrow's interface for Python. It can be read once.
class ArrowData {
 public:
  // The capsule of a stream, or those of a schema and an array. They release what they hold.
  explicit ArrowData(nb::tuple capsules);
  ArrowData(const ArrowData&) = delete;
  ArrowData& operator=(const ArrowData&) = delete;
  ~ArrowData() = default;

  ArrowArrayStream& stream() { return *stream_; }
  // Nothing if it is one column, and not a table.
  std::optional<std::vector<std::string>> names();
  // For ids and weights: each column as an array of integers, or else as a list. Raises TypeError
  // for values of other types.
  nb::list columns();

 private:
  nb::tuple capsules_;
  ArrowSchema* schema_ = nullptr;
  ArrowArray* array_ = nullptr;  // Null once it has been read.
  ArrowArrayStream of_one_array_{};
  ArrowArrayStream* stream_ = &of_one_array_;
};

}  // namespace gspdb::python
