#include "db/load/tag_reader.hpp"

#include <cmath>

#include <fmt/format.h>

#include "db/support/message.hpp"

namespace gspdb::io {

// Returns false if it is missing, and the row is to be left out.
bool TagReader::read_name(const Value& value, std::size_t column, const char* what,
                          std::string& name) {
  const auto refuse = [&](std::string_view cause) {
    throw BadInput{
        fmt::format("the {} in {} {}", what, describe_column(roles_.header, column), cause)};
  };
  if (value.is_empty() || (value.type == Value::Type::field && marks_missing_value(value.text))) {
    if (source_.options().skip_missing) return false;
    refuse(value.is_empty()
               ? "is missing; " OPTION("--skip-missing") " leaves such rows out"
               : "is " + excerpt(value.text) +
                     ", a missing value; " OPTION(
                         "--skip-missing") " leaves such rows out, and quotes mark it as a name");
  }
  if (value.type == Value::Type::opaque)
    refuse("is " + printable(value.text) + "; convert it to a name or an integer");
  if (value.is_real() &&
      !(std::abs(value.real()) < (value.type == Value::Type::real ? 0x1p53 : 0x1p24)))
    refuse("is the float " + value.spelling() + ", which may be rounded; convert it to an integer");
  if (!value.is_text()) return name = value.spelling(), true;
  name = names_.decode(value.text);
  if (guessed_name_.empty() && name != value.text) guessed_name_ = name;
  return true;
}

void TagReader::note_key(const Value& value) {
  Load& load = source_.load();
  // pandas writes integers as 17.0 if their column has a gap.
  if (roles_.has_integer_keys && value.type == Value::Type::field && key_.ends_with(".0"))
    key_.resize(key_.size() - 2);
  if (value.type == Value::Type::string || !is_integer_key(key_)) {
    load.has_named_key = true;
  } else if (!source_.origin().is_file) {
    load.has_integer_key = true;
  }
}

std::optional<TagText> TagReader::read(const Batch& batch, std::size_t row) {
  if (roles_.type && !read_name(batch.at(*roles_.type, row), *roles_.type, "type", type_))
    return std::nullopt;
  if (roles_.key) {
    const Value key = batch.at(*roles_.key, row);
    if (!read_name(key, *roles_.key, "key", key_)) return std::nullopt;
    note_key(key);
  }
  return TagText{type_, key_};
}

void TagReader::finish() const {
  if (guessed_name_.empty()) return;
  source_.warn("its types or keys are not UTF-8, and were read as Windows-1252, which gives " +
               excerpt(guessed_name_) +
               "; if that is wrong, name its code page with " OPTION("--encoding"));
}

}  // namespace gspdb::io
