// Points and commas in the weights of one file, which may be decimal marks or separate thousands.
#pragma once

#include <optional>
#include <string>

#include "db/io/fields.hpp"

namespace gspdb::io {

// Throws BadInput if the delimiter seems to have cut the weight in this column in two. `width` is
// that of a whole row.
void refuse_cut_weight(const Row& row, std::size_t column, std::size_t width, char delimiter);

// Sees to it that the weights do not mix two ways of writing numbers.
class WeightMarks {
 public:
  // Throws BadInput.
  void note(std::string_view weight, char delimiter);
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
