#include "db/io/id_reader.hpp"

namespace gspdb::io {
namespace {

// As names, two spellings of one number would be two nodes, and two rounded numbers would be one.
std::string_view advice_on(std::string_view text) {
  if (text == "-1") {
    return "; if it stands for a missing value, pass --skip-missing, and if it is an id, load them "
           "all with --ids name";
  }
  if (IdText::classify(text).kind == IdText::Kind::bad_number &&
      text.find_first_of(".eE") != std::string_view::npos) {
    return "; save the ids in full, or if this is the wrong column, pass --source-column and "
           "--target-column";
  }
  return "; if the ids are names, load them all with --ids name, and if this is the wrong column, "
         "pass --source-column and --target-column";
}

}  // namespace

// Quotes make a name of any text, but no integer.
bool IdReader::is_missing(const Field& field) const {
  if (field.text.empty()) return true;
  if (sink_.kind() == IdKind::integer) return marks_missing_value(field.text) || field.text == "-1";
  return !is_exact_ && !field.quoted && marks_missing_value(field.text);
}

bool IdReader::skips(const Field& source, const Field& target) {
  if (!file_.options().skip_missing || !(is_missing(source) || is_missing(target))) return false;
  sink_.count_skipped();
  return true;
}

void IdReader::add_edge(const Field& source, const Field& target) {
  // Only comments came before, more of them than the sample holds.
  if (!sink_.kind()) throw BadInput{"the first edge comes too late to detect the ids; pass --ids"};
  if (sink_.kind() == IdKind::integer) {
    for (const Field* end : {&source, &target}) sink_.add_end(integer_in(*end));
    return;
  }
  if (is_missing(source) || is_missing(target)) {
    missing_names_.count(file_.text().line_number(),
                         is_missing(source) ? source.text : target.text);
  }
  for (const Field* end : {&source, &target}) sink_.add_end(name_in(*end));
}

std::uint64_t IdReader::integer_in(const Field& field) const {
  std::string_view text = field.text;
  if (delimiter_ == ';' && text.size() <= 7 && text.ends_with(".000")) {
    throw BadInput{excerpt(text) + " may have a thousands point; save the ids without grouping"};
  }
  // Leading zeros are padding only where the user has said that the ids are integers.
  while (file_.options().ids && text.size() > 1 && text.starts_with('0') && text[1] != '.' &&
         text[1] != 'e') {
    text.remove_prefix(1);
  }
  if (const IdText id = IdText::classify(text); id.kind == IdText::Kind::integer) return id.value;
  if (marks_missing_value(text)) {
    throw BadInput{excerpt(text) +
                   " is a missing value, not a node; --skip-missing leaves such rows out"};
  }
  return read_integer(text, advice_on(text));
}

std::string_view IdReader::name_in(const Field& field) {
  if (field.spans_lines && delimiter_ == '\t' && !is_exact_) {
    throw BadInput{"a quote is opened and not closed on its line"};
  }
  if (!field.quoted && field.text.find('\0') != std::string_view::npos) {
    throw BadInput{"the line has a NUL byte; is the file damaged, or not text?"};
  }
  const std::string_view name = names_.decode(field.text);
  if (name.data() != field.text.data() && guessed_names_.lines == 0)
    guessed_names_.count(file_.text().line_number(), name);
  return name;
}

void IdReader::finish() {
  file_.warn(missing_names_, "have what looks like a missing value",
             "it became a node, which can make false paths; --skip-missing leaves such rows out, "
             "and quotes mark it as a name");
  if (guessed_names_.lines == 0) return;
  file_.report().format += ", read as Windows-1252";
  file_.warn("it is not UTF-8, and was read as Windows-1252, which gives " +
             guessed_names_.first_text + " on line " + std::to_string(guessed_names_.first_line) +
             "; if that is wrong, name its code page with --encoding");
}

}  // namespace gspdb::io
