// Reads a workload in blocks of whole batches, parsing on all threads. It never waits for more
// input while it holds a whole batch. A file needs no waiting, so its next piece is read, and
// decompressed, while the block before is run.
#pragma once

#include <optional>
#include <vector>

#include "db/io/text_source.hpp"
#include "db/io/workload_parser.hpp"
#include "db/support/executor.hpp"

namespace gspdb::io {

class WorkloadReader {
 public:
  WorkloadReader(TextSource& text, WorkloadDialect dialect, Team& team);

  // The next block, valid until the next call; null at the end. At a terminal it may have no batch.
  // At a bad line, the batches before it are returned first, and then Error is thrown. If
  // can_go_on(), the next call continues after that line's batch.
  const OperationBlock* next();
  [[nodiscard]] bool can_go_on() const { return can_go_on_; }

 private:
  // Where the operations that one thread has parsed go in the block.
  struct Placement {
    std::size_t skipped;  // The first so many are the rest of a bad batch.
    std::size_t start;
    RawId id_shift;
    RawId tag_shift;
    std::uint64_t lines_before;
  };

  void drop_returned_batches();
  bool read_more();
  void read_ahead();
  void read_preamble();
  void parse_lines();
  Placement place(const OperationBlock& piece);
  void copy_operations(const OperationBlock& piece, const Placement& placement);
  void resize_block(std::size_t operations);
  void end_batch();

  TextSource& text_;
  WorkloadDialect dialect_;
  Team& team_;
  std::vector<WorkloadParser> parsers_;
  OperationBlock block_;
  std::optional<Error> bad_line_;
  bool in_preamble_ = true;
  bool in_bad_batch_ = false;
  bool can_go_on_ = true;
  bool has_more_ = false;          // What reading_ has found.
  std::optional<Errand> reading_;  // While there is one, the text belongs to it.
};

}  // namespace gspdb::io
