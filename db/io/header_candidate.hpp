// The signs by which a row is known to be a table's header, for graph files and workloads alike.
#pragma once

#include <cstddef>

#include "db/io/sample.hpp"

namespace gspdb::io {

// A header stands below at most this many rows of title.
inline constexpr std::size_t kMostTitleRows = 10;

// How much of a table can be seen below a row. A workload may come through a pipe whose sender
// waits for answers, so its reader cannot wait for a sample. One row is weak evidence, so it takes
// more.
enum class Lookahead { sample, next_row };

// A row that may be a header, seen against the rows below it.
class HeaderCandidate {
 public:
  // The rows must outlive this.
  HeaderCandidate(const SampleRow& row, Rows below, Lookahead lookahead);

  // If it is a header: a name for each column of the rows below.
  [[nodiscard]] const Cells& names() const { return names_; }

  // Whether its first column is unnamed, as pandas and R leave a column of row numbers.
  [[nodiscard]] bool has_unnamed_index() const;
  // Whether the two columns that start at `first` hold numbers, and whether it has words, and no
  // number, over them.
  [[nodiscard]] bool is_over_ids(std::size_t first) const;
  [[nodiscard]] bool is_words_over_ids(std::size_t first) const;
  // The same for any one column after the first two, such as weights beside names.
  [[nodiscard]] bool is_word_over_later_numbers() const;

 private:
  [[nodiscard]] bool omits_row_names() const;
  [[nodiscard]] bool has_no_number() const;
  [[nodiscard]] bool has_numbers_below(std::size_t column) const;

  const SampleRow& row_;
  Rows below_;
  Lookahead lookahead_;
  Cells names_;
};

}  // namespace gspdb::io
