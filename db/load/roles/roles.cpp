#include "db/load/roles/roles.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/load/roles/column_choice.hpp"
#include "db/load/roles/time_choice.hpp"
#include "db/load/roles/type_choice.hpp"
#include "db/load/roles/weight_choice.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

class RoleChooser {
 public:
  RoleChooser(const TableSample& table, const Source& source)
      : table_(table),
        header_(table.header),
        rows_(table.rows),
        source_(source),
        options_(source.options()),
        roles_{.header = table.header} {}

  Roles run() && {
    if (rows_.empty() && header_.empty()) return std::move(roles_);
    if (source_.keeps_keys()) choose_keys();
    if (source_.keeps_types()) choose_types();
    choose_ends();
    if (roles_.type) refuse_if_ids(*roles_.type, "types");
    if (roles_.key) refuse_if_ids(*roles_.key, "keys");
    choose_times();
    read_meaning();
    if (source_.keeps_weights()) choose_weights();
    watch_other_columns();
    if (!source_.keeps_types() && table_.earlier == nullptr)
      doubt_dropped_types({header_, rows_, roles_.used_columns()}, source_);
    return std::move(roles_);
  }

 private:
  [[nodiscard]] std::size_t told_column(const std::string& told) const {
    if (const std::optional<std::size_t> column = find_told_column(header_, told)) return *column;
    const Cells& names = header_.empty() ? rows_[0].cells : header_;
    throw BadInput{fmt::format("there is no column {}; columns count from 1, and {} {}",
                               excerpt(told), header_.empty() ? "the first row is" : "they are",
                               excerpt(fmt::format("{}", fmt::join(names, ", ")), 200))};
  }

  // Those that options have given another role.
  [[nodiscard]] std::vector<std::size_t> taken_columns() const {
    std::vector<std::size_t> taken;
    for (const std::string& told : source_.told_columns()) {
      if (!told.empty()) taken.push_back(told_column(told));
    }
    for (const std::optional<std::size_t> column : {roles_.type, roles_.key}) {
      if (column) taken.push_back(*column);
    }
    return taken;
  }

  // The two ends, if they are known before any value has been looked at.
  [[nodiscard]] std::optional<IdColumns> evident_ends() const {
    if (table_.ends == Ends::of_graph) return IdColumns();
    if (!options_.source_column.empty() && !options_.target_column.empty())
      return IdColumns{told_column(options_.source_column), told_column(options_.target_column)};
    if (table_.ends == Ends::first && !source_.is_told_ends() && taken_columns().empty())
      return IdColumns();
    return table_.usual_ends ? table_.usual_ends : find_id_columns(header_);
  }

  void choose_keys() {
    const std::string& stored = source_.load().stored_hints.key_column;
    if (!options_.key_column.empty()) roles_.key = told_column(options_.key_column);
    if (!roles_.key && table_.earlier != nullptr) roles_.key = table_.earlier->key;
    if (!roles_.key && is_number(stored) == header_.empty())
      roles_.key = find_told_column(header_, stored);
    if (!roles_.key) roles_.key = column_named(header_, "key");
    if (!roles_.key)
      throw BadInput{
          "the database has keys; name the column that has them with " OPTION("--key-column")};
    roles_.has_integer_keys =
        !rows_.empty() && std::ranges::all_of(rows_, [&](const SampleRow& row) {
          return is_no_code(row[*roles_.key]) ||
                 IdText::classify(row[*roles_.key]).kind == IdText::Kind::integer;
        });
    remember(*roles_.key, std::to_string(*roles_.key + 1), source_.load().hints.key_column);
  }

  void choose_types() {
    roles_.type = find_types();
    remember(*roles_.type, std::to_string(*roles_.type + 1), source_.load().hints.type_column);
  }

  [[nodiscard]] std::size_t find_types() const {
    if (!options_.type_column.empty()) return told_column(options_.type_column);
    if (table_.earlier != nullptr && table_.earlier->type) return *table_.earlier->type;
    if (const auto stored = column_named(header_, source_.load().stored_hints.type_column);
        stored && !header_[*stored].empty())
      return *stored;
    SampledColumns table{header_, rows_, taken_columns()};
    const std::optional<IdColumns> ends = evident_ends();
    if (ends) table.used.insert(table.used.end(), {ends->source, ends->target});
    if (const auto named =
            type_column_by_name(table, table_.ends != Ends::of_graph && !table_.meaning))
      return *named;
    if (table_.ends == Ends::of_graph) {
      throw BadInput{
          "it has no types, as no attribute of its edges has a name that types go by; if one "
          "has them, pass " OPTION("--type-column")};
    }
    for (const std::size_t column : RowMeaning::detect(table).columns())
      table.used.push_back(column);
    if (source_.keeps_weights() && options_.weight_column.empty()) {
      for (const std::size_t column : columns_named_as_weights(header_, ends.value_or(IdColumns())))
        table.used.push_back(column);
    }
    return type_column_by_values(table, ends.has_value(), source_);
  }

  void choose_ends() {
    if (table_.ends == Ends::of_graph) return keep_ends_of_graph();
    if (table_.earlier != nullptr) {
      roles_.ends = table_.earlier->ends;
      return;
    }
    const std::vector<std::size_t> taken = taken_columns();
    const bool is_judged = table_.ends != Ends::first;
    const IdColumns usual = table_.usual_ends
                                ? *table_.usual_ends
                                : usual_id_columns(header_, is_judged ? rows_ : Rows(), taken);
    if (source_.is_told_ends()) return take_told_ends(find_id_columns(header_).value_or(usual));
    roles_.ends = is_judged ? choose_id_columns({header_, rows_, usual, taken}, source_) : usual;
  }

  // Its columns are not those of its lines, so a number cannot be meant for them.
  void keep_ends_of_graph() {
    if (!source_.is_told_ends()) return;
    const auto names_only = [&](std::string_view source, std::string_view target) {
      return (options_.source_column.empty() || options_.source_column == source) &&
             (options_.target_column.empty() || options_.target_column == target);
    };
    if (names_only("target", "source")) {
      roles_.ends = {1, 0};
    } else if (!names_only("source", "target")) {
      source_.warn(OPTION("--source-column") " and " OPTION(
          "--target-column") " were ignored, as it says itself where each edge starts and ends");
    }
  }

  void take_told_ends(IdColumns usual) {
    IdColumns& ends = roles_.ends = usual;
    if (!options_.source_column.empty()) ends.source = told_column(options_.source_column);
    if (!options_.target_column.empty()) ends.target = told_column(options_.target_column);
    if (ends.source == ends.target) {
      if (options_.source_column.empty()) ends.source = usual.target;
      if (options_.target_column.empty()) ends.target = usual.source;
    }
    if (ends.source == ends.target) throw BadInput{"the source and target are one column"};
  }

  void refuse_if_ids(std::size_t column, std::string_view content) const {
    if (column != roles_.ends.source && column != roles_.ends.target) return;
    throw BadInput{fmt::format("{} cannot hold both ids and {}; pass " OPTION(
                                   "--source-column") " and " OPTION("--target-column") " too",
                               describe_column(header_, column), content)};
  }

  void choose_times() {
    if (!source_.keeps_times()) return;
    roles_.time = {told_column(options_.time_column)};
    if (!options_.end_column.empty()) roles_.end = {told_column(options_.end_column)};
    if (roles_.end && roles_.end->column == roles_.time->column)
      throw BadInput{OPTION("--time-column") " and " OPTION("--end-column") " name one column"};
    for (std::optional<TimeRole>* role : {&roles_.time, &roles_.end}) {
      if (!*role) continue;
      refuse_if_ids((*role)->column, "times");
      (*role)->clock = choose_clock({header_, rows_, columns_in_use()}, (*role)->column,
                                    role == &roles_.end, source_);
    }
  }

  [[nodiscard]] std::vector<std::size_t> columns_in_use() const {
    std::vector<std::size_t> columns = roles_.used_columns();
    if (!options_.weight_column.empty()) columns.push_back(told_column(options_.weight_column));
    return columns;
  }

  void read_meaning() {
    RowMeaning& meaning = roles_.meaning;
    if (table_.meaning) {
      meaning = *table_.meaning;
    } else if (table_.earlier != nullptr && !table_.earlier->meaning.columns().empty()) {
      meaning = table_.earlier->meaning;
    } else {
      meaning = RowMeaning::detect({header_, rows_, roles_.used_columns()});
    }
    if (roles_.time) meaning.order.reset();
    // A graph has said which edges it has. Only a history of it can add to that.
    if (table_.ends == Ends::of_graph)
      meaning = {.changes = roles_.time ? meaning.changes : std::nullopt};
    if (source_.takes_rows_as_written() && !meaning.columns().empty()) {
      source_.warn(fmt::format(
          "with " OPTION("--format") ", every row is an edge as it is written, whatever {} says",
          describe_column(header_, meaning.columns().front())));
      meaning = {};
    }
    if (meaning.changes && roles_.end) {
      throw BadInput{describe_column(header_, *meaning.changes) +
                     " adds and removes edges, so there is no use for " OPTION("--end-column")};
    }
    if (meaning.way) doubt_way_codes(*meaning.way, header_, rows_, source_);
  }

  void choose_weights() {
    if (!options_.weight_column.empty()) {
      roles_.weight = told_column(options_.weight_column);
    } else if (table_.earlier != nullptr && table_.earlier->weight) {
      roles_.weight = table_.earlier->weight;
    } else {
      roles_.weight =
          choose_weight_column({header_, rows_, roles_.used_columns()}, roles_.ends, source_);
      roles_.is_weight_guessed =
          *roles_.weight >= header_.size() || !weight_rank(header_[*roles_.weight]);
    }
    refuse_if_ids(*roles_.weight, "weights");
    for (const std::optional<TimeRole>& role : {roles_.time, roles_.end}) {
      if (!role || role->column != roles_.weight) continue;
      throw BadInput{describe_column(header_, role->column) +
                     " cannot hold both times and weights; pass " OPTION("--weight-column")};
    }
    roles_.reverse_weight = reverse_weight_column(*roles_.weight);
    remember(*roles_.weight, options_.weight_column, source_.load().hints.weight_column);
  }

  // pgRouting gives the way back a cost of its own.
  [[nodiscard]] std::size_t reverse_weight_column(std::size_t weight) const {
    const std::optional<RowMeaning::WayColumn>& way = roles_.meaning.way;
    if (!way || weight >= header_.size()) return weight;
    if (way->cost == weight) return way->column;
    return column_named(header_, "reverse_" + header_[weight]).value_or(weight);
  }

  // For later loads: by its name if it has one of its own.
  void remember(std::size_t column, const std::string& otherwise, std::string& remembered) const {
    if (!remembered.empty()) return;
    const bool has_name =
        column < header_.size() && find_told_column(header_, header_[column]) == column;
    remembered = has_name ? header_[column] : otherwise;
  }

  void watch_other_columns() {
    if (source_.takes_rows_as_written()) return;
    const SampledColumns table{header_, rows_, roles_.used_columns()};
    roles_.meaning.watch_others(table, source_.load().options.undirected);
    if (roles_.end) return;
    for (const std::size_t column : columns_like_ends(table, roles_.time))
      roles_.meaning.watched.push_back({column, Watch::Topic::end});
  }

  const TableSample& table_;
  const Cells& header_;
  Rows rows_;
  const Source& source_;
  const ReadOptions& options_;
  Roles roles_;
};

void add_once(std::vector<std::size_t>& columns, std::optional<std::size_t> column) {
  if (column && std::ranges::count(columns, *column) == 0) columns.push_back(*column);
}

}  // namespace

std::vector<std::size_t> Roles::used_columns() const {
  std::vector<std::size_t> columns{ends.source, ends.target};
  add_once(columns, weight);
  for (const std::size_t column : meaning.columns()) add_once(columns, column);
  for (const std::optional<TimeRole>& role : {time, end}) {
    if (!role) continue;
    add_once(columns, role->column);
    add_once(columns, role->clock);
  }
  add_once(columns, reverse_weight);
  add_once(columns, type);
  add_once(columns, key);
  return columns;
}

std::vector<std::size_t> Roles::read_columns() const {
  std::vector<std::size_t> columns = used_columns();
  for (const Watch& watch : meaning.watched) add_once(columns, watch.column);
  return columns;
}

std::string Roles::describe() const {
  const auto name = [&](std::size_t column) { return describe_column(header, column); };
  const auto times = [&](const char* what, const std::optional<TimeRole>& role) {
    if (!role) return std::string();
    return fmt::format("; {} from {}{}", what, name(role->column),
                       role->clock ? " and " + name(*role->clock) : "");
  };
  return fmt::format("{} -> {}{}{}{}{}{}{}{}", name(ends.source), name(ends.target),
                     header.empty() ? ", no header" : "", type ? "; types from " + name(*type) : "",
                     key ? "; keys from " + name(*key) : "",
                     weight ? "; weights from " + name(*weight) : "", meaning.describe(header),
                     times("times", time), times("ends", end));
}

Roles choose_roles(const TableSample& table, const Source& source) {
  return RoleChooser(table, source).run();
}

std::optional<std::size_t> find_told_column(const Cells& header, const std::string& told) {
  const IdText number = IdText::classify(told);
  if (number.kind == IdText::Kind::integer && number.value >= 1 && number.value < 1'000'000)
    return number.value - 1;
  return told.empty() ? std::nullopt : column_named(header, told);
}

}  // namespace gspdb::io
