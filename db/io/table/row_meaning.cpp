#include "db/io/table/row_meaning.hpp"

#include <bit>
#include <charconv>
#include <cmath>

#include "db/io/byte_source.hpp"
#include "db/io/table/column_choice.hpp"

namespace gspdb::io {
namespace {

using Wording = RowMeaning::Wording;

std::optional<double> number_in(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  // A decimal comma does not change the sign or the order much.
  const bool is_whole = end == text.end() || *end == ',';
  return error == std::errc() && is_whole && !std::isnan(number) ? std::optional(number)
                                                                 : std::nullopt;
}

std::optional<bool> truth_in(std::string_view text) {
  if (is_one_of(text, {"true", "t", "yes", "y", "1", "1.0"})) return true;
  if (is_one_of(text, {"false", "f", "no", "n", "0", "0.0"})) return false;
  return std::nullopt;
}

// Words that mean the same in any column.
std::optional<Way> way_in_plain_words(std::string_view text) {
  if (is_one_of(text, {"directed", "->", "-->", "=>"})) return Way::forward;
  if (is_one_of(text, {"undirected", "mutual", "bidirectional", "--", "<->", "<-->", "<=>"}))
    return Way::both;
  if (is_one_of(text, {"<-", "<--", "<="})) return Way::backward;
  return std::nullopt;
}

std::optional<Way> way_in(std::string_view text, Wording wording) {
  if (text.empty()) return Way::forward;
  const std::optional<bool> truth = truth_in(text);
  switch (wording) {
    case Wording::plain:
      if (is_one_of(text, {"forward"})) return Way::forward;
      return is_one_of(text, {"both"}) ? Way::both : way_in_plain_words(text);
    case Wording::is_one_way:  // With the words of OpenStreetMap and of road networks in GIS.
      if (is_one_of(text, {"-1", "reverse", "tf"})) return Way::backward;
      if (is_one_of(text, {"b", "both"}) || truth == false) return Way::both;
      return truth || is_one_of(text, {"ft"}) ? std::optional(Way::forward) : std::nullopt;
    case Wording::is_two_way:
      return truth ? std::optional(*truth ? Way::both : Way::forward) : std::nullopt;
    case Wording::is_deleted:
      return truth ? std::optional(*truth ? Way::neither : Way::forward) : std::nullopt;
    case Wording::costs:  // As pgRouting has them: a negative cost closes that way.
      return number_in(text) ? std::optional(*number_in(text) < 0 ? Way::forward : Way::both)
                             : std::nullopt;
  }
  return std::nullopt;
}

std::optional<Wording> wording_named(const std::string& name) {
  if (is_one_of(name, {"direction", "dir"})) return Wording::plain;
  if (is_one_of(name, {"directed", "isdirected", "oneway", "isoneway"})) return Wording::is_one_way;
  if (is_one_of(name, {"undirected", "isundirected", "bidirectional", "isbidirectional", "twoway"}))
    return Wording::is_two_way;
  if (is_one_of(name, {"deleted", "isdeleted", "removed", "isremoved"})) return Wording::is_deleted;
  if (is_one_of(name, {"reversecost", "rcost"})) return Wording::costs;
  return std::nullopt;
}

// Whether the word removes an edge. Signs and letters count only in a column known to hold changes.
std::optional<bool> removal_in(std::string_view text, bool takes_signs) {
  if (is_one_of(text, {"add", "added", "insert", "inserted", "create", "created"})) return false;
  if (is_one_of(text, {"remove", "removed", "delete", "deleted", "del"})) return true;
  if (!takes_signs) return std::nullopt;
  if (is_one_of(text, {"+", "+1", "1", "a", "i", "follow", "link", "connect"})) return false;
  if (is_one_of(text, {"-", "-1", "d", "unfollow", "unlink", "disconnect"})) return true;
  return std::nullopt;
}

// Its name must then decide, as its first word may come at any time.
bool is_empty_so_far(Rows rows, std::size_t column) {
  return !rows.empty() &&
         std::ranges::all_of(rows, [&](const SampleRow& row) { return row[column].empty(); });
}

bool holds_ways(Rows rows, std::size_t column, std::optional<Wording> named) {
  const auto is_way = [&](const SampleRow& row) {
    return !row[column].empty() &&
           (named ? way_in(row[column], *named) : way_in_plain_words(row[column]));
  };
  // Among other labels, this one is a kind of relation.
  const auto is_telling = [&](const SampleRow& row) {
    return is_way(row) && (named || !is_one_of(row[column], {"mutual"}));
  };
  return mostly(rows, is_way) &&
         (std::ranges::any_of(rows, is_telling) || std::ranges::all_of(rows, is_way));
}

bool holds_changes(Rows rows, std::size_t column, const std::string& name) {
  const bool is_named =
      is_one_of(name, {"op", "operation", "action", "change", "event", "eventtype"});
  if (is_named && is_empty_so_far(rows, column)) return true;
  const auto is_query = [&](const SampleRow& row) { return is_one_of(row[column], {"q"}); };
  if (is_named && std::ranges::any_of(rows, is_query)) {
    throw BadInput{"this is a workload, not a graph; run it with `gspdb query`"};
  }
  const auto removal = [&](const SampleRow& row) {
    const bool is_leading_sign = column == 0 && (row[0] == "+" || row[0] == "-");
    return removal_in(row[column], is_named || is_leading_sign);
  };
  const auto is_change = [&](const SampleRow& row) { return removal(row).has_value(); };
  const auto removes = [&](const SampleRow& row) { return removal(row) == true; };
  // The first removal may come after the sample.
  return mostly(rows, is_change) &&
         ((is_named && std::ranges::any_of(rows, removes)) || std::ranges::all_of(rows, is_change));
}

// An ISO time is put in order by its digits, down to the second.
double rough_time_in(std::string_view text) {
  constexpr std::size_t kTimeDigits = 14;
  if (const std::optional<double> number = number_in(text)) return *number;
  if (!is_time(text) || text.find_first_of("-/") != 4) return 0;
  std::string digits(text);
  std::erase_if(digits, [](char byte) { return byte < '0' || byte > '9'; });
  digits.resize(kTimeDigits, '0');
  return number_in(digits).value_or(0);
}

}  // namespace

RowMeaning RowMeaning::detect(const Cells& header, Rows rows, std::optional<IdColumns> ends) {
  constexpr std::size_t kMostExamined = 256;
  std::size_t width = header.size();
  for (const SampleRow& row : rows) width = std::max(width, row.cells.size());
  RowMeaning meaning;
  std::optional<std::size_t> cost;
  for (std::size_t column = 0; width > 2 && column < std::min(width, kMostExamined); ++column) {
    if (ends && (column == ends->source || column == ends->target)) continue;
    const std::string name = column < header.size() ? letters_of(header[column]) : "";
    const std::optional<Wording> named = wording_named(name);
    if (!meaning.way && (holds_ways(rows, column, named) ||
                         ((named || name == "type") && is_empty_so_far(rows, column)))) {
      meaning.way = {column, named.value_or(Wording::plain)};
    } else if (!meaning.changes && holds_changes(rows, column, name)) {
      meaning.changes = column;
    } else if (!meaning.time && !name.empty() && is_time_name(header[column])) {
      meaning.time = column;
    } else if (name == "cost") {
      cost = column;
    }
  }
  if (meaning.way && meaning.way->wording == Wording::costs) meaning.way->cost = cost;
  if (!meaning.changes) meaning.time.reset();
  return meaning;
}

std::optional<Way> RowMeaning::way_of(const Row& row) const {
  if (!way) return Way::forward;
  const std::optional<Way> stated = way_in(row.text(way->column), way->wording);
  const bool is_closed_ahead = way->cost && number_in(row.text(*way->cost)).value_or(0) < 0;
  if (!is_closed_ahead) return stated;
  return stated == Way::both ? Way::backward : Way::neither;
}

std::optional<bool> RowMeaning::removes(const Row& row) const {
  const std::string_view text = row.text(changes.value());
  if (text.empty()) return false;
  const std::optional<double> weight = number_in(text);
  return weight ? std::optional(*weight < 0) : removal_in(text, true);
}

// The bits of a double rise with it, apart from its sign.
std::int64_t RowMeaning::order_of(const Row& row) const {
  const double rough = rough_time_in(time ? row.text(*time) : "");
  return (rough < 0 ? -1 : 1) * std::bit_cast<std::int64_t>(std::abs(rough));
}

std::vector<std::size_t> RowMeaning::columns() const {
  std::vector<std::size_t> used;
  if (way) used.push_back(way->column);
  for (const auto& column : {way ? way->cost : std::nullopt, changes, time}) {
    if (column) used.push_back(*column);
  }
  return used;
}

std::string RowMeaning::describe(const Cells& header) const {
  const bool tells_deleted = way && way->wording == Wording::is_deleted;
  return (way ? (tells_deleted ? "; deleted rows by " : "; direction by ") +
                    describe_column(header, way->column)
              : "") +
         (changes ? "; additions and removals by " + describe_column(header, *changes) : "") +
         (time ? (changes ? ", in the order of " : "; times from ") + describe_column(header, *time)
               : "");
}

}  // namespace gspdb::io
