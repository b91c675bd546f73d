// A graph from a format that declares its nodes, and gives them and its edges attributes. What
// decides the ids or the direction may come last in such a file. So the edges are held until then,
// as numbers, and with only those attributes that may get a role.
#pragma once

#include <deque>
#include <optional>
#include <string_view>
#include <vector>

#include "db/load/batch.hpp"
#include "db/load/declared_nodes.hpp"
#include "db/load/graph_file.hpp"

namespace gspdb::io {

// Throws BadInput if a file has more different attributes than the limit.
void check_attribute_count(std::size_t count);

// Each function may throw BadInput.
class DeclaredGraph {
 public:
  // The file must outlive this. `format` is for the report.
  DeclaredGraph(GraphFile& file, const std::string& format, DeclaredNodes::Rules rules);

  DeclaredNodes& nodes() { return nodes_; }

  // The column of an attribute of the edges. A new one comes after the two ends and the earlier
  // ones.
  std::size_t column(std::string_view attribute);
  void set_default(std::size_t column, std::string_view text);
  // For a format in which an edge weighs 1 unless its attribute `weight` says otherwise.
  void let_weights_default_to_one() { weights_default_to_one_ = true; }

  // An edge's values come first. Its way may be left to finish().
  void set(std::size_t column, const Value& value);
  void set(std::size_t column, std::string_view text) {
    set(column, Value::of(text, Value::Type::quoted_field));
  }
  // It is the attribute `id`, if that is wanted for the keys.
  void set_edge_id(std::optional<std::string_view> id);
  // As yEd names the arrowheads at the edge's ends. One at the source may state a direction.
  void set_arrows(std::string_view at_source, std::string_view at_target);
  void add_edge(DeclaredNodes::Number from, DeclaredNodes::Number to, std::uint64_t line,
                std::optional<Way> way = {});

  // Counts one that lacks an end, and drops its values.
  void skip_edge();

  // Whether some edge has left its way to finish().
  [[nodiscard]] bool needs_default_way() const { return needs_default_way_; }
  void finish(Way default_way);

 private:
  struct Attribute {
    std::optional<bool> is_held;  // Decided by its name and first value.
    std::optional<std::string> fallback;
  };

  bool holds(std::size_t column, const Value& value);
  [[nodiscard]] bool may_get_role(std::size_t column, const Value& first) const;
  void add_default_weights();
  void complete(Batch& batch, Way default_way) const;

  GraphFile& file_;
  DeclaredNodes nodes_;
  Cells header_{"source", "target"};
  IdTable attribute_names_{IdList{true}};
  std::vector<Attribute> attributes_{2};  // By column.
  std::deque<Batch> batches_{1};          // The last is never full.
  bool weights_default_to_one_ = false;
  bool needs_default_way_ = false;
};

}  // namespace gspdb::io
