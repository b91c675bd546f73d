// Takes the batches of a source that knows its own header: any but a text table. The first batch is
// the sample from which the columns get their roles.
#pragma once

#include <memory>
#include <optional>

#include "db/load/row_reader.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb::io {

class TableFeed {
 public:
  // `header` is empty, or has one name for each of the `width` columns. Source::begin() must have
  // been called.
  TableFeed(const Source& source, Cells header, std::size_t width, Ends ends)
      : source_(source), header_(std::move(header)), width_(width), ends_(ends) {}
  // For a format that has nothing but the ends of its edges and perhaps their weights.
  static TableFeed of_graph(const Source& source);

  // Those that the next batch must have.
  [[nodiscard]] const std::vector<std::size_t>& wanted_columns() const { return wanted_; }
  // Only the last may be less than full. It leaves the batch empty. Throws Error or BadInput.
  void take(Batch& batch);

  // For a source that has a row at a time, instead.
  void add_edge(const Value& from, const Value& to, const Value& third, std::uint64_t place,
                Way way = Way::forward) {
    own_batch_->set(0, from);
    own_batch_->set(1, to);
    if (width_ > 2) own_batch_->set(2, third);
    own_batch_->end_row(place, way);
    if (own_batch_->is_full()) take(*own_batch_);
  }

  // These follow the last row. The first stores a node, with or without edges, and the second so
  // many from 1, if the user wants isolated ones.
  void add_node(const Value& id);
  void add_numbered_nodes(std::uint64_t count);
  void finish();

 private:
  [[nodiscard]] std::vector<std::size_t> first_columns() const;
  void assign_roles(const Batch& sample);
  void look_for_shared_id(const Batch& batch);
  void require_shared_id() const;

  const Source& source_;
  Cells header_;
  std::size_t width_;
  Ends ends_;
  std::vector<std::size_t> wanted_ = first_columns();
  std::unique_ptr<Batch> own_batch_ = std::make_unique<Batch>();
  std::optional<RowReader> reader_;
  // While it is unclear whether the ends are ends: for the hash of each id, the ones that it was.
  std::optional<FlatMap> ends_of_id_;
};

// Tells of nodes that were left out.
void warn_of_isolated(const Source& source, std::uint64_t count);

}  // namespace gspdb::io
