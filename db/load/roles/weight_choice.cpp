#include "db/load/roles/weight_choice.hpp"

#include <map>

#include <fmt/format.h>

#include "db/io/weight_text.hpp"
#include "db/load/roles/column_values.hpp"
#include "db/load/roles/roles.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

class WeightChooser {
 public:
  WeightChooser(const SampledColumns& table, IdColumns ids, const Source& source)
      : table_(table),
        header_(table.header),
        ids_(ids),
        source_(source),
        free_(table.free_columns()) {
    while (std::ranges::count(table.used, next_) != 0) ++next_;
    named_ = columns_named_as_weights(header_, ids);
    if (source.keeps_types() || source.keeps_keys())
      std::erase_if(
          named_, [&](std::size_t column) { return std::ranges::count(table.used, column) != 0; });
  }

  std::size_t choose() {
    const std::string& stored = source_.load().stored_hints.weight_column;
    const std::optional<std::size_t> earlier = find_told_column(header_, stored);
    const bool is_there =
        earlier &&
        (!is_number(stored) || (header_.empty() && std::ranges::count(free_, *earlier) != 0));
    if (is_there && *earlier != ids_.source && *earlier != ids_.target) return *earlier;
    const std::size_t column = named_.empty() ? choose_by_place() : choose_by_name();
    if (!stored.empty() && free_.size() > 1)
      doubt(column,
            "as it has no column " + excerpt(stored) + ", from which the database has its own");
    return column;
  }

 private:
  void doubt(std::size_t column, const std::string& why) {
    if (std::exchange(has_warned_, true)) return;
    source_.warn(fmt::format(
        "{} was taken for the weights, {}; if that is wrong, pass " OPTION("--weight-column"),
        describe_column(header_, column), why));
  }
  [[nodiscard]] bool has_numbers(std::size_t column) const {
    return mostly_in(table_.rows, column, looks_like_weight);
  }

  std::size_t choose_by_name() {
    // A database that does not remember its column may have had any.
    const bool may_have_had_other = !source_.load().is_for_new_database &&
                                    source_.load().stored_hints.weight_column.empty() &&
                                    named_.size() > 1;
    const bool is_plain_name = is_one_of(letters_of(header_[named_[0]]), {"weight", "cost"});
    const std::size_t rival = named_.size() > 1 ? named_[1] : next_;
    if ((!is_plain_name || may_have_had_other) && rival != named_[0] && has_numbers(rival) &&
        !is_key_name(table_.name(rival)))
      doubt(named_[0], "and not " + describe_column(header_, rival));
    return named_[0];
  }

  std::size_t choose_by_place() {
    if (!header_.empty() && next_ >= header_.size()) {
      throw BadInput{
          "it has no weights: no column follows the two ids, and none has a name that weights go "
          "by; if one has them, pass " OPTION("--weight-column")};
    }
    const auto numbers = std::ranges::find_if(
        free_, [&](std::size_t column) { return column >= next_ && has_numbers(column); });
    const std::size_t column = header_.empty() || numbers == free_.end() ? next_ : *numbers;
    if (ColumnValues::of(table_.rows, column).may_be_unix_times()) {
      doubt(column, "though it may hold times");
    } else if (numbers_repeated_edges(column)) {
      doubt(column, "though it may hold the keys of a multigraph");
    } else if (is_number(table_.name(column).substr(0, 1)) && source_.origin().is_file) {
      source_.warn(
          "its first row was taken for a header; if it is an edge, pass " OPTION("--no-header"));
    } else if (column != next_ || header_.size() > column + 1 || is_key_name(table_.name(column))) {
      doubt(column, "only because it is the first with numbers after the ids");
    }
    return column;
  }

  // Whether each row has the number of earlier ones with the same ends.
  [[nodiscard]] bool numbers_repeated_edges(std::size_t column) const {
    std::map<std::pair<std::string_view, std::string_view>, std::size_t> earlier;
    return table_.rows.size() > 1 && std::ranges::all_of(table_.rows, [&](const SampleRow& row) {
             return row[column] == std::to_string(earlier[{row[ids_.source], row[ids_.target]}]++);
           });
  }

  const SampledColumns& table_;
  const Cells& header_;
  IdColumns ids_;
  const Source& source_;
  std::vector<std::size_t> free_;
  std::vector<std::size_t> named_;
  std::size_t next_ = std::max(ids_.source, ids_.target) + 1;  // The first free one after the ids.
  bool has_warned_ = false;
};

}  // namespace

std::size_t choose_weight_column(const SampledColumns& table, IdColumns ids, const Source& source) {
  return WeightChooser(table, ids, source).choose();
}

}  // namespace gspdb::io
