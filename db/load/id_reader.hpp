// Turns values into ids.
#pragma once

#include "db/io/id_text.hpp"
#include "db/load/batch.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

class IdReader {
 public:
  // `delimiter` is that of a text table, or 0.
  IdReader(const Source& source, char delimiter)
      : source_(source), sink_(source.sink()), delimiter_(delimiter) {}

  [[nodiscard]] bool is_missing(const Value& id) const;
  // Gives the sink one end of an edge. The first typed id decides their kind. Throws BadInput.
  void add_end(const Value& id, std::uint64_t place) {
    if (id.type == Value::Type::integer && sink_.kind() == IdKind::integer)
      return sink_.add_end(id.bits);
    add_other_end(id, place);
  }
  // Reports what it has noticed.
  void finish() const;

 private:
  void add_other_end(const Value& id, std::uint64_t place);
  void require_kind(const Value& id, IdKind kind);
  [[nodiscard]] std::uint64_t integer_in(std::string_view text) const;
  std::string_view name_in(const Value& field, std::uint64_t place);

  const Source& source_;
  EdgeSink& sink_;
  char delimiter_;
  NameDecoder names_;
  RowTally missing_names_;
  std::uint64_t last_missing_place_ = 0;
  RowTally guessed_names_;
};

}  // namespace gspdb::io
