// Turns values into types and keys.
#pragma once

#include <optional>
#include <string>

#include "db/io/id_text.hpp"
#include "db/load/batch.hpp"
#include "db/load/roles/roles.hpp"

namespace gspdb::io {

class TagReader {
 public:
  // Both must outlive this.
  TagReader(const Source& source, const Roles& roles) : source_(source), roles_(roles) {}

  // Valid until the next call. Gives nothing if the row is to be left out. Throws BadInput.
  std::optional<TagText> read(const Batch& batch, std::size_t row);
  // Reports what it has noticed.
  void finish() const;

 private:
  bool read_name(const Value& value, std::size_t column, const char* what, std::string& name);
  void note_key(const Value& value);

  const Source& source_;
  const Roles& roles_;
  NameDecoder names_;
  std::string type_;
  std::string key_;
  std::string guessed_name_;  // The first that was not UTF-8.
};

}  // namespace gspdb::io
