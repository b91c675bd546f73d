// Turns the rows of batches into edges, by the roles of their columns. Every source ends here.
#pragma once

#include "db/io/weight_marks.hpp"
#include "db/load/id_reader.hpp"
#include "db/load/meaning_reader.hpp"
#include "db/load/tag_reader.hpp"

namespace gspdb::io {

class RowReader {
 public:
  // Source::begin() must have been called. `delimiter` is that of a text table, or 0.
  RowReader(const Source& source, Roles roles, char delimiter);
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;
  ~RowReader() = default;

  [[nodiscard]] const Roles& roles() const { return roles_; }

  // Both throw Error, which names the row. The second stores a node, with or without edges.
  void read(Batch& batch);
  void add_node(const Value& id);
  // Must follow the last row. It reports what it has noticed.
  void finish();

 private:
  // What a row says of its edge, in either direction.
  struct Facts {
    bool removes = false;
    std::int64_t time = 0;  // As EdgeSink::announce_change() takes it.
    std::uint64_t place = 0;
    std::optional<TagText> tag = {};
  };

  [[nodiscard]] bool has_every_role() const;
  void announce_tag(TagText tag);
  bool read_plain(Batch& batch);
  void read_row(const Batch& batch, std::size_t row);
  [[noreturn]] void refuse_missing_end(const Batch& batch, std::size_t row) const;
  std::optional<std::int64_t> read_times(const Batch& batch, std::size_t row);
  Value time_in(const Batch& batch, const TimeRole& role, std::size_t row);
  std::optional<Weight> weight_in(const Value& value, std::size_t column);
  Weight read_weight_text(std::string_view text, std::size_t column);
  void add_edges(const Batch& batch, std::size_t row, Way way, const Facts& facts);
  void add_edge(const Value& from, const Value& to, Weight weight, const Facts& facts);

  const Source& source_;
  EdgeSink& sink_;
  Roles roles_;
  char delimiter_;
  bool skips_missing_ = source_.options().skip_missing;
  bool has_meaning_ = !roles_.meaning.columns().empty() || !roles_.meaning.watched.empty();
  IdReader ids_{source_, delimiter_};
  MeaningReader meaning_{source_, roles_};
  TagReader tags_{source_, roles_};
  WeightMarks marks_;
  std::string joined_time_;
  std::uint64_t rows_ = 0;
  std::uint64_t two_way_rows_ = 0;
};

}  // namespace gspdb::io
