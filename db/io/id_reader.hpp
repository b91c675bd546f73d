// Turns the fields of a graph file into ids, by the rules that all formats with free ids share.
#pragma once

#include "db/io/fields.hpp"
#include "db/io/graph_file.hpp"
#include "db/io/id_text.hpp"

namespace gspdb::io {

class IdReader {
 public:
  // The sink must know its kind of id before any is read. If the file `is_exact`, a name such as
  // NULL is only a name.
  IdReader(GraphFile& file, char delimiter, bool is_exact)
      : file_(file), sink_(file.sink()), delimiter_(delimiter), is_exact_(is_exact) {}

  // Whether the edge has a missing end, and the user wants such edges left out. It counts them.
  bool skips(const Field& source, const Field& target);
  // Throws BadInput.
  void add_edge(const Field& source, const Field& target);
  // Reports what it has noticed.
  void finish();

 private:
  [[nodiscard]] bool is_missing(const Field& field) const;
  [[nodiscard]] std::uint64_t integer_in(const Field& field) const;
  std::string_view name_in(const Field& field);

  GraphFile& file_;
  EdgeSink& sink_;
  char delimiter_;
  bool is_exact_;
  NameDecoder names_;
  LineTally missing_names_;
  LineTally guessed_names_;
};

}  // namespace gspdb::io
