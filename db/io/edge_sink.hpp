// Where the graph readers put their edges.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <gspdb/types.hpp>

#include "db/graph/id_table.hpp"
#include "db/io/operation_block.hpp"
#include "db/io/time_column.hpp"
#include "db/support/executor.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb::io {

struct TimedRow {
  [[nodiscard]] bool removes() const { return weight == kAbsent; }

  storage::EdgeKey edge;
  Time time;
  Weight weight;  // kAbsent if it removes the edge.
};

// Edges among nodes that are numbered in the order in which they were met.
struct EdgeList {
  IdList nodes;
  Buffer<storage::EdgeKey> edges;  // In any order, and perhaps repeated.
  std::uint64_t dropped_repeats = 0;
  std::uint64_t skipped = 0;  // For a missing end.
  std::vector<Edge> first_edges;
  // One for each of those edges, or none.
  Buffer<Weight> weights;
  std::vector<Weight> first_weights;
  // If times are kept, these stand for `edges` and `weights`. They are in order of time, and then
  // as they were read.
  Buffer<TimedRow> rows;
};

// Looks ids up some thousands at a time, so that their cache misses overlap.
class EdgeSink {
 public:
  struct Removals {
    std::size_t edges = 0;
    std::size_t never_added = 0;
  };

  // `team` must outlive this.
  EdgeSink(std::optional<IdKind> kind, Team& team);

  // Nothing until a file or the user has decided it.
  [[nodiscard]] std::optional<IdKind> kind() const { return kind_; }
  // Does nothing if the kind is decided. Must come before any edge.
  void propose_kind(IdKind kind);
  // Applies to the edges that follow.
  void set_undirected(bool undirected);

  // Two calls make an edge. An integer becomes a name if the kind is names.
  void add_end(std::uint64_t id) {
    if (kind_ == IdKind::name) return add_end(std::to_string(id));
    pending_.push_back(id);
    if (pending_.size() == kPendingEnds) flush();
  }
  void add_end(std::string_view name) {
    pending_.push_back(names_.add(name));
    if (pending_.size() == kPendingEnds) flush();
  }

  // Must come before every edge, or before none.
  void announce_weight(Weight weight) {
    has_weights_ = true;
    pending_weights_.push_back(weight);
  }

  void add_edge(std::uint64_t source, std::uint64_t target, std::optional<Weight> weight) {
    if (weight) announce_weight(*weight);
    add_end(source);
    add_end(target);
  }

  void count_skipped() { ++skipped_; }

  // For a log of additions and removals. The first must come before each of its edges. The second
  // must follow the last: it keeps the edges whose latest change adds them, and drops the others,
  // from earlier files too.
  void announce_change(bool removes, std::int64_t order) {
    pending_changes_.push_back({0, Time(Time::duration(order)), removes ? kAbsent : 1});
  }
  Removals settle_changes();

  // Makes it keep every change with its time. Its order is then the index that times() gave it.
  void keep_times(std::optional<TimeFormat> format) { times_.emplace(format); }
  TimeColumn& times() { return times_.value(); }
  // Must follow the last file. Throws as TimeColumn::settle(), and returns its doubt.
  std::optional<std::string> settle_times();

  [[nodiscard]] bool is_empty() const {
    return pending_.empty() && edges_.empty() && changes_.empty();
  }
  EdgeList finish() &&;

 private:
  static constexpr std::size_t kPendingEnds = 4096;

  void flush();
  template <class Take>
  void for_each_edge(std::span<const StoreNumber> ends, const Take& take) const;
  void note_first_edges();
  void note_edge(storage::EdgeKey edge, Weight weight);
  void number_integers(StoreNumber* numbers);
  void keep(storage::EdgeKey edge, Weight weight);
  void drop_repeats_if_many();

  Team& team_;
  std::optional<IdKind> kind_;
  bool undirected_ = false;
  bool has_weights_ = false;
  std::vector<RawId> pending_;
  std::vector<Weight> pending_weights_;
  NamePool names_;
  IdTable table_;
  Buffer<StoreNumber> by_small_id_;  // One more than the number, or 0 if table_ must be asked.
  Buffer<storage::EdgeKey> edges_;
  Buffer<Weight> weights_;
  FlatMap sampled_;  // A fixed share of the distinct edges, which tells how many there are.
  std::size_t distinct_ = 0;  // When repeats were last dropped.
  std::uint64_t dropped_repeats_ = 0;
  std::uint64_t skipped_ = 0;
  std::vector<TimedRow> pending_changes_;
  Buffer<TimedRow> changes_;  // Until settle_times(), their times are only the announced order.
  std::optional<TimeColumn> times_;
  std::vector<Edge> first_edges_;
  std::vector<Weight> first_weights_;
};

}  // namespace gspdb::io
