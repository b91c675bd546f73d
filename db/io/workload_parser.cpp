#include "db/io/workload_parser.hpp"

#include <algorithm>
#include <array>

#include "db/io/delimiter.hpp"
#include "db/io/tag_rules.hpp"
#include "db/io/text_source.hpp"
#include "db/io/weight_marks.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/operations.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

constexpr std::string_view kPunctuation = ",;|";
constexpr std::ptrdiff_t kLongestPlainName = 4096;

OperationKind kind_of(std::string_view word) {
  if (is_operation(word)) return static_cast<OperationKind>(kind_of_byte(word[0]));
  if (ends_batch(word)) throw BadInput{"F ends a batch, and stands alone on its line"};
  std::string letters;
  for (const OperationTraits& traits : kOperationTraits) {
    if (traits.letter != '\0') letters.append(letters.empty() ? "" : ", ").push_back(traits.letter);
  }
  throw BadInput{excerpt(word) + " is not an operation; those are " + letters + " and F"};
}

bool has(std::string_view text, char byte) { return text.find(byte) != std::string_view::npos; }

bool is_punctuation(char byte) { return byte == ',' || byte == ';' || byte == '|'; }

// An insertion whose fields are separated by another mark.
bool may_have_decimal_comma(std::string_view line) {
  return is_one_of(line.substr(0, 2), {"a;", "a|"});
}

// The end of a name that needs no second look: printable ASCII with no quote in it.
const char* plain_name_end(const char* at) {
  while (*at > '"' && *at < '\x7F') ++at;
  return at;
}

std::string example_of_insertion(const WorkloadDialect& dialect) {
  return std::string("A 1 2") + (dialect.weighted ? " 0.5" : "") +
         (dialect.features.typed ? " type=road" : "") + (dialect.features.keyed ? " key=17" : "");
}

}  // namespace

void WorkloadParser::parse(std::string_view text, const WorkloadDialect& dialect) {
  dialect_ = &dialect;
  block_.operations.clear();
  block_.batch_ends.clear();
  block_.names.clear();
  block_.weights.clear();
  block_.lines.clear();
  block_.tags.clear();
  block_.tag_names.clear();
  block_.has_ignored_weights = false;
  block_.doubt.reset();
  lines_ = 0;
  problem_.reset();
  const std::size_t size = text.size();
  try {
    while (!text.empty()) {
      if (!dialect.table && !dialect.each_line_is_a_batch && !dialect.keeps_lines)
        parse_plain_lines(text);
      if (text.empty()) break;
      ++lines_;
      parse_line(take_line(text));
      if (dialect.each_line_is_a_batch) end_batch();
    }
  } catch (const BadInput& problem) {
    problem_ = problem;
  }
  bytes_ = size - text.size();
}

inline void WorkloadParser::keep(RawOperation operation, Cost weight, RawTag tag) {
  if (dialect_->features.tagged()) block_.tags.push_back(tag);
  if (dialect_->weighted) {
    const bool asks_cost = operation.kind == OperationKind::distance && !dialect_->counts_hops;
    if (asks_cost) operation.kind = OperationKind::cost;
    block_.weights.push_back(weight);
  }
  block_.operations.push_back(operation);
}

// For the next: " type=road key=17", as far as the database has those. Returns where that ends, or
// null if an insertion lacks one.
inline const char* WorkloadParser::read_plain_tag(const char* at, char delimiter,
                                                  OperationKind kind, RawTag& tag) {
  const auto read = [&](std::string_view prefix, RawId& id) {
    // The comparison stops at the line's end, at the latest.
    if (*at != delimiter ||
        std::mismatch(prefix.begin(), prefix.end(), at + 1).first != prefix.end())
      return !adds_edge(kind);
    const char* begin = at + 1 + prefix.size();
    at = plain_name_end(begin);
    if (at == begin || at - begin > kLongestPlainName || is_punctuation(at[-1])) return false;
    id = block_.tag_names.add({begin, at});
    return true;
  };
  const storage::Features features = dialect_->features;
  const bool is_plain =
      (!features.typed || read("type=", tag.type)) && (!features.keyed || read("key=", tag.key));
  return is_plain ? at : nullptr;
}

// The fast path, for lines such as "Q 1 2". It stops at the first that is anything else.
void WorkloadParser::parse_plain_lines(std::string_view& text) {
  const auto read_id = [&](const char* at, RawId& id) -> const char* {
    if (!dialect_->named) return read_digits(at, id);
    const char* name_end = plain_name_end(at);
    if (name_end == at || name_end - at > kLongestPlainName || is_punctuation(*at) ||
        is_punctuation(name_end[-1])) {
      return nullptr;
    }
    id = block_.names.add({at, name_end});
    return name_end;
  };
  const char* line = text.data();
  const char* const end = line + text.size();
  const std::size_t before = block_.operations.size();
  while (line != end) {
    const std::uint8_t kind = kind_of_byte(line[0]);
    if (kind == kNoKind || !is_blank(line[1])) break;
    RawOperation operation{0, 0, static_cast<OperationKind>(kind)};
    const char* at = read_id(line + 2, operation.from);
    if (at == nullptr || *at != line[1]) break;
    at = read_id(at + 1, operation.to);
    std::uint64_t weight = 0;
    if (at != nullptr && dialect_->weighted && adds_edge(operation.kind)) {
      at = *at == line[1] ? read_digits(at + 1, weight) : nullptr;
    }
    RawTag tag;
    if (at != nullptr && dialect_->features.tagged() && !is_query(operation.kind))
      at = read_plain_tag(at, line[1], operation.kind, tag);
    if (at == nullptr || !is_line_end(*at)) break;
    keep(operation, static_cast<Cost>(weight), tag);
    line = after_line_end(at, end);
  }
  lines_ += block_.operations.size() - before;
  text = {line, end};
}

void WorkloadParser::split(std::string_view line, char delimiter, std::size_t ids_end) {
  // The line end follows in memory.
  if (row_.split({line.data(), line.size() + 1}, delimiter, ids_end) == Row::Outcome::open_quote) {
    throw BadInput{"a quote is opened and not closed on its line"};
  }
}

char WorkloadParser::delimiter_of(std::string_view line) const {
  line = trim(line);
  if (dialect_->named && has(line, '\t') && !line.substr(1).starts_with(" \"")) {
    if (kind_of_byte(line[0]) == kNoKind || line[1] != ' ') return '\t';
    if ((line[0] == 'Q' || line[0] == 'q') && cells_of(line, kBlanks).size() == 3) return kBlanks;
    throw BadInput{
        "it is unclear whether the first letter is an operation or part of a name; "
        "separate all fields by tabs, or quote the names"};
  }
  if (line.find_first_of(kPunctuation) == std::string_view::npos) return kBlanks;
  if (dialect_->weighted && may_have_decimal_comma(line)) return line[1];
  const Cells words = cells_of(line, kBlanks);
  for (const char delimiter : kPunctuation) {
    if (!has(line, delimiter)) continue;
    const Cells cells = cells_of(line, delimiter);
    if (cells.empty()) continue;
    const bool starts_well = is_operation(cells[0]) || ends_batch(cells[0]);
    if (starts_well || (!dialect_->named && is_number(cells[0]))) return delimiter;
    if (cells.size() < 2 || (words.size() >= 3 && is_operation(words[0]))) continue;
    if (words.size() != 2 || words[0].ends_with(delimiter) || line.starts_with('"'))
      return delimiter;
    const auto are_nodes = [&](const Cells& ids) {
      return ids.size() == 2 && std::ranges::all_of(ids, dialect_->is_node);
    };
    if (!dialect_->named || are_nodes(words)) continue;
    if (are_nodes(cells)) return delimiter;
    throw BadInput{
        "it is unclear what separates the two names; start the line with Q, or quote them"};
  }
  return kBlanks;
}

bool WorkloadParser::starts_with_operation() const {
  const std::string_view first = row_.text(0);
  if (!dialect_->named) return !is_number(first);
  if (row_.size() > 2 && !row_[2].starts_remark()) return true;
  if (row_.size() > 2) return is_operation(first);
  return !row_[0].quoted && is_operation(first) && first[0] <= 'Z' && !dialect_->is_node(first);
}

// Weights, times and remarks may follow. A word there is more likely part of a name.
void WorkloadParser::check_extras(OperationKind kind, std::size_t first, char delimiter) const {
  if (row_.size() <= first || row_[first].starts_remark()) return;
  const std::string_view extra = row_.text(first);
  // Were it passed over, a deletion would take more edges than was meant.
  if (dialect_->features.tagged() && kind == OperationKind::remove_edge && !extra.empty()) {
    throw BadInput{"unexpected " + excerpt(extra) +
                   " after the two ids; a type or key is written type=road or key=17"};
  }
  const bool may_end_name =
      dialect_->named && delimiter == kBlanks && !row_[first - 1].quoted && !is_fractional(extra);
  if (extra.empty() || (has("0123456789+-.", extra[0]) && !may_end_name)) return;
  throw BadInput{"unexpected " + excerpt(extra) + " after the two ids" +
                 (dialect_->named ? "; put names with spaces in quotes, or use tabs" : "")};
}

Cost WorkloadParser::weight_after_ids(std::size_t place, char delimiter) {
  if (row_.size() <= place || row_[place].starts_remark()) {
    throw BadInput{"this database is weighted, so A needs a weight, as in `" +
                   example_of_insertion(*dialect_) + "`"};
  }
  const Cost weight = read_weight(row_.text(place));
  // What follows could be the rest of the weight, or show that a name has a space in it.
  const bool must_end =
      delimiter == ',' ||
      (delimiter == kBlanks &&
       (dialect_->named || may_be_one_number(row_.text(place), row_.text(place + 1))));
  if (must_end && row_.size() > place + 1 && !row_[place + 1].starts_remark()) {
    throw BadInput{"unexpected " + excerpt(row_.text(place + 1)) +
                   " after the weight; put a name or a weight that holds the delimiter in quotes"};
  }
  note_marks(row_.text(place), delimiter);
  return weight;
}

void WorkloadParser::note_marks(std::string_view weight, char delimiter) {
  WeightMarks marks;
  marks.note(weight, delimiter);
  if (!block_.doubt) block_.doubt = marks.doubt();
}

Cost WorkloadParser::weight_in_column(const WorkloadTable& table) {
  const Cost weight = read_weight(row_.text(table.weight));
  refuse_cut_weight(row_, table.weight, table.width, table.delimiter);
  note_marks(row_.text(table.weight), table.delimiter);
  return weight;
}

// Reads fields such as type=road, from the first after `first` that has that form, and takes them
// off the row. Without types and keys, other such fields stay, and may be ignored.
storage::TagText WorkloadParser::take_named_fields(std::size_t first) {
  storage::TagText tag;
  std::size_t cut = row_.size();
  for (std::size_t index = first; index < row_.size() && !row_[index].starts_remark(); ++index) {
    const std::string_view field = row_.text(index);
    const std::string_view name = field.substr(0, field.find('='));
    if (name == field || (name != "type" && name != "key")) {
      if (field.empty() || (cut > index && (name == field || !dialect_->features.tagged())))
        continue;
      throw BadInput{
          name == field
              ? "unexpected " + excerpt(field) +
                    R"(; a weight comes first, and a type or key with a space is written type="a b")"
              : "unknown field " + excerpt(field) + "; a change may have type= and key="};
    }
    std::string_view& value = name == "type" ? tag.type : tag.key;
    if (!value.empty()) throw BadInput{"the " + std::string(name) + " is given twice"};
    value = field.substr(name.size() + 1);
    if (!row_[index].quoted) value = row_.unquote(value);
    if (value.empty()) throw BadInput{"the " + std::string(name) + " is empty"};
    cut = std::min(cut, index);
  }
  row_.cut_at(cut);
  return tag;
}

void WorkloadParser::parse_line(std::string_view line) {
  if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
  const std::string_view content = trim(line);
  const bool is_comment =
      content.starts_with('#') ||
      (content.starts_with('%') && !(dialect_->named && starts_with_url_escape(content)));
  if (is_comment || content == "\x1A" ||
      content.find_first_not_of(",;| \t") == std::string_view::npos)
    return;
  if (ends_batch(trim(content.substr(0, content.find(" #"))))) return end_batch();
  if (dialect_->table) return parse_table_row(line, *dialect_->table);

  const char delimiter = delimiter_of(line);
  split(line.substr(content.data() - line.data()), delimiter, 2);
  if (row_.size() == 0) return;
  if (row_.size() == 1 && ends_batch(row_.text(0))) return end_batch();
  const std::size_t first = starts_with_operation() ? 1 : 0;
  const OperationKind kind = first == 1 ? kind_of(row_.text(0)) : OperationKind::distance;
  const storage::TagText tag = take_named_fields(first + 2);
  const bool needs_weight = dialect_->weighted && adds_edge(kind);
  if (!needs_weight) check_extras(kind, first + 2, delimiter);
  if (adds_edge(kind) && !needs_weight && looks_like_weight(row_.text(first + 2)))
    block_.has_ignored_weights = true;
  const std::string_view from = row_.text(first);
  if (dialect_->named && delimiter == kBlanks && !from.empty() && is_punctuation(from.back()) &&
      !row_[first].quoted && !dialect_->is_node(from)) {
    throw BadInput{"the name " + excerpt(from) +
                   " ends in a delimiter; if that is meant, quote it"};
  }
  add(kind, row_.text(first), row_.text(first + 1),
      needs_weight && row_.size() > first + 1 ? weight_after_ids(first + 2, delimiter) : 0, tag);
}

void WorkloadParser::parse_table_row(std::string_view line, const WorkloadTable& table) {
  split(line, table.delimiter, std::max(table.ids.source, table.ids.target) + 1);
  if (row_.size() == 0) return;
  const std::string_view word = table.operation ? row_.text(*table.operation) : "Q";
  if (ends_batch(word)) return end_batch();
  const OperationKind kind = kind_of(word);
  const bool needs_weight = dialect_->weighted && adds_edge(kind);
  if (adds_edge(kind) && !needs_weight && looks_like_weight(row_.text(table.weight)))
    block_.has_ignored_weights = true;
  const Cost weight = needs_weight ? weight_in_column(table) : 0;
  const auto field = [&](std::optional<std::size_t> column) {
    return column && !is_query(kind) ? row_.text(*column) : std::string_view();
  };
  add(kind, row_.text(table.ids.source), row_.text(table.ids.target), weight,
      {field(table.type), field(table.key)});
}

void WorkloadParser::add(OperationKind kind, std::string_view from, std::string_view to,
                         Cost weight, storage::TagText tag) {
  if (from.empty() || to.empty()) throw BadInput{"expected two node ids, as in `Q 1 2`"};
  const auto read_id = [&](std::string_view text) {
    return dialect_->named ? block_.names.add(names_.decode(text))
                           : read_integer(text, ", and this database has integer ids");
  };
  if (std::optional<std::string> flaw = flaw_of_tag(kind, tag, dialect_->features)) {
    const bool lacks_field = !dialect_->table && flaw->ends_with("needs one");
    throw BadInput{lacks_field ? *flaw + ", as in `" + example_of_insertion(*dialect_) + "`"
                               : *flaw};
  }
  const auto read_name = [&](std::string_view text) {
    return text.empty() ? 0 : block_.tag_names.add(names_.decode(text));
  };
  const RawId source = read_id(from);
  keep({source, read_id(to), kind}, weight, {read_name(tag.type), read_name(tag.key)});
  if (dialect_->keeps_lines) block_.lines.push_back(lines_);
}

}  // namespace gspdb::io
