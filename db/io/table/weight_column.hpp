// Where the rows of a table have their weights, and reading them from there.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "db/io/table/column_names.hpp"
#include "db/io/table/sample.hpp"

namespace gspdb::io {

// The columns with a name that weights go by, the likeliest first, but for the two of `ids`.
std::vector<std::size_t> columns_named_as_weights(const Cells& header, IdColumns ids);

// One with a known name, or else the first after the ids that is not `used`. Adds its doubts to
// `warnings`. Throws BadInput.
std::size_t choose_weight_column(const Cells& header, Rows rows, IdColumns ids,
                                 const std::vector<std::size_t>& used,
                                 std::vector<std::string>& warnings);

// The column of the way back, if pgRouting's `reverse_` stands before this one's name there.
std::optional<std::size_t> reverse_of_column(const Cells& header, std::size_t column);

// Reads the weights of one file. It sees to it that they do not mix two ways of writing numbers.
class WeightReader {
 public:
  // `width` is that of a whole row. Throws BadInput.
  Cost read(const Row& row, std::size_t column, std::size_t width, char delimiter);
  // For a weight that was read elsewhere. Throws BadInput.
  void note_marks(std::string_view text, char delimiter);
  // A warning about them all, if there is one.
  [[nodiscard]] std::optional<std::string> doubt() const;

 private:
  // How the weights so far have used a point, or a comma.
  struct MarkUse {
    void note(std::string_view text, char mark, bool may_group);
    [[nodiscard]] bool is_seen() const { return is_decimal || !doubtful.empty(); }

    bool is_decimal = false;
    std::string doubtful;  // The first weight in which it may separate thousands.
  };

  MarkUse point_;
  MarkUse comma_;
};

}  // namespace gspdb::io
