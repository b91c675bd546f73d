// Works out from its first lines how an edge list is laid out. docs/input.md states the rules.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "db/io/column_names.hpp"
#include "db/io/delimiter.hpp"
#include "db/io/graph_file.hpp"

namespace gspdb::io {

// The first line that export writes for names. It leaves nothing to be guessed.
inline constexpr std::string_view kExportedNamesMark = "# gspdb: tab-separated names, no header";

struct TableLayout {
  // Throws BadInput. `kind` is the kind of id, if that is decided already.
  static TableLayout detect(const Sample& sample, const ReadOptions& options,
                            std::optional<IdKind> kind);

  // Such as "from (2) -> to (3), named on line 1".
  [[nodiscard]] std::string describe_columns() const;

  std::string format = "edge list";
  bool symmetric = false;
  bool exported = false;
  std::uint64_t declared_edges = 0;
  char delimiter = kBlanks;
  std::size_t skipped_lines = 0;  // The title and the header end here.
  Cells header;                   // One for each column, or none.
  IdColumns columns;
  std::size_t width = 2;       // A row of names with more fields has a stray delimiter.
  std::optional<IdKind> kind;  // Nothing if there are no rows.
};

// Whether a line that starts with '%' and has this many fields is an edge between names.
bool is_percent_name_row(std::string_view line, std::size_t fields, const TableLayout& layout);

}  // namespace gspdb::io
