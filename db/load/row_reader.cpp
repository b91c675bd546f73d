#include "db/load/row_reader.hpp"

#include <fmt/format.h>

#include "db/io/weight_text.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

bool is_missing_time(const Value& time) {
  return time.type == Value::Type::missing ||
         (time.is_text() &&
          (time.text.empty() || marks_missing_value(time.text) || time.text == "NaT"));
}

// Databases write "never" as infinity, as zeros, or as the last day of the year 9999.
bool is_never(const Value& end) {
  if (is_missing_time(end)) return true;
  return end.type != Value::Type::time &&
         is_one_of(end.spelling(), {"inf", "infinity", "99991231", "99991231235959", "253402300799",
                                    "present", "current", "0000-00-00", "0000-00-00 00:00:00"});
}

[[noreturn]] void refuse_type(const Value& value, std::size_t column, const char* wanted) {
  throw BadInput{fmt::format(
      "in column {}, {} is no {}; convert it to a number", column + 1,
      value.type == Value::Type::opaque ? printable(value.text) : excerpt(value.spelling()),
      wanted)};
}

}  // namespace

RowReader::RowReader(const Source& source, Roles roles, char delimiter)
    : source_(source), sink_(source.sink()), roles_(std::move(roles)), delimiter_(delimiter) {
  FileReport& report = source.report();
  report.columns = roles_.describe();
  report.used_columns = roles_.used_columns();
  for (std::size_t& column : report.used_columns) ++column;
}

void RowReader::read(Batch& batch) {
  rows_ += batch.rows();
  if (read_plain(batch)) return;
  std::size_t row = 0;
  try {
    for (; row < batch.rows(); ++row) read_row(batch, row);
  } catch (const BadInput& problem) {
    throw source_.origin().error(batch.place(row), problem);
  }
}

bool RowReader::has_every_role() const {
  return source_.keeps_weights() == roles_.weight.has_value() &&
         source_.keeps_times() == roles_.time.has_value() &&
         source_.keeps_types() == roles_.type.has_value() &&
         source_.keeps_keys() == roles_.key.has_value();
}

// The fast path, for a batch in which each row is one edge between integers, and every weight and
// time is an integer too.
bool RowReader::read_plain(Batch& batch) {
  const bool has_more_times = roles_.end || (roles_.time && roles_.time->clock);
  if (has_meaning_ || has_more_times || sink_.kind() != IdKind::integer || !batch.runs_forward())
    return false;
  const auto integers = [&](std::size_t column) {
    return batch.column(column).integers(batch.rows());
  };
  const auto sources = integers(roles_.ends.source);
  const auto targets = integers(roles_.ends.target);
  const auto weights = roles_.weight ? integers(*roles_.weight) : sources;
  const auto times = roles_.time ? integers(roles_.time->column) : sources;
  if (sources.empty() || targets.empty() || weights.empty() || times.empty()) return false;
  if (!has_every_role() || roles_.type || roles_.key) return false;
  if (roles_.time && std::ranges::max(times) > INT64_MAX) return false;
  if (!roles_.weight && !roles_.time) return sink_.add_edges(sources, targets), true;
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    if (roles_.time) {
      const Decimal time{static_cast<std::int64_t>(times[row])};
      sink_.announce_change(false, sink_.times().add(time, batch.place(row)));
    }
    if (roles_.weight) sink_.announce_weight(static_cast<Weight>(weights[row]));
    sink_.add_end(sources[row]);
    sink_.add_end(targets[row]);
  }
  return true;
}

void RowReader::read_row(const Batch& batch, std::size_t row) {
  const Value source = batch.at(roles_.ends.source, row);
  const Value target = batch.at(roles_.ends.target, row);
  if (skips_missing_ && (ids_.is_missing(source) || ids_.is_missing(target)))
    return sink_.count_skipped();
  if (source.is_empty() || target.is_empty()) refuse_missing_end(batch, row);
  // Only comments came before, more of them than the sample holds.
  if (!has_every_role())
    throw BadInput{
        "the first row comes too late to find the columns of weights, times, types and keys"};
  Facts facts{.place = batch.place(row)};
  const Way way = has_meaning_ ? meaning_.way_of(batch, row) : batch.way(row);
  two_way_rows_ += way == Way::both ? 1 : 0;
  if (way == Way::neither) return;
  if (roles_.type || roles_.key) {
    facts.tag = tags_.read(batch, row);
    if (!facts.tag) return sink_.count_skipped();
  }
  if (roles_.time) {
    const std::optional<std::int64_t> time = read_times(batch, row);
    if (!time) return sink_.count_skipped();
    facts.time = *time;
  }
  if (roles_.meaning.changes) {
    facts.removes = meaning_.removes(batch, row);
    if (!roles_.time) facts.time = meaning_.order_of(batch, row);
  }
  add_edges(batch, row, way, facts);
}

void RowReader::refuse_missing_end(const Batch& batch, std::size_t row) const {
  const char* end = batch.at(roles_.ends.source, row).is_empty() ? "source" : "target";
  if (source_.origin().is_file)
    throw BadInput{
        fmt::format("the {} is missing; " OPTION("--skip-missing") " leaves such edges out", end)};
  throw source_.origin().error(0,
                               {fmt::format("the {}s have a missing value at position {}; " OPTION(
                                                "--skip-missing") " leaves such edges out",
                                            end, batch.place(row) - 1),
                                ErrorCode::invalid_argument});
}

// It is valid until the next call.
Value RowReader::time_in(const Batch& batch, const TimeRole& role, std::size_t row) {
  const Value time = batch.at(role.column, row);
  if (time.type == Value::Type::opaque || time.type == Value::Type::truth)
    refuse_type(time, role.column, "time");
  if (!role.clock || is_missing_time(time) || is_missing_time(batch.at(*role.clock, row)))
    return time;
  joined_time_ = time.spelling();
  if (joined_time_.find(':') != std::string::npos) return time;
  joined_time_.append(" ").append(batch.at(*role.clock, row).spelling());
  return Value::of(std::string_view(joined_time_));
}

// Gives nothing if the row is to be left out.
std::optional<std::int64_t> RowReader::read_times(const Batch& batch, std::size_t row) {
  const Value start = time_in(batch, *roles_.time, row);
  if (is_missing_time(start)) {
    if (skips_missing_) return std::nullopt;
    throw BadInput{
        fmt::format("the time in {} is missing; " OPTION("--skip-missing") " leaves such rows out",
                    describe_column(roles_.header, roles_.time->column))};
  }
  const auto add = [&](const Value& time, const TimeRole& role) {
    try {
      return sink_.times().add(time, batch.place(row));
    } catch (BadInput& problem) {
      problem.cause += "; it is in " + describe_column(roles_.header, role.column);
      throw;
    }
  };
  const std::int64_t index = add(start, *roles_.time);
  if (roles_.end) {
    const Value end = time_in(batch, *roles_.end, row);
    add(is_never(end) ? Value::of(Time::max()) : end, *roles_.end);
  }
  return index;
}

// Gives nothing if the edge is to be left out.
std::optional<Weight> RowReader::weight_in(const Value& value, std::size_t column) {
  if (value.type == Value::Type::integer) return static_cast<Weight>(value.bits);
  if (value.is_real() && is_weight(value.real())) return std::fabs(value.real());  // -0 is 0.
  if (value.type == Value::Type::opaque || value.type == Value::Type::time)
    refuse_type(value, column, "weight");
  const std::string spelling = value.is_text() ? std::string() : value.spelling();
  const std::string_view text = value.is_text() ? trim(value.text) : spelling;
  if (skips_missing_ && marks_no_weight(text)) return sink_.count_skipped(), std::nullopt;
  return read_weight_text(text, column);
}

Weight RowReader::read_weight_text(std::string_view text, std::size_t column) try {
  const Weight weight = read_weight(text);
  marks_.note(text, delimiter_);
  return weight;
} catch (BadInput& problem) {
  if (marks_no_weight(text)) problem.cause += "; " OPTION("--skip-missing") " leaves such rows out";
  if (roles_.is_weight_guessed && !looks_like_weight(text)) {
    problem.cause +=
        fmt::format("; if {} has no weights, name theirs with " OPTION("--weight-column"),
                    describe_column(roles_.header, column));
  }
  throw;
}

void RowReader::add_edges(const Batch& batch, std::size_t row, Way way, const Facts& facts) {
  const Value source = batch.at(roles_.ends.source, row);
  const Value target = batch.at(roles_.ends.target, row);
  const auto weight_from = [&](std::optional<std::size_t> column) -> std::optional<Weight> {
    return !column || facts.removes ? 0 : weight_in(batch.at(*column, row), *column);
  };
  const bool claims_way_back = has_meaning_ && meaning_.watch(batch, row, way);
  const bool has_one_weight = roles_.reverse_weight == roles_.weight;
  const bool runs_back =
      way == Way::both && source != target && !(sink_.is_undirected() && has_one_weight);
  const std::optional<Weight> weight =
      way == Way::backward ? std::nullopt : weight_from(roles_.weight);
  // The way back of a street may have a row, and so a weight or a key, of its own.
  const bool may_have_own_row = runs_back && has_one_weight && (roles_.weight || facts.tag) &&
                                !roles_.meaning.changes && roles_.meaning.way &&
                                roles_.meaning.way->codes == WayCodes::is_one_way;
  if (weight) {
    if (claims_way_back) sink_.announce_way_back(EdgeSink::WayBack::claimed);
    if (may_have_own_row) sink_.announce_way_back(EdgeSink::WayBack::implied);
    add_edge(source, target, *weight, facts);
  }
  if (may_have_own_row || !(runs_back || way == Way::backward)) return;
  const std::optional<Weight> back =
      runs_back && has_one_weight ? weight : weight_from(roles_.reverse_weight);
  if (back) add_edge(target, source, *back, facts);
}

void RowReader::announce_tag(TagText tag) try {
  sink_.announce_tag(tag);
} catch (const Error& error) {
  throw BadInput{error.what(), error.code()};  // So that it gets the row's line.
}

void RowReader::add_edge(const Value& from, const Value& to, Weight weight, const Facts& facts) {
  if (facts.tag) announce_tag(*facts.tag);
  if (roles_.time || roles_.meaning.changes) sink_.announce_change(facts.removes, facts.time);
  if (roles_.weight) sink_.announce_weight(weight);
  ids_.add_end(from, facts.place);
  ids_.add_end(to, facts.place);
}

void RowReader::add_node(const Value& id) try {
  sink_.announce_nodes();
  ids_.add_end(id, 0);
} catch (const BadInput& problem) {
  throw source_.origin().error(0, problem);
}

void RowReader::finish() {
  sink_.flush();
  ids_.finish();
  tags_.finish();
  if (const std::optional<std::string> doubt = marks_.doubt()) source_.warn(*doubt);
  meaning_.finish();
  if (rows_ != 0 && two_way_rows_ == rows_) source_.report().undirected = true;
}

}  // namespace gspdb::io
