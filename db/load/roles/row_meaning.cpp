#include "db/load/roles/row_meaning.hpp"

#include <cstring>
#include <set>

#include "db/io/column_names.hpp"

namespace gspdb::io {
namespace {

bool has_cell(Rows rows, std::size_t column, std::initializer_list<std::string_view> cells) {
  return std::ranges::any_of(
      rows, [&](const SampleRow& row) { return std::ranges::count(cells, row[column]) != 0; });
}

// Its name must then decide, as its first word may come at any time.
bool is_empty_so_far(Rows rows, std::size_t column) {
  return !rows.empty() &&
         std::ranges::all_of(rows, [&](const SampleRow& row) { return is_no_code(row[column]); });
}

std::optional<WayCodes> codes_named(std::string_view name) {
  const std::string letters = letters_of(name);
  if (is_one_of(letters, {"direction", "dir"})) return WayCodes::words;
  if (is_one_of(letters, {"oneway", "isoneway"})) return WayCodes::is_one_way;
  if (is_one_of(letters, {"directed", "isdirected"})) return WayCodes::is_directed;
  if (is_one_of(letters,
                {"undirected", "isundirected", "bidirectional", "isbidirectional", "twoway"}))
    return WayCodes::is_two_way;
  if (is_one_of(letters, {"reversecost", "rcost"})) return WayCodes::costs;
  return std::nullopt;
}

bool speaks_of_direction(std::string_view name) {
  const std::string letters = letters_of(name);
  return codes_named(name) || letters.find("oneway") != std::string::npos ||
         letters.find("twoway") != std::string::npos || letters == "trafdir" ||
         has_word(name, {"direction", "dir", "directed", "undirected", "bidirectional"});
}

// Such as ba_time beside ab_time.
bool is_for_way_back(const SampledColumns& table, std::size_t column) {
  const std::string letters = letters_of(table.name(column));
  for (const auto& [back, ahead] : {std::pair("backward", "forward"), {"ba", "ab"}, {"tf", "ft"}}) {
    if (!has_word(table.name(column), {back})) continue;
    for (auto at = letters.find(back); at != std::string::npos; at = letters.find(back, at + 1)) {
      const std::string twin = std::string(letters).replace(at, std::strlen(back), ahead);
      if (std::ranges::count(table.header, twin, letters_of) != 0) return true;
    }
  }
  return false;
}

// Maps of streets have codes of their own, in which F, T and N are not false, true and no.
std::optional<WayCodes> codes_of(const SampledColumns& table, std::size_t column) {
  const std::optional<WayCodes> named = codes_named(table.name(column));
  if (named != WayCodes::words && named != WayCodes::is_one_way) return named;
  const auto has = [&](std::initializer_list<std::string_view> cells) {
    return has_cell(table.rows, column, cells);
  };
  const bool has_letters =
      has({"B", "b"}) && (has({"T", "t"}) || (named != WayCodes::words && has({"F", "f"})));
  return has_letters || has({"FT", "TF", "ft", "tf"}) ? WayCodes::from_and_to : named;
}

bool holds_ways(const SampledColumns& table, std::size_t column) {
  const std::optional<WayCodes> codes = codes_of(table, column);
  // Nothing else goes by such a name, so what is not understood in it is an error.
  if (codes && codes != WayCodes::words && codes != WayCodes::costs) return true;
  const bool is_named = codes || letters_of(table.name(column)) == "type";
  if (is_empty_so_far(table.rows, column)) return is_named;
  const auto is_way = [&](std::string_view cell) {
    return (codes ? way_in(cell, *codes) : way_in_plain_words(cell)).has_value();
  };
  // Among other labels, this one is a kind of relation.
  const auto is_telling = [&](const SampleRow& row) {
    return is_way(row[column]) && (codes || !is_one_of(row[column], {"mutual"}));
  };
  const auto has_way = [&](const SampleRow& row) { return is_way(row[column]); };
  return (is_named ? mostly_in(table.rows, column, is_way) : mostly(table.rows, has_way)) &&
         (std::ranges::any_of(table.rows, is_telling) || std::ranges::all_of(table.rows, has_way));
}

bool names_deletion(std::string_view name) {
  return is_one_of(letters_of(name), {"deleted", "isdeleted", "removed", "isremoved"});
}

bool holds_truths(Rows rows, std::size_t column) {
  return is_empty_so_far(rows, column) ||
         mostly_in(rows, column, [](std::string_view cell) { return truth_in(cell).has_value(); });
}

bool names_changes(std::string_view name) {
  return is_one_of(letters_of(name),
                   {"op", "operation", "action", "change", "changetype", "event", "eventtype"});
}

bool holds_changes(const SampledColumns& table, std::size_t column) {
  const Rows rows = table.rows;
  const bool is_named = names_changes(table.name(column));
  if (is_named && is_empty_so_far(rows, column)) return true;
  if (is_named && has_cell(rows, column, {"Q", "q"}))
    throw BadInput{"this is a workload, not a graph; run it with `gspdb query`"};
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

std::optional<Watch::Topic> topic_named(std::string_view name) {
  if (speaks_of_direction(name)) return Watch::Topic::direction;
  std::string letters = letters_of(name);
  if (letters == "iscurrent") return Watch::Topic::is_there;
  if (letters.starts_with("is")) letters.erase(0, 2);
  if (is_one_of(letters, {"active", "enabled", "valid", "exists"})) return Watch::Topic::is_there;
  if (is_one_of(letters,
                {"deleted", "removed", "closed", "disabled", "inactive", "expired", "revoked"}))
    return Watch::Topic::is_gone;
  if (is_one_of(letters, {"status", "state"}) || names_changes(name)) return Watch::Topic::removal;
  return std::nullopt;
}

// Only in a column of a few labels. In free text, any word may occur.
std::optional<Watch::Topic> topic_in_values(Rows rows, std::size_t column) {
  constexpr std::size_t kMostLabels = 8;
  std::set<std::string_view> labels;
  for (const SampleRow& row : rows) {
    if (labels.insert(row[column]).second && labels.size() > kMostLabels) return std::nullopt;
  }
  if (std::ranges::any_of(labels, speaks_of_removal)) return Watch::Topic::removal;
  const auto turns_edge = [](std::string_view label) {
    return way_in_plain_words(label).value_or(Way::forward) != Way::forward &&
           !is_one_of(label, {"mutual", "--"});
  };
  return std::ranges::any_of(labels, turns_edge) ? std::optional(Watch::Topic::direction)
                                                 : std::nullopt;
}

}  // namespace

RowMeaning RowMeaning::detect(const SampledColumns& table) {
  RowMeaning meaning;
  std::optional<std::size_t> cost;
  for (const std::size_t column : table.free_columns()) {
    const std::string_view name = table.name(column);
    if (!meaning.way && holds_ways(table, column)) {
      meaning.way = {column, codes_of(table, column).value_or(WayCodes::words)};
    } else if (!meaning.deleted && names_deletion(name) && holds_truths(table.rows, column)) {
      meaning.deleted = column;
    } else if (!meaning.changes && holds_changes(table, column)) {
      meaning.changes = column;
    } else if (!meaning.order && is_time_name(name)) {
      meaning.order = column;
    } else if (letters_of(name) == "cost") {
      cost = column;
    }
  }
  if (meaning.way && meaning.way->codes == WayCodes::costs) meaning.way->cost = cost;
  if (!meaning.changes) meaning.order.reset();
  return meaning;
}

void RowMeaning::watch_others(const SampledColumns& table, bool is_undirected) {
  watched.clear();
  for (const std::size_t column : table.free_columns()) {
    const std::optional<WayCodes> codes = codes_of(table, column);
    const bool is_named = speaks_of_direction(table.name(column)) || is_for_way_back(table, column);
    std::optional<Watch::Topic> topic =
        is_named ? Watch::Topic::direction : topic_named(table.name(column));
    if (!topic) topic = topic_in_values(table.rows, column);
    // pgRouting's costs repeat what its other columns say.
    const bool is_said_by_costs =
        way && (way->codes == WayCodes::costs || codes == WayCodes::costs);
    if (!topic || (topic == Watch::Topic::direction && (is_undirected || is_said_by_costs)))
      continue;
    watched.push_back(
        {column, *topic, codes.value_or(is_named ? WayCodes::words : WayCodes::among_labels)});
  }
}

bool RowMeaning::may_name_one(std::string_view name) {
  return topic_named(name) || letters_of(name) == "type";
}

std::vector<std::size_t> RowMeaning::columns() const {
  std::vector<std::size_t> used;
  if (way) used.push_back(way->column);
  for (const auto& column : {way ? way->cost : std::nullopt, deleted, changes, order}) {
    if (column) used.push_back(*column);
  }
  return used;
}

std::string RowMeaning::describe(const Cells& header) const {
  const auto part = [&](const char* words, std::optional<std::size_t> column) {
    return column ? words + describe_column(header, *column) : "";
  };
  return part("; direction by ", way ? std::optional(way->column) : std::nullopt) +
         part("; deleted rows by ", deleted) + part("; additions and removals by ", changes) +
         part(", in the order of ", order);
}

void doubt_way_codes(const RowMeaning::WayColumn& way, const Cells& header, Rows rows,
                     const Source& source) {
  const auto has = [&](std::initializer_list<std::string_view> cells) {
    return has_cell(rows, way.column, cells);
  };
  const std::string column = describe_column(header, way.column);
  if (way.codes == WayCodes::is_one_way && has({"T", "F"})) {
    source.warn("T and F in " + column +
                " were taken for true and false; if they mean to and from, write TF and FT");
  } else if (way.codes == WayCodes::from_and_to && has({"F", "f"}) && !has({"T", "t"})) {
    source.warn("B in " + column + " was taken for both ways; if it means backward, write TF");
  }
}

}  // namespace gspdb::io
