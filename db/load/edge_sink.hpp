// Gathers the edges of one load, and numbers their nodes.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include <gspdb/types.hpp>

#include "db/graph/tag_table.hpp"
#include "db/io/operation_block.hpp"
#include "db/load/time_column.hpp"
#include "db/support/executor.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb::io {

struct TimedRow {
  [[nodiscard]] bool removes() const { return weight == kAbsent; }

  storage::TaggedEdge edge;
  Time time;
  Weight weight;  // kAbsent if it removes the edge.
};

// Edges among nodes that are numbered in the order in which they were met.
struct EdgeList {
  IdList nodes;
  Buffer<storage::EdgeKey> edges;  // In any order, and perhaps repeated.
  std::uint64_t dropped_repeats = 0;
  std::uint64_t skipped = 0;  // For a missing value.
  std::vector<Edge> first_edges;
  // One for each of those edges, or none.
  Buffer<Weight> weights;
  std::vector<Weight> first_weights;
  // If times are kept, these stand for `edges` and `weights`. They are in order of time, and then
  // as they were read.
  Buffer<TimedRow> rows;
  std::vector<StoreNumber> isolated;  // The nodes that were given without an edge.
  // Both are empty without types and keys. The first has one for each of `edges`.
  Buffer<Tag> tags;
  TagList tag_list;
  std::vector<Tag> first_tags;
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
  [[nodiscard]] bool is_undirected() const { return undirected_; }

  // Two calls make an edge. An integer becomes a name if the kind is names.
  void add_end(std::uint64_t id) {
    if (kind_ == IdKind::name) return add_end(std::to_string(id));
    pending_.push_back(id);
    if (pending_.size() == kPendingEnds) flush_full();
  }
  void add_end(std::string_view name) {
    pending_.push_back(names_.add(name));
    if (pending_.size() == kPendingEnds) flush_full();
  }

  // Must come before every edge, or before none.
  void announce_weight(Weight weight) {
    has_weights_ = true;
    pending_weights_.push_back(weight);
  }

  // Likewise. Throws Error for too many types.
  void announce_tag(TagText tag) { pending_tags_.push_back(tag_table_.intern(tag)); }

  // For integer ids, with nothing announced.
  void add_edges(std::span<const std::uint64_t> sources, std::span<const std::uint64_t> targets);

  // Until the next flush(), each end is a node by itself. One that is new has no edge.
  void announce_nodes() {
    if (!has_pending_nodes_) flush();
    has_pending_nodes_ = true;
  }
  // Looks up the ends that are waiting.
  void flush();
  [[nodiscard]] const IdTable& ids() const { return table_; }

  // The next edge is said to run both ways, and the way back may have a row of its own.
  enum class WayBack { implied, claimed };
  void announce_way_back(WayBack kind) {
    pending_ways_back_.emplace_back(pending_.size() / 2, kind);
  }
  // Adds the implied ways back. If most have a row of their own, as OSMnx writes streets, those
  // keep that row's weight. Otherwise such rows are parallel streets, and the lightest counts.
  void settle_two_way_rows();
  // How many of the claimed ways back, since the last call, have no such row.
  std::size_t count_unmet_claims();

  void count_skipped() { ++skipped_; }

  // For a log of additions and removals. The first must come before each of its edges. The second
  // must follow the last: it keeps the edges whose latest change adds them, and drops the others,
  // from earlier files too. An `order` is an index into `times`; without those, they apply in the
  // order of their rows.
  void announce_change(bool removes, std::int64_t order) {
    pending_changes_.push_back({{}, Time(Time::duration(order)), removes ? kAbsent : 1});
  }
  Removals settle_changes(const TimeColumn* times);

  // Makes it keep every change with its time. Its order is then the index that times() gave it. If
  // it `has_ends`, the next index is that of its end.
  void keep_times(std::optional<TimeFormat> format, bool has_ends) {
    times_.emplace(format);
    has_ends_ = has_ends;
  }
  TimeColumn& times() { return times_.value(); }
  // Must follow the last file. Throws as TimeColumn::settle(), and returns its doubt.
  std::optional<std::string> settle_times();

  [[nodiscard]] bool is_empty() const {
    return pending_.empty() && edges_.empty() && changes_.empty() && isolated_.empty();
  }
  EdgeList finish() &&;

 private:
  static constexpr std::size_t kPendingEnds = 4096;
  static constexpr std::uint64_t kEdgesPerSample = 4096;

  void flush_full() { has_pending_nodes_ ? flush_nodes() : flush_edges(); }
  void flush_edges();
  void flush_nodes();
  void clear_pending();
  void note_ways_back(std::span<const StoreNumber> ends);
  template <class Take>
  void for_each_edge(std::span<const StoreNumber> ends, const Take& take) const;
  void note_first_edges();
  void note_edge(storage::TaggedEdge edge, Weight weight);
  void number_integers(StoreNumber* numbers);
  [[nodiscard]] bool has_tags() const { return tag_table_.size() != 0; }
  [[nodiscard]] storage::TaggedEdge edge_at(std::size_t index) const {
    return {edges_[index], has_tags() ? tags_[index] : 0};
  }
  [[nodiscard]] Tag tag_of_row(std::size_t row) const {
    return has_tags() ? pending_tags_[row] : 0;
  }
  void keep(storage::TaggedEdge edge, Weight weight) {
    edges_.push_back(edge.pair);
    if (has_weights_) weights_.push_back(weight);
    if (has_tags()) tags_.push_back(edge.tag);
    const std::uint64_t hash = mix_bits(edge.pair + edge.tag * std::uint64_t{0x9E3779B97F4A7C15});
    if (hash % kEdgesPerSample == 0) sampled_[hash] = 1;
  }
  void drop_repeats_if_many();

  Team& team_;
  std::optional<IdKind> kind_;
  bool undirected_ = false;
  bool has_weights_ = false;
  std::vector<RawId> pending_;
  std::vector<Weight> pending_weights_;
  std::vector<Tag> pending_tags_;
  TagTable tag_table_;
  NamePool names_;
  IdTable table_;
  Buffer<StoreNumber> by_small_id_;  // One more than the number, or 0 if table_ must be asked.
  Buffer<storage::EdgeKey> edges_;
  Buffer<Weight> weights_;
  Buffer<Tag> tags_;
  FlatMap sampled_;  // A fixed share of the distinct edges, which tells how many there are.
  std::size_t distinct_ = 0;  // When repeats were last dropped.
  std::uint64_t dropped_repeats_ = 0;
  std::uint64_t skipped_ = 0;
  std::vector<TimedRow> pending_changes_;
  Buffer<TimedRow> changes_;  // Until settle_times(), their times are only the announced order.
  std::optional<TimeColumn> times_;
  bool has_ends_ = false;
  bool has_pending_nodes_ = false;
  std::vector<StoreNumber> isolated_;
  std::vector<std::pair<std::size_t, WayBack>> pending_ways_back_;  // Each with its pending edge.
  std::vector<TimedRow> two_way_rows_;
  std::vector<storage::EdgeKey> claims_;
  std::vector<Edge> first_edges_;
  std::vector<Weight> first_weights_;
  std::vector<Tag> first_tags_;
};

}  // namespace gspdb::io
