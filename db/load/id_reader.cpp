#include "db/load/id_reader.hpp"

#include <cmath>

#include <fmt/format.h>
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

// As names, two spellings of one number would be two nodes, and two rounded numbers would be one.
std::string_view advice_on(std::string_view text) {
  if (text == "-1") {
    return "; if it stands for a missing value, pass " OPTION(
        "--skip-missing") ", and if it is an id, load them all with " OPTION("--ids name");
  }
  if (IdText::classify(text).kind == IdText::Kind::bad_number &&
      text.find_first_of(".eE") != std::string_view::npos) {
    return "; save the ids in full, or if this is the wrong column, pass " OPTION(
        "--source-column") " and " OPTION("--target-column");
  }
  return "; if the ids are names, load them all with " OPTION("--ids name") ", and if this is the wrong column, pass " OPTION("--source-column") " and " OPTION("--target-column");
}

[[noreturn]] void refuse_id(std::string cause) {
  throw BadInput{std::move(cause), ErrorCode::invalid_argument};
}

// For a value that is no text.
std::uint64_t whole_number_in(const Value& id) {
  if (id.type == Value::Type::integer) return id.bits;
  if (id.type == Value::Type::negative || (id.is_real() && id.real() < 0))
    refuse_id(fmt::format("the id {} is negative{}", id.spelling(), advice_on(id.spelling())));
  if (!id.is_real()) {
    refuse_id(fmt::format(
        "a node id is a name, or an integer from 0 to 2^64 - 1, and not {}; cast it to one",
        id.type == Value::Type::opaque ? printable(id.text) : id.spelling()));
  }
  const double first_inexact = id.type == Value::Type::real ? 0x1p53 : 0x1p24;
  if (id.real() != std::floor(id.real()) || id.real() >= first_inexact)
    refuse_id(
        fmt::format("the float {} is no node id: it is not whole, or may be rounded", id.real()));
  return static_cast<std::uint64_t>(id.real());
}

}  // namespace

// Quotes make a name of any text, but no integer.
bool IdReader::is_missing(const Value& id) const {
  if (id.is_empty()) return true;
  if (!id.is_text())
    return id.type != Value::Type::integer && id.spelling() == "-1" && sink_.kind() != IdKind::name;
  if (sink_.kind() == IdKind::integer) return marks_missing_value(id.text) || id.text == "-1";
  return id.type == Value::Type::field && marks_missing_value(id.text);
}

// A typed id keeps its kind, unless the user asks for the other. In a file, all is text.
void IdReader::require_kind(const Value& id, IdKind kind) {
  sink_.propose_kind(kind);
  if (sink_.kind() == kind || source_.options().ids || source_.origin().is_file) return;
  refuse_id(fmt::format(
      "{}, and the ids must be all integers or all names; " OPTION("--ids") " converts them",
      kind == IdKind::name ? "the node ids are integers, but " + excerpt(id.text) + " is a name"
                           : "the node ids are names, but " + id.spelling() + " is an integer"));
}

void IdReader::add_other_end(const Value& id, std::uint64_t place) {
  if (id.is_empty()) refuse_id("a node id is missing or empty");
  if (!id.is_text()) {
    if (id.type == Value::Type::negative && source_.options().ids == IdKind::name)
      return sink_.add_end(id.spelling());
    const std::uint64_t number = whole_number_in(id);
    require_kind(id, IdKind::integer);
    return sink_.add_end(number);
  }
  if (id.type == Value::Type::string) require_kind(id, IdKind::name);
  // Only comments came before, more of them than the sample holds.
  if (!sink_.kind())
    throw BadInput{"the first edge comes too late to detect the ids; pass " OPTION("--ids")};
  if (sink_.kind() == IdKind::integer) return sink_.add_end(integer_in(id.text));
  sink_.add_end(name_in(id, place));
}

std::uint64_t IdReader::integer_in(std::string_view text) const {
  if (delimiter_ == ';' && text.size() <= 7 && text.ends_with(".000")) {
    throw BadInput{excerpt(text) + " may have a thousands point; save the ids without grouping"};
  }
  // Leading zeros are padding only where the user has said that the ids are integers.
  while (source_.options().ids && text.size() > 1 && text.starts_with('0') && text[1] != '.' &&
         text[1] != 'e') {
    text.remove_prefix(1);
  }
  if (const IdText id = IdText::classify(text); id.kind == IdText::Kind::integer) return id.value;
  if (marks_missing_value(text)) {
    throw BadInput{excerpt(text) + " is a missing value, not a node; " OPTION(
                                       "--skip-missing") " leaves such rows out"};
  }
  return read_integer(text, advice_on(text));
}

std::string_view IdReader::name_in(const Value& field, std::uint64_t place) {
  if (field.type == Value::Type::string) return check_name(field.text), field.text;
  if (field.type == Value::Type::field) {
    if (field.text.find('\0') != std::string_view::npos)
      throw BadInput{"the line has a NUL byte; is the file damaged, or not text?"};
    if (marks_missing_value(field.text) && place != last_missing_place_)
      missing_names_.count(last_missing_place_ = place, field.text);
  }
  const std::string_view name = names_.decode(field.text);
  if (name.data() != field.text.data() && guessed_names_.rows == 0)
    guessed_names_.count(place, name);
  return name;
}

void IdReader::finish() const {
  source_.warn(missing_names_, "have what looks like a missing value",
               "it became a node, which can make false paths; " OPTION(
                   "--skip-missing") " leaves such rows out, and quotes mark it as a name");
  if (guessed_names_.rows == 0) return;
  source_.report().format += ", read as Windows-1252";
  source_.warn(
      fmt::format("it is not UTF-8, and was read as Windows-1252, which gives {} on line {}; if "
                  "that is wrong, name its code page with " OPTION("--encoding"),
                  guessed_names_.first_text, guessed_names_.first_place));
}

}  // namespace gspdb::io
