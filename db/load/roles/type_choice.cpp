#include "db/load/roles/type_choice.hpp"

#include <array>

#include <fmt/format.h>

#include "db/load/roles/column_values.hpp"
#include "db/load/roles/roles.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

struct LabelCandidate {
  [[nodiscard]] bool has_names() const { return values.kind == ColumnValues::Kind::names; }

  std::size_t column;
  ColumnValues values;
};
using LabelCandidates = std::vector<LabelCandidate>;

// The free columns of names or integers.
LabelCandidates label_candidates(const SampledColumns& table) {
  LabelCandidates candidates;
  for (const std::size_t column : table.free_columns()) {
    const LabelCandidate candidate{column, ColumnValues::of(table.rows, column)};
    const bool is_index = column < table.header.size() && is_index_name(table.header[column]);
    if (!is_index &&
        (candidate.has_names() || candidate.values.kind == ColumnValues::Kind::integers))
      candidates.push_back(candidate);
  }
  return candidates;
}

void keep_names_if_as_many(LabelCandidates& candidates, std::ptrdiff_t wanted) {
  if (std::ranges::count_if(candidates, &LabelCandidate::has_names) >= wanted)
    std::erase_if(candidates, [](const LabelCandidate& one) { return !one.has_names(); });
}

// Whether the values leave no doubt that the other two are the ends.
bool is_clearly_label(const ColumnValues& label, const ColumnValues& one,
                      const ColumnValues& other) {
  using Kind = ColumnValues::Kind;
  if (one.kind != other.kind) return false;
  if (one.kind == Kind::integers) {
    return label.kind == Kind::names || (4 * label.most < std::min(one.most, other.most) &&
                                         2 * label.distinct.size() <= label.filled);
  }
  const std::size_t strays =
      std::max(Overlap::of(label, one).shared, Overlap::of(label, other).shared);
  return Overlap::of(one, other).shared > 4 * strays;
}

// Few labels are repeated often. But so are the subjects in a sample of sorted triples.
const LabelCandidate& likeliest_label(std::span<const LabelCandidate, 3> three) {
  const auto count = [&](std::size_t place) { return three[place].values.distinct.size(); };
  const bool is_last =
      2 * count(2) <= count(1) && 2 * count(2) <= three[2].values.filled && count(0) > 1;
  return three[is_last ? 2 : 1];
}

}  // namespace

std::optional<std::size_t> type_column_by_name(const SampledColumns& table, bool may_state_ways) {
  std::optional<std::size_t> best;
  for (const std::size_t column : table.free_columns()) {
    const std::optional<int> rank = type_rank(table.name(column));
    if (!rank || (best && rank >= type_rank(table.name(*best)))) continue;
    const auto is_way = [](std::string_view cell) {
      return is_one_of(cell, {"directed", "undirected", "mixed", "mutual"});
    };
    const auto is_other = [&](const SampleRow& row) {
      return !row[column].empty() && !is_way(row[column]);
    };
    if (!may_state_ways || table.rows.empty() || std::ranges::any_of(table.rows, is_other))
      best = column;
  }
  return best;
}

std::size_t type_column_by_values(const SampledColumns& table, bool has_ends,
                                  const Source& source) {
  LabelCandidates candidates = label_candidates(table);
  const std::ptrdiff_t needed = has_ends ? 1 : 3;
  if (std::ssize(candidates) < needed) {
    throw BadInput{
        "it has no types: no column is left for them, and none with a name for types holds any; if "
        "one has them, pass " OPTION("--type-column")};
  }
  if (std::ranges::count_if(candidates, &LabelCandidate::has_names) == 1)
    return std::ranges::find_if(candidates, &LabelCandidate::has_names)->column;
  keep_names_if_as_many(candidates, needed);
  if (candidates.size() == 1) return candidates[0].column;
  for (std::size_t place = 0; !has_ends && place < 3; ++place) {
    if (is_clearly_label(candidates[place].values, candidates[(place + 1) % 3].values,
                         candidates[(place + 2) % 3].values))
      return candidates[place].column;
  }
  const std::string& stored = source.load().stored_hints.type_column;
  if (const auto earlier = find_told_column(table.header, stored);
      earlier && table.header.empty() &&
      std::ranges::count(candidates, *earlier, &LabelCandidate::column) != 0)
    return *earlier;
  const std::size_t column =
      has_ends ? candidates[0].column : likeliest_label(std::span(candidates).first<3>()).column;
  const std::size_t rival = candidates[has_ends || column != candidates[1].column ? 1 : 2].column;
  source.warn(fmt::format(
      "{} was taken for the types, and not {}; if that is wrong, pass " OPTION("--type-column {}"),
      describe_column(table.header, column), describe_column(table.header, rival), rival + 1));
  return column;
}

// A label is as often a caption, so it counts only where its values repeat, as those of no name do.
void doubt_dropped_types(const SampledColumns& table, const Source& source) {
  const std::optional<std::size_t> named = type_column_by_name(table, true);
  const LabelCandidates candidates = label_candidates(table);
  for (const auto& [column, values] : candidates) {
    const bool is_triple = table.header.empty() && candidates.size() == 1;
    const bool repeats = 2 * values.distinct.size() <= values.filled;
    const bool has_names = values.kind == ColumnValues::Kind::names;
    const bool is_like_types = column == named
                                   ? repeats || !has_word(table.name(column), {"label"})
                                   : is_triple && has_names && (repeats || column < table.used[1]);
    if (!is_like_types || values.distinct.size() < 2) continue;
    const char* remedy = source.load().is_for_new_database ? OPTION("--typed") " keeps them"
                                                           : "the database has none";
    return source.warn(
        fmt::format("{} seems to hold types, such as {} and {}, which were dropped; {}",
                    describe_column(table.header, column), excerpt(values.distinct[0]),
                    excerpt(values.distinct[1]), remedy));
  }
}

}  // namespace gspdb::io
