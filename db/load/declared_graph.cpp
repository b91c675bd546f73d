#include "db/load/declared_graph.hpp"

#include <fmt/format.h>

#include "db/graph/adjacency.hpp"
#include "db/io/weight_text.hpp"
#include "db/load/roles/time_choice.hpp"
#include "db/load/table_feed.hpp"
#include "db/support/hooks.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

constexpr Way kDefaultWay = Way::neither;  // No format states that of an edge.

}  // namespace

void check_attribute_count(std::size_t count) {
  constexpr std::size_t kMostAttributes = 4096;
  if (count <= kMostAttributes) return;
  throw BadInput{fmt::format("it has more than the limit of {} attributes", kMostAttributes),
                 ErrorCode::limit};
}

DeclaredGraph::DeclaredGraph(GraphFile& file, const std::string& format, DeclaredNodes::Rules rules)
    : file_(file), nodes_(file, rules) {
  file.start();  // It shows the compression.
  file.begin_file(format, false);
}

std::size_t DeclaredGraph::column(std::string_view attribute) {
  attribute = attribute.substr(0, 1000);
  const std::size_t column = 2 + attribute_names_.intern(attribute);
  if (column < header_.size()) return column;
  check_attribute_count(column - 1);
  header_.emplace_back(attribute);
  attributes_.emplace_back();
  return column;
}

bool DeclaredGraph::may_get_role(std::size_t column, const Value& first) const {
  const ReadOptions& options = file_.options();
  const std::string& name = header_[column];
  const auto is_it = [&](const std::string& told) {
    return find_told_column(header_, told) == column || column_named({&name, 1}, told);
  };
  const auto& [weights, types, keys] = file_.load().stored_hints;
  if (std::ranges::any_of(file_.told_columns(), is_it) || is_it(weights) || is_it(types) ||
      is_it(keys) || (file_.keeps_keys() && is_it("key")))
    return true;
  // Captions may take much room, so they are not held only to be doubted.
  if (type_rank(name) && (file_.keeps_types() || !has_word(name, {"label"}))) return true;
  const bool may_be_weight = file_.keeps_weights() && options.weight_column.empty() &&
                             (weight_rank(name) || looks_like_weight(trim(first.spelling())));
  return may_be_weight || RowMeaning::may_name_one(name) || may_name_clock_or_end(name);
}

bool DeclaredGraph::holds(std::size_t column, const Value& value) {
  std::optional<bool>& is_held = attributes_[column].is_held;
  if (!is_held) is_held = may_get_role(column, value);
  return *is_held;
}

void DeclaredGraph::set_default(std::size_t column, std::string_view text) {
  if (holds(column, Value::of(text))) attributes_[column].fallback = text;
}

void DeclaredGraph::set(std::size_t column, const Value& value) {
  if (value.is_empty() || !holds(column, value)) return;
  Batch& batch = batches_.back();
  const Value earlier = batch.at(column, batch.rows());
  const bool is_sole = earlier.is_empty() || earlier == value;
  batch.set(column,
            is_sole ? value : Value::of("an attribute with several values", Value::Type::opaque));
}

void DeclaredGraph::set_edge_id(std::optional<std::string_view> id) {
  const std::string& told = file_.options().key_column;
  if (id && (told.empty() ? file_.load().stored_hints.key_column : told) == "id")
    set(column("id"), *id);
}

void DeclaredGraph::set_arrows(std::string_view at_source, std::string_view at_target) {
  const auto is_drawn = [](std::string_view arrow) { return !arrow.empty() && arrow != "none"; };
  if (is_drawn(at_source))
    set(column("direction of arrows"), is_drawn(at_target) ? "both" : "back");
}

void DeclaredGraph::add_edge(DeclaredNodes::Number from, DeclaredNodes::Number to,
                             std::uint64_t line, std::optional<Way> way) {
  nodes_.note_edge(from, to, line);
  needs_default_way_ = needs_default_way_ || !way;
  Batch& batch = batches_.back();
  batch.set(0, Value::of(std::uint64_t{from}));
  batch.set(1, Value::of(std::uint64_t{to}));
  batch.end_row(line, way.value_or(kDefaultWay));
  if (!batch.is_full()) return;
  check_edge_count(batches_.size() * kBatchRows);
  stop_if_interrupted(file_.load().options.hooks);
  batches_.emplace_back();
}

void DeclaredGraph::skip_edge() {
  Batch& batch = batches_.back();
  for (std::size_t column = 2; column < header_.size(); ++column) {
    if (!batch.at(column, batch.rows()).is_empty()) batch.set(column, {});
  }
  file_.sink().count_skipped();
}

void DeclaredGraph::add_default_weights() {
  const std::string& told = file_.options().weight_column;
  const bool has_own = attribute_names_.find(std::string_view("weight")) != kNoNode;
  const bool has_others = !columns_named_as_weights(header_, {}).empty();
  if (!has_own && (told.empty() ? has_others : told != "weight")) return;
  if (!has_own && told.empty() && (batches_.size() > 1 || batches_[0].rows() != 0)) {
    file_.warn(fmt::format(
        "no edge has a weight, so each has the format's default, 1{}",
        header_.size() > 2
            ? "; " OPTION("--weight-column") " takes them from another attribute, such as " +
                  excerpt(header_[2])
            : ""));
  }
  const std::size_t weights = column("weight");
  if (!attributes_[weights].fallback) set_default(weights, "1");
}

void DeclaredGraph::complete(Batch& batch, Way default_way) const {
  for (const std::size_t end : {0, 1}) {
    Column& ids = batch.column(end);
    for (std::size_t row = 0; row < batch.rows(); ++row)
      ids.set(row, nodes_.id(static_cast<DeclaredNodes::Number>(ids[row].bits)));
  }
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    if (batch.way(row) == kDefaultWay) batch.set_way(row, default_way);
  }
  for (std::size_t column = 2; column < attributes_.size(); ++column) {
    const std::optional<std::string>& fallback = attributes_[column].fallback;
    for (std::size_t row = 0; fallback && row < batch.rows(); ++row) {
      if (batch.at(column, row).is_empty())
        batch.column(column).set(row, Value::of(*fallback, Value::Type::quoted_field));
    }
  }
}

void DeclaredGraph::finish(Way default_way) {
  if (file_.keeps_weights() && weights_default_to_one_) add_default_weights();
  const std::string ids = nodes_.settle();
  TableFeed feed(file_, header_, header_.size(), Ends::of_graph);
  for (; !batches_.empty(); batches_.pop_front()) {
    stop_if_interrupted(file_.load().options.hooks);
    complete(batches_.front(), default_way);
    feed.take(batches_.front());
  }
  const std::uint64_t left_out =
      nodes_.for_each_to_keep([&](const Value& id) { feed.add_node(id); });
  feed.finish();
  file_.report().columns += ids;
  warn_of_isolated(file_, left_out);
}

}  // namespace gspdb::io
