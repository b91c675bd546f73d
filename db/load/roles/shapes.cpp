#include "db/load/roles/shapes.hpp"

#include <map>
#include <set>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/support/message.hpp"
#include "db/support/operations.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kWidestEdgeList = 16;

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
           return (row[0].ends_with(':') && !row[0].ends_with("::")) || row[1] == ":";
         });
}

bool is_adjacency_matrix(Rows rows) {
  const std::size_t width = rows[0].cells.size();
  if (rows.size() < 3 || width < 3) return false;
  // With the nodes' names along the top and down the side.
  if (rows[0][0].empty() && rows[0][1] == rows[1][0] && rows[0][2] == rows[2][0] &&
      rows.size() <= width && (width > 4 || !is_number(rows[1][0]))) {
    return true;
  }
  if (rows.size() != width && width <= kWidestEdgeList) return false;
  std::size_t cells = 0;
  std::size_t zeros = 0;
  bool has_only_bits = true;
  bool has_loops = false;
  bool is_symmetric = true;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    for (std::size_t column = 0; column < rows[index].cells.size(); ++column, ++cells) {
      const IdText number = IdText::classify(rows[index][column]);
      if (number.kind == IdText::Kind::word) return false;
      const bool is_zero = number.kind == IdText::Kind::integer && number.value == 0;
      zeros += is_zero ? 1 : 0;
      has_only_bits = has_only_bits && number.kind == IdText::Kind::integer && number.value <= 1;
      has_loops = has_loops || (column == index && !is_zero);
      is_symmetric =
          is_symmetric && (column >= rows.size() || rows[column][index] == rows[index][column]);
    }
  }
  if (has_only_bits || rows.size() > width) return has_only_bits;
  // Three weighted edges can easily have zeros on the diagonal.
  return width == 3 ? !has_loops && (is_symmetric || zeros > 3) : !has_loops || 2 * zeros >= cells;
}

// Of the cells after the first two of each row, the share that stand in another column as well.
double share_of_recurring_extras(Rows rows) {
  std::map<std::string_view, std::set<std::size_t>> columns_of;
  for (const SampleRow& row : rows) {
    for (std::size_t column = 0; column < row.cells.size(); ++column)
      columns_of[row[column]].insert(column);
  }
  double extras = 0;
  double recurring = 0;
  for (const SampleRow& row : rows) {
    for (std::size_t column = 2; column < row.cells.size(); ++column, ++extras) {
      recurring += columns_of[row[column]].size() > 1 ? 1 : 0;
    }
  }
  return extras == 0 ? 0 : recurring / extras;
}

// Whether they could be a row of sources above a row of targets, as some libraries save them.
bool are_two_long_rows(Rows rows) {
  if (rows.size() != 2 || rows[0].cells.size() < 4 || rows[0].cells.size() != rows[1].cells.size())
    return false;
  const auto kind = [](std::string_view cell) { return IdText::classify(cell).kind; };
  return std::ranges::all_of(rows, [&](const SampleRow& row) {
    return std::ranges::all_of(row.cells, [&](std::string_view cell) {
      return !cell.empty() && kind(cell) == kind(rows[0][0]);
    });
  });
}

bool is_transposed(Rows rows) {
  if (!are_two_long_rows(rows)) return false;
  const auto is_early_id = [&](std::string_view cell) {
    return cell == rows[0][0] || cell == rows[0][1] || cell == rows[1][0] || cell == rows[1][1];
  };
  return rows[0].cells.size() > kWidestEdgeList ||
         (share_of_recurring_extras(rows) >= 0.75 &&
          std::ranges::any_of(std::span(rows[0].cells).subspan(2), is_early_id));
}

bool has_printed_edges(Rows rows) {
  return mostly(rows, [](const SampleRow& row) {
    return row[0].starts_with('[') && row[0].ends_with(']') &&
           (row[1].find("->") != std::string_view::npos ||
            row[1].find("--") != std::string_view::npos);
  });
}

std::set<std::string_view> values_in(Rows rows, std::size_t column) {
  std::set<std::string_view> values;
  for (const SampleRow& row : rows) values.insert(row[column]);
  return values;
}

bool has_triples(Rows rows) {
  return mostly(rows, [](const SampleRow& row) {
    return row.cells.size() > 3 && row[1].starts_with('<') && row[1].ends_with('>') &&
           row.cells.back() == ".";
  });
}

bool has_cut_tuples(Rows rows) {
  return std::ranges::all_of(rows, [](const SampleRow& row) {
    return (row[0].starts_with('(') || row[0].starts_with('[')) &&
           row[0].find_first_of(")]") == std::string_view::npos;
  });
}

[[noreturn]] void refuse_shape(std::string_view shape, std::string_view remedy) {
  throw BadInput{fmt::format("this looks like {}; {}, or if it has one edge a row, pass " OPTION(
                                 "--source-column") " and " OPTION("--target-column"),
                             shape, remedy)};
}

}  // namespace

void refuse_matrix(Rows rows) {
  if (rows.empty() || !is_adjacency_matrix(rows)) return;
  refuse_shape("an adjacency matrix, which gspdb does not read", "save it as an edge list");
}

void refuse_other_shapes(Rows rows) {
  if (rows.empty()) return;
  if (is_workload(rows))
    throw BadInput{"this is a workload, not a graph; run it with `gspdb query`"};
  refuse_matrix(rows);
  if (is_adjacency_list(rows))
    refuse_shape("an adjacency list",
                 "if each line starts with its own node, pass " OPTION("--format adjacency-list"));
  if (is_transposed(rows)) refuse_shape("two rows, of sources and of targets", "transpose it");
  if (has_cut_tuples(rows))
    refuse_shape("a printed list of tuples", "save it without the brackets");
  if (has_printed_edges(rows))
    refuse_shape("igraph's summary of a graph", "save it as an edge list");
  if (has_triples(rows)) {
    throw BadInput{
        "these look like RDF triples; pass " OPTION("--format n-triples") " or " OPTION("--format turtle") ", or keep the rows that link two "
        "resources, and pass " OPTION("--source-column 1") " " OPTION("--target-column 3")};
  }
}

void doubt_cells(Rows rows, IdColumns columns, const Source& source) {
  const std::set<std::string_view> sources = values_in(rows, columns.source);
  const auto is_list = [&](const SampleRow& row) {
    std::string text(row[columns.target]);
    if (sources.contains(text)) return false;
    std::ranges::replace_if(
        text,
        [](char byte) {
          return std::string_view("[]{}'\",;|").find(byte) != std::string_view::npos;
        },
        ' ');
    const Cells items = cells_of(text, kBlanks);
    return items.size() > 1 && std::ranges::all_of(items, [&](const std::string& item) {
             return sources.contains(item) || (is_number(item) && is_number(row[columns.source]));
           });
  };
  const auto lists = static_cast<std::size_t>(std::ranges::count_if(rows, is_list));
  if (lists == 0 || 4 * lists < rows.size()) return;
  source.warn(
      "its targets look like lists of ids, and each list became one node; if it is an adjacency "
      "list, give each edge a row");
}

bool may_list_neighbours(Rows rows) {
  const std::set<std::string_view> sources = values_in(rows, 0);
  std::size_t later = 0;
  std::size_t listed = 0;
  for (const SampleRow& row : rows) {
    if (row.cells.size() < 3) continue;
    for (const std::string& cell : std::span(row.cells).subspan(1)) {
      ++later;
      listed += sources.contains(cell) ? 1 : 0;
    }
  }
  return later != 0 && 3 * listed >= 2 * later;
}

void doubt_shape(Rows rows, const Source& source) {
  const auto is_pair = [](const SampleRow& row) { return row.cells.size() == 2; };
  if (are_two_long_rows(rows)) {
    source.warn("it has only two rows; if they are the sources and the targets, transpose it");
  } else if (std::ranges::any_of(rows, is_pair) && share_of_recurring_extras(rows) >= 0.75) {
    source.warn(
        "some rows have further ids, which were ignored; if they are neighbours too, pass " OPTION(
            "--format adjacency-list"));
  }
}

}  // namespace gspdb::io
