#include "db/load/table_feed.hpp"

#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/load/roles/shapes.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kMostSampledColumns = 1000;

// Whether the names alone say which two columns are the ends, or say nothing at all.
bool settles_ends(const Cells& header, IdColumns ends) {
  return header.empty() || find_id_columns(header) || stem_of_numbering(header) ||
         is_thing_name(stem_of_twins(header[ends.source], header[ends.target]).value_or(""));
}

void doubt_two_rows(std::size_t width, const Source& source) {
  constexpr const char* kDoubt =
      "it may be a row of sources and a row of targets; if so, pass them as two columns, and if "
      "not, pass " OPTION("--source-column 1") " " OPTION("--target-column 2");
  if (width > 3) throw BadInput{kDoubt};
  if (width == 3) source.warn(kDoubt);
}

}  // namespace

TableFeed TableFeed::of_graph(const Source& source) {
  if (source.keeps_types() || source.keeps_keys())
    throw BadInput{source.keeps_types() ? "this format has no types" : "this format has no keys"};
  Cells header{"source", "target"};
  if (source.keeps_weights()) header.emplace_back("weight");
  const std::size_t width = header.size();
  return {source, std::move(header), width, Ends::of_graph};
}

std::vector<std::size_t> TableFeed::first_columns() const {
  std::vector<std::size_t> columns(std::min(width_, kMostSampledColumns));
  std::iota(columns.begin(), columns.end(), 0);
  const ReadOptions& options = source_.options();
  const auto add = [&](const std::string& told) {
    const std::size_t column = find_told_column(header_, told).value_or(0);
    if (column >= kMostSampledColumns && column < width_) columns.push_back(column);
  };
  add(options.source_column);
  add(options.target_column);
  std::ranges::for_each(source_.told_columns(), add);
  return columns;
}

void TableFeed::assign_roles(const Batch& sample) {
  constexpr std::size_t kLongestCell = 200;
  std::vector<SampleRow> rows;
  for (std::size_t row = 0; row < std::min(sample.rows(), kSampleRows); ++row) {
    Cells& cells = rows.emplace_back(SampleRow{row}).cells;
    for (std::size_t column = 0; column < std::min(width_, kMostSampledColumns); ++column)
      cells.push_back(sample.at(column, row).spelling().substr(0, kLongestCell));
  }
  // Without rows, no option can be wrong, and so an empty graph needs no attributes.
  if (rows.empty() && ends_ == Ends::of_graph) header_.clear();
  const bool is_judged =
      (ends_ == Ends::likely_first || ends_ == Ends::anywhere) && !source_.is_told_ends();
  if (is_judged && !source_.options().format && !find_id_columns(header_)) refuse_matrix(rows);
  if (is_judged && header_.empty() && rows.size() == 2 && !source_.keeps_times())
    doubt_two_rows(width_, source_);
  Roles roles = choose_roles({.header = header_, .rows = rows, .ends = ends_}, source_);
  wanted_ = roles.read_columns();
  if (const std::size_t last = std::ranges::max(wanted_); last >= width_ && !rows.empty()) {
    throw BadInput{
        last == roles.weight && roles.is_weight_guessed
            ? "it has no weights, as no column follows the two ids"
            : fmt::format("it has only {} column(s), and column {} is needed", width_, last + 1)};
  }
  source_.report().ignored_columns |= width_ > roles.used_columns().size();
  if (is_judged && ends_ == Ends::anywhere && !rows.empty() && !settles_ends(header_, roles.ends))
    ends_of_id_.emplace();
  reader_.emplace(source_, std::move(roles), '\0');
}

void TableFeed::take(Batch& batch) {
  if (!reader_) assign_roles(batch);
  if (ends_of_id_) look_for_shared_id(batch);
  reader_->read(batch);
  batch.clear();
}

// The order of named columns means little, so their names or their values must tell.
void TableFeed::look_for_shared_id(const Batch& batch) {
  constexpr std::uint64_t kTellingRows = 100'000;
  const IdColumns ends = reader_->roles().ends;
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    if (batch.place(row) > kTellingRows) require_shared_id();
    for (const auto& [column, bit] : {std::pair(ends.source, 1U), {ends.target, 2U}}) {
      const std::uint64_t hash = hash_id(batch.at(column, row).spelling()) >> 1U;
      if (((*ends_of_id_)[hash] |= bit) == 3) return ends_of_id_.reset();
    }
  }
}

void TableFeed::require_shared_id() const {
  if (!ends_of_id_) return;
  throw BadInput{fmt::format(
      "it is unclear which columns hold the ends of the edges, as they share no ids; name them "
      "with " OPTION("--source-column") " and " OPTION("--target-column") ", out of {}",
      excerpt(fmt::format("{}", fmt::join(header_, ", ")), 200))};
}

void TableFeed::add_node(const Value& id) {
  if (!reader_ || own_batch_->rows() != 0) take(*own_batch_);
  reader_->add_node(id);
}

void TableFeed::add_numbered_nodes(std::uint64_t count) {
  if (!source_.keeps_isolated()) return;
  check_node_count(count);
  for (std::uint64_t node = 1; node <= count; ++node) add_node(Value::of(node));
}

void TableFeed::finish() {
  if (!reader_ || own_batch_->rows() != 0) take(*own_batch_);
  require_shared_id();
  reader_->finish();
}

void warn_of_isolated(const Source& source, std::uint64_t count) {
  if (count == 0 || source.keeps_isolated()) return;
  source.warn(fmt::format(
      "{} node(s) have no edge, and were left out; " OPTION("--keep-isolated") " stores them",
      count));
}

}  // namespace gspdb::io
