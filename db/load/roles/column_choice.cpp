#include "db/load/roles/column_choice.hpp"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/io/byte_source.hpp"
#include "db/load/roles/column_values.hpp"
#include "db/load/roles/row_meaning.hpp"
#include "db/support/message.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

using Pairs = std::vector<IdColumns>;

bool starts_with_index(const Cells& header, Rows rows) {
  if (rows.empty() || rows[0].cells.size() < 3) return false;
  if (header.empty()) {
    return counts_rows(rows) && rows.size() > 1 && !is_number_column(rows, 1) &&
           !is_number_column(rows, 2);
  }
  return is_index_name(header[0]) ||
         ((header[0] == "index" || header[0] == "X") && counts_rows(rows));
}

class ColumnJudge {
 public:
  ColumnJudge(const SampledTable& table, const Source& source)
      : table_(table), usual_(table.usual), source_(source) {
    std::size_t width = std::max(table.header.size(), usual_.target + 1);
    for (const SampleRow& row : table.rows) width = std::max(width, row.cells.size());
    for (std::size_t column = 0; column < std::min(width, kMostJudged); ++column) {
      values_.push_back(ColumnValues::of(table.rows, column));
    }
  }

  IdColumns choose() {
    const auto accept = [&](IdColumns pair) {
      return values_.size() == 2 ||
             !(holds_properties(pair) || is_taken(pair.source) || is_taken(pair.target));
    };
    if (!stem_of_numbering(table_.header)) {
      if (const auto named = find_id_columns(table_.header, accept))
        return doubt_names_beside_ids(doubt_head_and_tail(check_id_spaces(*named)));
    }
    if (usual_.target >= values_.size()) return usual_;
    const Pairs rivals = find_rivals();
    if (is_no_id(usual_.source) || is_no_id(usual_.target)) return replace_unfit_pair(rivals);
    Pairs better;
    std::ranges::copy_if(rivals, std::back_inserter(better),
                         [&](IdColumns pair) { return is_clearly_better(pair); });
    if (!better.empty()) return take_one_of(better);
    doubt_usual_pair(rivals);
    return usual_;
  }

 private:
  using Kind = ColumnValues::Kind;
  static constexpr std::size_t kMostJudged = 64;
  // Fewer rows than this fit almost any pattern by chance.
  static constexpr std::size_t kTellingRows = 4;
  // Small numbers in two columns are alike by chance, as ratings and early ids are.
  static constexpr std::uint64_t kLargestRating = 10;

  [[nodiscard]] std::string_view name(std::size_t column) const {
    return column < table_.header.size() ? std::string_view(table_.header[column]) : "";
  }
  [[nodiscard]] Overlap overlap(IdColumns pair) const {
    return Overlap::of(values_[pair.source], values_[pair.target]);
  }

  [[nodiscard]] bool is_taken(std::size_t column) const {
    return std::ranges::count(table_.taken, column) != 0;
  }

  // These three tell, from the surest to the weakest, that a column holds no nodes.
  [[nodiscard]] bool is_no_id(std::size_t column) const {
    const Kind kind = values_[column].kind;
    return kind == Kind::times ||
           (kind == Kind::quantities && source_.options().ids != IdKind::name);
  }
  [[nodiscard]] bool is_property(std::size_t column) const {
    return is_no_id(column) || is_property_name(name(column)) || is_taken(column);
  }
  [[nodiscard]] bool is_suspect(std::size_t column) const {
    return is_property(column) || is_row_key(column) || values_[column].is_constant();
  }
  [[nodiscard]] bool is_row_key(std::size_t column) const {
    return column == usual_.source && (values_[column].is_counter ||
                                       (is_key_name(name(column)) && values_[column].is_unique()));
  }

  // Known names may be those of something else, as in "start_time" or "from" over dates.
  [[nodiscard]] bool holds_properties(IdColumns pair) const {
    if (std::max(pair.source, pair.target) >= values_.size()) return false;
    const bool is_period = letters_of(name(pair.source)) == "start" && values_.size() > 3 &&
                           values_[pair.source].may_be_unix_times();
    const bool have_times =
        values_[pair.source].kind == Kind::times && pair != IdColumns() && values_.size() > 3;
    return is_period || have_times || is_property_name(name(pair.source));
  }

  // Two columns of names hardly share values by chance. Two of small numbers often do.
  [[nodiscard]] bool draws_on_one_set(IdColumns pair) const {
    const Overlap common = overlap(pair);
    const bool are_names = values_[pair.source].kind == Kind::names;
    return common.shared >= (table_.rows.size() <= 3 ? 1U : 2U) &&
           (common.of_smaller >= 0.25 || (are_names && common.shared > 2));
  }
  [[nodiscard]] bool are_twins(IdColumns pair) const {
    return !stem_of_numbering(table_.header) &&
           !stem_of_twins(name(pair.source), name(pair.target)).value_or("").empty();
  }
  [[nodiscard]] bool could_be_ends(IdColumns pair) const {
    if (pair.target >= values_.size()) return false;
    const auto could_be_end = [&](std::size_t column) {
      return !is_property(column) && !values_[column].is_constant() &&
             !(values_[column].is_counter && column == usual_.source &&
               pair.target != usual_.target + 1);
    };
    const auto is_loop = [&](const SampleRow& row) { return row[pair.source] == row[pair.target]; };
    return values_[pair.source].kind == values_[pair.target].kind &&
           values_[pair.source].kind != Kind::none && could_be_end(pair.source) &&
           could_be_end(pair.target) && !mostly(table_.rows, is_loop);
  }
  [[nodiscard]] std::size_t distinct_edges(IdColumns pair) const {
    std::set<std::pair<std::string_view, std::string_view>> edges;
    for (const SampleRow& row : table_.rows) edges.emplace(row[pair.source], row[pair.target]);
    return edges.size();
  }

  // The other pairs that something speaks for.
  [[nodiscard]] Pairs find_rivals() const {
    Pairs rivals;
    for (std::size_t source = usual_.source; source < values_.size(); ++source) {
      for (std::size_t target = source + 1; target < values_.size(); ++target) {
        const IdColumns pair{source, target};
        if (pair != usual_ && could_be_ends(pair) && (draws_on_one_set(pair) || are_twins(pair)))
          rivals.push_back(pair);
      }
    }
    return rivals;
  }

  // Whether the header, or the values that they share, speak for the usual pair.
  [[nodiscard]] bool does_usual_pair_fit(IdColumns rival) const {
    if (is_property(usual_.source) || is_property(usual_.target)) return false;
    const bool are_things = is_thing_name(name(usual_.source)) &&
                            is_thing_name(name(usual_.target)) &&
                            letters_of(name(usual_.source)) != "id";
    if (are_things || are_twins(usual_)) return true;
    if (values_[rival.source].kind != Kind::names) return draws_on_one_set(usual_);
    return values_[usual_.source].kind == Kind::names && overlap(usual_).shared != 0;
  }
  // Attributes such as two countries share values too, but tell few of the rows apart.
  [[nodiscard]] bool are_attributes(IdColumns pair) const {
    return 2 * distinct_edges(pair) < distinct_edges(usual_);
  }
  [[nodiscard]] bool have_like_ranges(IdColumns pair) const {
    const auto [low, high] = std::minmax(values_[pair.source].most, values_[pair.target].most);
    return low != 0 && low >= high / 2;
  }

  // For two columns of integers.
  [[nodiscard]] bool look_like_ids(IdColumns pair) const {
    return table_.rows.size() >= kTellingRows && have_like_ranges(pair) &&
           values_[pair.target].most > kLargestRating;
  }

  [[nodiscard]] bool is_clearly_better(IdColumns pair) const {
    if (does_usual_pair_fit(pair) || are_attributes(pair)) return false;
    const bool are_names = values_[pair.source].kind == Kind::names;
    const bool shares_several = overlap(pair).shared > 2;
    if (are_twins(pair))
      return is_suspect(usual_.source) || is_suspect(usual_.target) ||
             (are_names && shares_several);
    if (pair.source > usual_.target) {
      const bool are_both_suspect = is_suspect(usual_.source) && is_suspect(usual_.target) &&
                                    !values_[usual_.target].is_counter;
      return are_names && shares_several &&
             (are_both_suspect || distinct_edges(pair) >= 2 * distinct_edges(usual_));
    }
    const std::size_t other = pair.source == usual_.source ? usual_.target : usual_.source;
    return are_names ? shares_several || is_suspect(other) : gives_way_to_integers(other, pair);
  }

  // Whether a usual column is a label or a key, rather than the pair an id and a small weight.
  [[nodiscard]] bool gives_way_to_integers(std::size_t column, IdColumns pair) const {
    const ColumnValues& values = values_[column];
    if (is_property(column) || (is_row_key(column) && is_key_name(name(column)))) return true;
    if (values.kind != Kind::names) {
      return (is_row_key(column) || values.may_be_unix_times()) &&
             std::min(values_[pair.source].most, values_[pair.target].most) > kLargestRating;
    }
    const bool names_each_key = is_key_name(name(pair.source)) && is_key_name(name(pair.target)) &&
                                values.is_unique() && values_[pair.source].is_unique();
    const bool is_relation = values.distinct.size() < values_[pair.target].distinct.size() &&
                             overlap(pair).shared > 2 && have_like_ranges(pair);
    return values.is_constant() || names_each_key || is_relation;
  }

  // Pairs that have a column in common are one pair of ends, and a weight that resembles them.
  IdColumns take_one_of(Pairs pairs) {
    const auto twins = [&](IdColumns pair) { return are_twins(pair); };
    if (std::ranges::any_of(pairs, twins)) std::erase_if(pairs, std::not_fn(twins));
    const IdColumns first = pairs.front();
    const auto touches_first = [&](IdColumns pair) {
      return pair.source == first.source || pair.source == first.target ||
             pair.target == first.target;
    };
    if (!std::ranges::all_of(pairs, touches_first)) refuse(pairs);
    source_.warn(
        fmt::format("{} were taken for the ends of the edges, as they fit better than {}; " OPTION(
                        "--source-column") " and " OPTION("--target-column") " override that",
                    describe(first), describe(usual_)));
    return first;
  }

  IdColumns replace_unfit_pair(const Pairs& rivals) {
    if (!rivals.empty()) return take_one_of(rivals);
    const std::size_t unfit = is_no_id(usual_.source) ? usual_.source : usual_.target;
    std::vector<std::size_t> others;
    for (std::size_t column = usual_.source; column < values_.size(); ++column) {
      if (!is_property(column) && values_[column].kind != Kind::none) others.push_back(column);
    }
    // Numbers that are no ids get an error of their own, with its line.
    const bool would_fail = values_[unfit].kind == Kind::quantities &&
                            values_[usual_.source].kind != Kind::names &&
                            values_[usual_.target].kind != Kind::names;
    if (would_fail || draws_on_one_set(usual_)) return usual_;
    if (others.size() >= 2) refuse({{others[0], others[1]}});
    source_.warn(fmt::format("{} holds {}, which were taken for nodes",
                             describe_column(table_.header, unfit),
                             values_[unfit].kind == Kind::times ? "times" : "quantities"));
    return usual_;
  }

  // A tree's table starts with a key, and its next column draws on that. So does a table of edges
  // with small ids and a key for each row, whose two columns after the key are then alike.
  [[nodiscard]] bool may_start_with_key(IdColumns next) const {
    if (!is_row_key(usual_.source) || !could_be_ends(next)) return false;
    const bool is_named = is_key_name(name(usual_.source));
    // In a path or a ring, the first column counts the rows too, and the third is the weight.
    const bool has_later_weights =
        next.target + 1 < values_.size() && values_[next.target + 1].kind == Kind::quantities;
    if (!is_named && (table_.rows.size() < kTellingRows ||
                      (overlap(usual_).of_both >= 0.8 && !has_later_weights)))
      return false;
    return overlap(next).of_both >= 0.3 ||
           (have_like_ranges(next) && table_.rows.size() >= kTellingRows);
  }

  [[nodiscard]] bool is_worth_a_doubt(IdColumns pair) const {
    if (are_twins(pair) || values_[pair.source].kind == Kind::names) {
      return !draws_on_one_set(usual_) && overlap(pair).shared > 2 && !are_attributes(pair);
    }
    if (pair.source <= usual_.target && !does_usual_pair_fit(pair) && look_like_ids(pair))
      return true;
    // A column of few values, such as a layer or a relation, beside two that are much alike.
    const std::size_t other = pair.source == usual_.source ? usual_.target : usual_.source;
    return pair.source <= usual_.target && overlap(pair).of_both >= 0.5 &&
           (values_[other].kind == Kind::names ||
            distinct_edges(pair) >= 2 * distinct_edges(usual_)) &&
           4 * values_[other].distinct.size() <= overlap(pair).shared;
  }

  void doubt_usual_pair(const Pairs& rivals) {
    const IdColumns next{usual_.target, usual_.target + 1};
    if (may_start_with_key(next)) {
      if (is_key_name(name(usual_.source)) && overlap(next).of_both >= 0.5) refuse({next, usual_});
      return doubt(next);
    }
    const auto rival =
        std::ranges::find_if(rivals, [&](IdColumns pair) { return is_worth_a_doubt(pair); });
    if (rival != rivals.end()) return doubt(*rival);
    const IdColumns around{usual_.source, usual_.target + 1};
    if (may_be_relation_between(around)) return doubt(around);
    for (const std::size_t column : {usual_.source, usual_.target}) {
      if (values_.size() == 2 || !is_property_name(name(column))) continue;
      source_.warn(describe_column(table_.header, column) +
                   " was taken for nodes; if that is wrong, pass " OPTION(
                       "--source-column") " and " OPTION("--target-column"));
    }
  }

  // Few words between two columns that vary. In a sorted sample, those two need share no value.
  [[nodiscard]] bool may_be_relation_between(IdColumns pair) const {
    const ColumnValues& middle = values_[usual_.target];
    if (middle.kind != Kind::names || !could_be_ends(pair) || draws_on_one_set(usual_))
      return false;
    const ColumnValues& last = values_[pair.target];
    if (last.kind == Kind::integers && look_like_ids(pair)) return true;
    return 2 * last.distinct.size() > last.filled &&
           (middle.is_constant() ||
            (last.kind == Kind::names ? 2 : 4) * middle.distinct.size() <= last.distinct.size());
  }

  // Triples are written as head, relation and tail, and arcs as tail and head.
  [[nodiscard]] IdColumns doubt_head_and_tail(IdColumns pair) const {
    if (!letters_of(name(pair.source)).starts_with("head")) return pair;
    if (pair.source < pair.target && names_relation(table_.header)) return pair;
    source_.warn(
        fmt::format("each edge was taken to run from its head to its tail, as a triple does; if "
                    "they are arcs, which run from tail to head, pass " OPTION(
                        "--source-column {}") " " OPTION("--target-column {}"),
                    pair.target + 1, pair.source + 1));
    return pair;
  }

  // Two things may have one name.
  [[nodiscard]] IdColumns doubt_names_beside_ids(IdColumns pair) const {
    const auto ends_in = [&](IdColumns ends, std::string_view word) {
      return letters_of(name(ends.source)).ends_with(word);
    };
    const auto ids =
        find_id_columns(table_.header, [&](IdColumns other) { return ends_in(other, "id"); });
    if (ids && ends_in(pair, "name")) doubt(*ids, pair);
    return pair;
  }

  // Neo4j writes ":START_ID(Buyer)", and lets each such space number its nodes from 1.
  IdColumns check_id_spaces(IdColumns pair) {
    const auto space = [&](std::size_t column) {
      const std::size_t start = name(column).find("_ID(");
      return start == std::string_view::npos ? "" : name(column).substr(start);
    };
    if (space(pair.source) == space(pair.target) ||
        std::max(pair.source, pair.target) >= values_.size())
      return pair;
    const std::string problem = "the two ends have different id spaces, and gspdb has one";
    if (overlap(pair).shared != 0) {
      throw BadInput{problem +
                     ", so equal ids would become one node; give each space's ids a prefix"};
    }
    if (values_[pair.source].kind == Kind::integers &&
        values_[pair.target].kind == Kind::integers) {
      source_.warn(problem + ", so an id that is in both has become one node");
    }
    return pair;
  }

  [[nodiscard]] std::string describe(IdColumns pair) const {
    const auto one = [&](std::size_t column) {
      const bool has_name = !name(column).empty();
      return describe_column(table_.header, column) +
             (has_name || table_.rows.empty() ? ""
                                              : " (" + excerpt(table_.rows[0][column]) + ", ...)");
    };
    return one(pair.source) + " and " + one(pair.target);
  }
  [[nodiscard]] std::string offer(IdColumns pair) const {
    return fmt::format(OPTION("--source-column {}") " " OPTION("--target-column {}") " for {}",
                       pair.source + 1, pair.target + 1, describe(pair));
  }
  void doubt(IdColumns rival) const { doubt(rival, usual_); }
  void doubt(IdColumns rival, IdColumns taken) const {
    source_.warn(fmt::format("{} were taken for the ends of the edges; if that is wrong, try {}",
                             describe(taken), offer(rival)));
  }
  [[noreturn]] void refuse(const Pairs& candidates) const {
    constexpr std::size_t kMostOffered = 4;
    std::string offers;
    for (const IdColumns pair :
         std::span(candidates).first(std::min(kMostOffered, candidates.size()))) {
      offers += (offers.empty() ? "" : ", or ") + offer(pair);
    }
    throw BadInput{"it is unclear which columns hold the ends of the edges; name them, as in " +
                   offers};
  }

  const SampledTable& table_;
  IdColumns usual_;
  const Source& source_;
  std::vector<ColumnValues> values_;
};

}  // namespace

IdColumns choose_id_columns(const SampledTable& table, const Source& source) {
  return ColumnJudge(table, source).choose();
}

IdColumns usual_id_columns(const Cells& header, Rows rows, std::vector<std::size_t> taken) {
  std::size_t first = starts_with_index(header, rows) ? 1 : 0;
  const auto is_unused = [&](const SampleRow& row) { return row[first].empty(); };
  while (!rows.empty() && first + 2 < rows[0].cells.size() && std::ranges::all_of(rows, is_unused))
    ++first;
  while (first != 0 && first + 2 < header.size() && is_index_name(header[first])) ++first;
  if (const SampledColumns table{header, rows, {}}; table.free_columns().size() > 2) {
    const RowMeaning meaning = RowMeaning::detect(table);
    for (const auto& column : {meaning.changes, meaning.deleted,
                               meaning.way ? std::optional(meaning.way->column) : std::nullopt}) {
      if (column) taken.push_back(*column);
    }
  }
  const auto next_from = [&](std::size_t column) {
    while (std::ranges::count(taken, column) != 0) ++column;
    return column;
  };
  return {next_from(first), next_from(next_from(first) + 1)};
}

}  // namespace gspdb::io
