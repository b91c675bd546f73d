#include "db/io/table_shapes.hpp"

#include <set>

#include "db/io/byte_source.hpp"

#include "db/support/operations.hpp"

namespace gspdb::io {
namespace {

bool is_workload(Rows rows) {
  const auto is_batch_end = [](const SampleRow& row) {
    return row.cells.size() == 1 && ends_batch(row[0]);
  };
  const auto could_be_line = [&](const SampleRow& row) {
    return (row.cells.size() == 3 && is_operation(row[0])) || is_batch_end(row);
  };
  // Nodes may be called A and D, and have weights.
  const auto is_telling = [&](const SampleRow& row) {
    return row[0] == "Q" || row[0] == "q" || is_batch_end(row) || is_number(row[1]);
  };
  return std::ranges::all_of(rows, could_be_line) && std::ranges::any_of(rows, is_telling);
}

bool is_adjacency_list(Rows rows) {
  const auto is_id = [](std::string_view cell) {
    return cell.find_first_not_of("0123456789") == std::string_view::npos;
  };
  std::set<std::size_t> widths;
  for (const SampleRow& row : rows) {
    if (row.cells.size() > 1 && std::ranges::all_of(row.cells, is_id))
      widths.insert(row.cells.size());
  }
  return widths.size() > 2 || mostly(rows, [](const SampleRow& row) {
           return row[0].ends_with(':') && is_number(row[0].substr(0, row[0].size() - 1));
         });
}

bool is_adjacency_matrix(Rows rows) {
  constexpr std::size_t kWidestEdgeList = 16;
  const std::size_t width = rows[0].cells.size();
  if (rows.size() < 3 || width < 3) return false;
  // With the nodes' names along the top and down the side.
  if (rows[0][0].empty() && rows[0][1] == rows[1][0] && rows[0][2] == rows[2][0] &&
      rows.size() <= width && (width > 4 || !is_number(rows[1][0]))) {
    return true;
  }
  const auto is_bit = [](std::string_view cell) {
    const IdText number = IdText::classify(cell);
    return number.kind == IdText::Kind::integer && number.value <= 1;
  };
  return (rows.size() == width || width > kWidestEdgeList) &&
         std::ranges::all_of(
             rows, [&](const SampleRow& row) { return std::ranges::all_of(row.cells, is_bit); });
}

bool has_cut_tuples(Rows rows) {
  return std::ranges::all_of(rows, [](const SampleRow& row) {
    return (row[0].starts_with('(') || row[0].starts_with('[')) &&
           row[0].find_first_of(")]") == std::string_view::npos;
  });
}

}  // namespace

bool is_number_column(Rows rows, std::size_t column) {
  return mostly(rows, [&](const SampleRow& row) { return is_number(row[column]); });
}

bool counts_rows(Rows rows) {
  const std::size_t first = !rows.empty() && rows[0][0] == "1" ? 1 : 0;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    if (rows[index][0] != std::to_string(first + index)) return false;
  }
  return !rows.empty();
}

void refuse_other_shapes(Rows rows) {
  if (rows.empty()) return;
  if (is_workload(rows))
    throw BadInput{"this is a workload, not a graph; run it with `gspdb query`"};
  const char* shape = is_adjacency_matrix(rows) ? "an adjacency matrix"
                      : is_adjacency_list(rows) ? "an adjacency list"
                      : has_cut_tuples(rows)    ? "a printed list of tuples"
                                                : nullptr;
  if (shape == nullptr) return;
  throw BadInput{std::string("this looks like ") + shape +
                 ", which gspdb does not read; save it as an edge list, or if it is one, pass "
                 "--source-column and --target-column"};
}

}  // namespace gspdb::io
