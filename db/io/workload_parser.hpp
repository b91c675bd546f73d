// Turns lines of a workload into operations. docs/commands.md states the forms.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>

#include "db/io/byte_source.hpp"
#include "db/io/column_names.hpp"
#include "db/io/fields.hpp"
#include "db/io/id_text.hpp"
#include "db/io/operation_block.hpp"

namespace gspdb::io {

// The columns of a workload that has a header.
struct WorkloadTable {
  char delimiter;
  IdColumns ids;
  std::optional<std::size_t> operation;
  std::size_t weight;  // A row may be too short to have it.
  std::size_t width;
  std::optional<std::size_t> type = {};
  std::optional<std::size_t> key = {};
};

struct WorkloadDialect {
  bool named = false;
  bool each_line_is_a_batch = false;
  std::optional<WorkloadTable> table;
  // Tells "A b", a query from the node A, from an insertion that lacks its target. Thread-safe.
  std::function<bool(std::string_view)> is_node;
  bool weighted = false;
  bool counts_hops = false;         // `Q` asks for a distance, even if the graph is weighted.
  bool keeps_lines = false;         // A parser numbers them from 1 in each text.
  storage::Features features = {};  // Only its types and keys matter.
};

// One thread's reusable state, and what it made of the last text.
class alignas(64) WorkloadParser {
 public:
  WorkloadParser() { row_.allow_named_fields(); }

  // `text` is whole lines. Stops after the first bad one. Batches may be empty.
  void parse(std::string_view text, const WorkloadDialect& dialect);

  [[nodiscard]] const OperationBlock& block() const { return block_; }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  [[nodiscard]] std::uint64_t lines() const { return lines_; }
  // Set if the last of those lines is bad.
  [[nodiscard]] const std::optional<BadInput>& problem() const { return problem_; }

 private:
  void parse_plain_lines(std::string_view& text);
  void parse_line(std::string_view line);
  void parse_table_row(std::string_view line, const WorkloadTable& table);
  void split(std::string_view line, char delimiter, std::size_t ids_end);
  [[nodiscard]] char delimiter_of(std::string_view line) const;
  [[nodiscard]] bool starts_with_operation() const;
  void check_extras(OperationKind kind, std::size_t first, char delimiter) const;
  Cost weight_after_ids(std::size_t place, char delimiter);
  void note_marks(std::string_view weight, char delimiter);
  Cost weight_in_column(const WorkloadTable& table);
  const char* read_plain_tag(const char* at, char delimiter, OperationKind kind, RawTag& tag);
  storage::TagText take_named_fields(std::size_t first);
  void add(OperationKind kind, std::string_view from, std::string_view to, Cost weight,
           storage::TagText tag);
  void keep(RawOperation operation, Cost weight, RawTag tag);
  void end_batch() { block_.batch_ends.push_back(block_.operations.size()); }

  const WorkloadDialect* dialect_ = nullptr;
  OperationBlock block_;
  std::size_t bytes_ = 0;
  std::uint64_t lines_ = 0;
  std::optional<BadInput> problem_;
  Row row_;
  NameDecoder names_;
};

}  // namespace gspdb::io
