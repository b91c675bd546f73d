#include "db/io/workload_reader.hpp"

#include <algorithm>

#include "db/io/delimiter.hpp"
#include "db/io/foreign.hpp"
#include "db/io/header_candidate.hpp"
#include "db/support/operations.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kParsedTogether = std::size_t{8} << 10;

bool is_operation_letter(std::string_view word) { return is_operation(word) || ends_batch(word); }

// A header of unknown names is one that leaves an index column unnamed, or has only words where the
// ids are integers. The latter needs punctuation or quotes, to be told from a bad line.
std::optional<IdColumns> id_columns_by_position(const HeaderCandidate& header, const Cells& row,
                                                bool named, bool is_punctuated) {
  if (row.size() != header.names().size()) return std::nullopt;
  const bool has_index = header.has_unnamed_index();
  std::size_t first = has_index ? 1 : 0;
  if (first + 2 < row.size() && is_operation_letter(row[first])) ++first;
  const bool is_header = has_index ? named || header.is_over_ids(first)
                                   : !named && is_punctuated && header.is_words_over_ids(first);
  return is_header ? std::optional(IdColumns{first, first + 1}) : std::nullopt;
}

// Were a column of operations overlooked, changes would be taken for queries.
std::optional<std::size_t> operation_column(const Cells& header, const Cells& row, IdColumns ids) {
  for (std::size_t column = 0; column < header.size(); ++column) {
    const std::string name = lower_case(header[column]);
    const bool has_letter = column < row.size() && is_operation_letter(row[column]);
    if (column != ids.source && column != ids.target &&
        (has_letter || name == "op" || name == "operation")) {
      return column;
    }
  }
  // The first row has not arrived yet.
  if (row.empty() && std::min(ids.source, ids.target) == 1 && !is_index_name(header[0])) return 0;
  return std::nullopt;
}

std::optional<WorkloadTable> table_named_by(std::string_view line, std::string_view rest,
                                            const WorkloadDialect& dialect) {
  const std::string_view next_line = rest.empty() ? rest : take_line(rest);
  for (const char delimiter : kDelimiters) {
    const SampleRow row = SampleRow::of(0, line, delimiter);
    const std::size_t width = row.cells.size();
    if (width < 2 || (is_operation_letter(row[0]) && (dialect.named || width > 2))) continue;
    const SampleRow next = SampleRow::of(1, next_line, delimiter);
    const HeaderCandidate header(row, {&next, 1}, Lookahead::next_row);
    const Cells& names = header.names();
    const bool is_punctuated = row.starts_quoted || (delimiter != kBlanks && delimiter != '\t');
    std::optional<IdColumns> ids = find_id_columns(names);
    if (!ids) ids = id_columns_by_position(header, next.cells, dialect.named, is_punctuated);
    if (!ids || (dialect.named && dialect.is_node(names[ids->source]) &&
                 dialect.is_node(names[ids->target]))) {
      continue;
    }
    const std::optional<std::size_t> operation = operation_column(names, next.cells, *ids);
    const std::vector<std::size_t> weights = columns_named_as_weights(names, *ids);
    std::size_t after_ids = std::max(ids->source, ids->target) + 1;
    const auto type = dialect.features.typed ? column_named_as_types(names) : std::nullopt;
    const auto key = dialect.features.keyed ? column_named(names, "key") : std::nullopt;
    while (after_ids == operation || after_ids == type || after_ids == key) ++after_ids;
    return WorkloadTable{delimiter,    *ids, operation, weights.empty() ? after_ids : weights[0],
                         names.size(), type, key};
  }
  return std::nullopt;
}

bool could_be_title(std::string_view line, bool named) {
  const Cells words = cells_of(line.substr(0, line.find_first_of(",;|")), kBlanks);
  return words.empty() ||
         (!is_operation_letter(words[0]) && (named ? words.size() != 2 : !is_number(words[0])));
}

// Leaves only those names in the pool that two members of the items refer to.
template <class Item>
void keep_used(NamePool& names, Buffer<Item>& items, RawId Item::*first, RawId Item::*second) {
  NamePool kept;
  for (Item& item : items) {
    item.*first = kept.add(names[item.*first]);
    item.*second = kept.add(names[item.*second]);
  }
  names.clear();
  names.append(kept);
}

}  // namespace

WorkloadReader::WorkloadReader(TextSource& text, WorkloadDialect dialect, Team& team)
    : text_(text), dialect_(std::move(dialect)), team_(team) {
  dialect_.each_line_is_a_batch = text.info().is_terminal;
}

// Consumes a line STATIC or DYNAMIC, and a header with its title. Looks only at what has arrived.
void WorkloadReader::read_preamble() {
  try {
    if (!dialect_.each_line_is_a_batch) refuse_text_format(text_.lines());
  } catch (const BadInput& problem) {
    can_go_on_ = false;
    throw text_.error(0, problem);
  }
  std::string_view rest = text_.lines();
  std::size_t title_lines = 0;
  for (std::uint64_t lines = 1; !rest.empty() && title_lines < kMostTitleRows; ++lines) {
    const std::string_view line = take_line(rest);
    const std::string_view content = trim(line);
    const bool is_filler = content.empty() || content.starts_with('#') ||
                           content.starts_with("sep=") ||
                           (content.starts_with('%') && !starts_with_url_escape(content)) ||
                           is_workload_kind_line(content);
    if (!is_filler && !dialect_.each_line_is_a_batch)
      dialect_.table = table_named_by(line, rest, dialect_);
    if (dialect_.table || (is_filler && title_lines == 0)) {
      text_.consume(text_.lines().size() - rest.size(), std::exchange(lines, 0));
      if (dialect_.table) break;
    } else if (!is_filler) {
      ++title_lines;
      if (!could_be_title(line, dialect_.named)) break;
    }
  }
  in_preamble_ = title_lines == 0 && !dialect_.table;
}

void WorkloadReader::drop_returned_batches() {
  const std::size_t returned = block_.batch_ends.empty() ? 0 : block_.batch_ends.back();
  if (returned == 0) return;
  const auto drop_from = [&](auto& items) {
    items.resize(std::copy(items.begin() + returned, items.end(), items.begin()) - items.begin());
  };
  drop_from(block_.operations);
  if (dialect_.weighted) drop_from(block_.weights);
  if (dialect_.keeps_lines) drop_from(block_.lines);
  if (dialect_.features.tagged()) drop_from(block_.tags);
  block_.batch_ends.clear();
  if (dialect_.named)
    keep_used(block_.names, block_.operations, &RawOperation::from, &RawOperation::to);
  keep_used(block_.tag_names, block_.tags, &RawTag::type, &RawTag::key);
}

void WorkloadReader::resize_block(std::size_t operations) {
  block_.operations.resize(operations);
  if (dialect_.weighted) block_.weights.resize(operations);
  if (dialect_.keeps_lines) block_.lines.resize(operations);
  if (dialect_.features.tagged()) block_.tags.resize(operations);
}

void WorkloadReader::end_batch() {
  const std::size_t begin = block_.batch_ends.empty() ? 0 : block_.batch_ends.back();
  if (std::exchange(in_bad_batch_, false)) resize_block(begin);
  if (block_.operations.size() > begin) block_.batch_ends.push_back(block_.operations.size());
}

// Takes in all of a piece but its operations, for which it makes room.
WorkloadReader::Placement WorkloadReader::place(const OperationBlock& piece) {
  block_.has_ignored_weights |= piece.has_ignored_weights;
  if (!block_.doubt) block_.doubt = piece.doubt;
  std::size_t skipped = 0;
  if (in_bad_batch_) {
    skipped = piece.batch_ends.empty() ? piece.operations.size() : piece.batch_ends.front();
    if (!piece.batch_ends.empty()) end_batch();
  }
  const std::size_t start = block_.operations.size();
  for (const std::size_t end : piece.batch_ends) {
    resize_block(start + end - skipped);
    end_batch();
  }
  resize_block(start + piece.operations.size() - skipped);
  return {skipped, start, block_.names.append(piece.names),
          block_.tag_names.append(piece.tag_names), text_.line_number() - 1};
}

void WorkloadReader::copy_operations(const OperationBlock& piece, const Placement& placement) {
  std::size_t place = placement.start;
  for (std::size_t index = placement.skipped; index < piece.operations.size(); ++index, ++place) {
    const auto [from, to, kind] = piece.operations[index];
    block_.operations[place] = {from + placement.id_shift, to + placement.id_shift, kind};
    if (dialect_.weighted) block_.weights[place] = piece.weights[index];
    if (dialect_.keeps_lines) block_.lines[place] = placement.lines_before + piece.lines[index];
    if (!dialect_.features.tagged()) continue;
    const auto [type, key] = piece.tags[index];
    block_.tags[place] = {type + placement.tag_shift, key + placement.tag_shift};
  }
}

void WorkloadReader::parse_lines() {
  std::vector<std::string_view> pieces;
  for (std::string_view rest = text_.lines(); !rest.empty();) {
    const char* begin = rest.data();
    rest.remove_prefix(std::min(kParsedTogether, rest.size() - 1));
    take_line(rest);
    pieces.emplace_back(begin, rest.data());
  }
  if (parsers_.size() < pieces.size()) parsers_.resize(pieces.size());
  team_.run(pieces.size(),
            [&](std::size_t piece, unsigned) { parsers_[piece].parse(pieces[piece], dialect_); });
  std::vector<Placement> placements;
  for (const WorkloadParser& parser : std::span(parsers_).first(pieces.size())) {
    placements.push_back(place(parser.block()));
    text_.consume(parser.bytes(), parser.lines());
    if (!parser.problem()) continue;
    bad_line_ = text_.error(text_.line_number() - 1, *parser.problem());
    in_bad_batch_ = !dialect_.each_line_is_a_batch;
    break;
  }
  team_.run(placements.size(), [&](std::size_t piece, unsigned) {
    copy_operations(parsers_[piece].block(), placements[piece]);
  });
}

bool WorkloadReader::read_more() {
  can_go_on_ = false;  // Stays so if reading fails.
  if (reading_) {
    reading_->finish();
    reading_.reset();
  } else {
    has_more_ = text_.read_more();
  }
  can_go_on_ = true;
  return has_more_;
}

void WorkloadReader::read_ahead() {
  const bool may_wait = text_.info().size == 0;
  if (may_wait || bad_line_ || !text_.lines().empty()) return;
  reading_.emplace(team_, [this] { has_more_ = text_.read_more(); });
}

const OperationBlock* WorkloadReader::next() {
  drop_returned_batches();
  while (block_.batch_ends.empty()) {
    if (bad_line_) throw *std::exchange(bad_line_, std::nullopt);
    if ((reading_ || text_.lines().empty()) && !read_more()) {
      end_batch();
      return block_.batch_ends.empty() ? nullptr : &block_;
    }
    if (in_preamble_) read_preamble();
    parse_lines();
    if (dialect_.each_line_is_a_batch && !bad_line_) break;
  }
  read_ahead();
  return &block_;
}

}  // namespace gspdb::io
