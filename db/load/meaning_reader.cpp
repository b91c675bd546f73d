#include "db/load/meaning_reader.hpp"

#include <fmt/format.h>
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

std::string code_at(const Batch& batch, std::size_t column, std::size_t row) {
  const Value value = batch.at(column, row);
  return std::string(value.type == Value::Type::opaque ? value.text : trim(value.spelling()));
}

// Whether the code is at odds with an edge that exists, and runs this way.
bool speaks_against(const Watch& watch, std::string_view code, Way way) {
  switch (watch.topic) {
    case Watch::Topic::direction:
      return way_in(code, watch.codes) != way &&
             (watch.codes != WayCodes::among_labels || way_in_plain_words(code)) &&
             !(way == Way::both && code == "none");  // As DOT has it.
    case Watch::Topic::removal:
      return may_speak_of_removal(code);
    case Watch::Topic::is_there:
      return truth_in(code) == false;
    case Watch::Topic::is_gone:
      return truth_in(code) == true;
    case Watch::Topic::end:
      break;
  }
  return !truth_in(code) && code.find_first_of("0123456789") != std::string_view::npos &&
         !code.starts_with("9999");
}

}  // namespace

MeaningReader::MeaningReader(const Source& source, const Roles& roles)
    : source_(source),
      header_(roles.header),
      meaning_(roles.meaning),
      watched_(meaning_.watched.size()) {
  order_.begin_source(source.origin());
}

void MeaningReader::refuse_code(std::size_t column, std::string_view code,
                                const char* known) const {
  throw BadInput{fmt::format("{} in {} is not understood; write {}, or pass " OPTION(
                                 "--format edge-list") " to take each row as one edge",
                             excerpt(code), describe_column(header_, column), known)};
}

// The sample may have had too few codes to show that F, T and N are those of a map of streets.
void MeaningReader::note_street_code(std::string_view code) {
  has_letter_of_truth_ = has_letter_of_truth_ || is_one_of(code, {"f", "t", "n"});
  has_street_code_ = has_street_code_ || is_one_of(code, {"ft", "tf", "b"});
  if (has_letter_of_truth_ && has_street_code_)
    refuse_code(meaning_.way->column, code, "only yes and no, or only FT, TF and B");
}

Way MeaningReader::stated_way(const Batch& batch, std::size_t row) {
  const auto& [column, codes, cost] = *meaning_.way;
  const std::string code = code_at(batch, column, row);
  has_way_codes_ = has_way_codes_ || !is_no_code(code);
  if (codes == WayCodes::is_one_way) note_street_code(code);
  const std::optional<Way> way = way_in(code, codes);
  if (!way) {
    refuse_code(column, code,
                codes == WayCodes::costs         ? "a number"
                : codes == WayCodes::words       ? "directed, undirected or backward"
                : codes == WayCodes::from_and_to ? "FT, TF, B or N"
                                                 : "yes or no");
  }
  const bool is_closed_ahead = cost && is_negative(code_at(batch, *cost, row)) == true;
  if (!is_closed_ahead) return *way;
  return way == Way::both ? Way::backward : Way::neither;
}

Way MeaningReader::way_of(const Batch& batch, std::size_t row) {
  if (meaning_.deleted) {
    const std::string code = code_at(batch, *meaning_.deleted, row);
    if (!is_no_code(code) && !truth_in(code)) refuse_code(*meaning_.deleted, code, "yes or no");
    if (truth_in(code) == true) return closed_.count(batch.place(row), code), Way::neither;
  }
  if (!meaning_.way) return batch.way(row);
  const Way way = stated_way(batch, row);
  if (way == Way::neither)
    closed_.count(batch.place(row), code_at(batch, meaning_.way->column, row));
  return way;
}

bool MeaningReader::removes(const Batch& batch, std::size_t row) const {
  const std::string code = code_at(batch, *meaning_.changes, row);
  if (is_no_code(code)) return false;
  std::optional<bool> removes = is_negative(code);
  if (!removes) removes = removal_in(code, true);
  if (!removes) refuse_code(*meaning_.changes, code, "add or remove");
  return *removes;
}

bool MeaningReader::watch(const Batch& batch, std::size_t row, Way way) {
  if (source_.sink().is_undirected()) way = Way::both;
  bool claims_way_back = false;
  for (std::size_t index = 0; index < watched_.size(); ++index) {
    const Watch& watch = meaning_.watched[index];
    const std::string code = code_at(batch, watch.column, row);
    if (is_no_code(code) || !speaks_against(watch, code, way)) continue;
    if (watch.topic == Watch::Topic::direction && way_in(code, watch.codes) == Way::both) {
      claims_way_back = true;
      claiming_column_ = watch.column;
    } else {
      watched_[index].count(batch.place(row), code);
    }
  }
  return claims_way_back;
}

std::int64_t MeaningReader::order_of(const Batch& batch, std::size_t row) try {
  if (!meaning_.order || !order_flaw_.empty()) return 0;
  return order_.add(batch.at(*meaning_.order, row), batch.place(row));
} catch (const BadInput& problem) {
  order_flaw_ =
      fmt::format("at {}, {}", source_.origin().describe(batch.place(row)), problem.cause);
  return 0;
}

void MeaningReader::settle_changes() {
  if (meaning_.order && order_flaw_.empty() && !order_.has_one_order())
    order_flaw_ = "its dates do not show whether the day or the month comes first";
  const bool has_order = meaning_.order && order_flaw_.empty();
  if (meaning_.order && !has_order) {
    source_.warn(fmt::format("its changes were applied in the order of the rows, and not of {}: {}",
                             describe_column(header_, *meaning_.order), order_flaw_));
  }
  const EdgeSink::Removals removals = source_.sink().settle_changes(has_order ? &order_ : nullptr);
  if (removals.edges != 0 && source_.appends()) {
    source_.warn("its removals apply to the edges of this load, and not to those stored before");
  } else if (removals.never_added != 0) {
    source_.warn(fmt::format(
        "it removes {} edge(s) that it never adds; if its rows are all edges, pass " OPTION(
            "--format edge-list"),
        removals.never_added));
  }
}

void MeaningReader::report_watched(const Watch& watch, const RowTally& tally) const {
  const std::string column = describe_column(header_, watch.column);
  if (watch.topic == Watch::Topic::direction) {
    source_.warn(tally, "may state another direction in " + column, "it was ignored");
  } else if (watch.topic != Watch::Topic::end) {
    source_.warn(tally, "may state in " + column + " that their edge is gone",
                 "they were loaded, so leave them out if it is");
  } else if (source_.keeps_times()) {
    source_.warn(tally, "may state an end in " + column,
                 fmt::format("it was ignored, and " OPTION(
                                 "--end-column {}") " removes each edge at its end",
                             watch.column + 1));
  } else {
    source_.warn(tally, "may state an end in " + column,
                 "they were loaded, and " OPTION("--time-column") " with " OPTION(
                     "--end-column") " removes each edge at its end");
  }
}

void MeaningReader::finish() {
  if (meaning_.changes && !source_.keeps_times()) settle_changes();
  source_.warn(closed_, "state that their edge is closed or deleted", "they were left out");
  if (meaning_.way && meaning_.way->codes == WayCodes::is_one_way && !has_way_codes_ &&
      !source_.sink().is_empty()) {
    source_.warn(describe_column(header_, meaning_.way->column) +
                 " is empty, so every street was taken to be two-way; " OPTION(
                     "--format edge-list") " takes each row as one edge");
  }
  for (std::size_t index = 0; index < watched_.size(); ++index)
    report_watched(meaning_.watched[index], watched_[index]);
  if (const std::size_t unmet = source_.sink().count_unmet_claims()) {
    source_.warn(
        fmt::format("{} says that {} edge(s) run both ways, and they were stored one way, as the "
                    "rest of it has them; " OPTION("--undirected") " stores every edge both ways",
                    describe_column(header_, claiming_column_), unmet));
  }
}

}  // namespace gspdb::io
