// Reads from each row what the columns of a RowMeaning say about it.
#pragma once

#include <vector>

#include "db/load/batch.hpp"
#include "db/load/roles/roles.hpp"

namespace gspdb::io {

class MeaningReader {
 public:
  // Both must outlive this.
  MeaningReader(const Source& source, const Roles& roles);

  // These two throw BadInput for a code that is not understood.
  Way way_of(const Batch& batch, std::size_t row);
  [[nodiscard]] bool removes(const Batch& batch, std::size_t row) const;

  // Notes what the watched columns say. Returns whether one claims that the edge has a way back,
  // which the input may yet state.
  bool watch(const Batch& batch, std::size_t row, Way way);
  // A number for the row's time, which EdgeSink::settle_changes() passes to the next function.
  std::int64_t order_of(const Batch& batch, std::size_t row);

  // Applies a log's changes, and reports what it has noticed.
  void finish();

 private:
  [[noreturn]] void refuse_code(std::size_t column, std::string_view code, const char* known) const;
  Way stated_way(const Batch& batch, std::size_t row);
  void note_street_code(std::string_view code);
  void settle_changes();
  void report_watched(const Watch& watch, const RowTally& tally) const;

  const Source& source_;
  const Cells& header_;
  const RowMeaning& meaning_;
  std::vector<RowTally> watched_;
  std::size_t claiming_column_ = 0;
  RowTally closed_;
  bool has_way_codes_ = false;
  bool has_letter_of_truth_ = false;
  bool has_street_code_ = false;
  TimeColumn order_{std::nullopt};
  std::string order_flaw_;  // Why the times cannot be put in order.
};

}  // namespace gspdb::io
