#include "db/load/edge_sink.hpp"

#include <algorithm>
#include <array>
#include <cassert>

#include "db/graph/adjacency.hpp"
#include "db/load/edge_sorting.hpp"
#include "db/load/spans.hpp"
#include "db/support/limits.hpp"
#include "storage/net_change.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kFirstEdges = 10;
constexpr std::size_t kSmallIdsPerNode = 6;
constexpr std::size_t kEdgesAlwaysHeld = std::size_t{1} << 20;

storage::EdgeKey reversed(storage::EdgeKey edge) {
  return storage::edge_key(storage::target_of(edge), storage::source_of(edge));
}

}  // namespace

EdgeSink::EdgeSink(std::optional<IdKind> kind, Team& team)
    : team_(team), kind_(kind), table_(IdList{kind == IdKind::name}) {}

void EdgeSink::propose_kind(IdKind kind) {
  if (kind_) return;
  kind_ = kind;
  table_ = IdTable(IdList{kind == IdKind::name});
}

void EdgeSink::set_undirected(bool undirected) {
  flush();
  undirected_ = undirected;
}

template <class Take>
void EdgeSink::for_each_edge(std::span<const StoreNumber> ends, const Take& take) const {
  for (std::size_t end = 0; end + 1 < ends.size(); end += 2) {
    const Tag tag = tag_of_row(end / 2);
    take({storage::edge_key(ends[end], ends[end + 1]), tag}, end / 2);
    if (undirected_ && ends[end] != ends[end + 1])
      take({storage::edge_key(ends[end + 1], ends[end]), tag}, end / 2);
  }
}

void EdgeSink::add_edges(std::span<const std::uint64_t> sources,
                         std::span<const std::uint64_t> targets) {
  if (pending_.size() + 2 * sources.size() >= kPendingEnds) flush();
  assert(2 * sources.size() < kPendingEnds && !has_pending_nodes_);
  const std::size_t first = pending_.size();
  pending_.resize(first + 2 * sources.size());
  for (std::size_t row = 0; row < sources.size(); ++row) {
    pending_[first + 2 * row] = sources[row];
    pending_[first + 2 * row + 1] = targets[row];
  }
}

void EdgeSink::flush() {
  flush_full();
  has_pending_nodes_ = false;
}

void EdgeSink::flush_nodes() {
  const auto note = [&](auto id) {
    if (table_.find(id) == kNoNode) isolated_.push_back(table_.intern(id));
  };
  for (const RawId id : pending_) kind_ == IdKind::name ? note(names_[id]) : note(id);
  clear_pending();
}

void EdgeSink::clear_pending() {
  pending_.clear();
  pending_weights_.clear();
  pending_tags_.clear();
  pending_changes_.clear();
  pending_ways_back_.clear();
  names_.clear();
}

void EdgeSink::flush_edges() {
  std::array<StoreNumber, kPendingEnds> numbers;
  if (kind_ == IdKind::name) {
    std::vector<std::string_view> names;
    names.reserve(pending_.size());
    for (const RawId id : pending_) names.push_back(names_[id]);
    table_.intern_all<std::string_view>(names, numbers.data());
  } else {
    number_integers(numbers.data());
  }
  const std::span<const StoreNumber> ends(numbers.data(), pending_.size());
  assert(!has_weights_ || 2 * pending_weights_.size() == ends.size());
  const auto weight_of = [&](std::size_t row) { return has_weights_ ? pending_weights_[row] : 1; };
  if (pending_changes_.empty()) {
    for_each_edge(ends,
                  [&](storage::TaggedEdge edge, std::size_t row) { keep(edge, weight_of(row)); });
  } else {
    assert(2 * pending_changes_.size() == ends.size());
    for_each_edge(ends, [&](storage::TaggedEdge edge, std::size_t row) {
      const TimedRow& change = pending_changes_[row];
      changes_.push_back({edge, change.time, change.removes() ? kAbsent : weight_of(row)});
    });
  }
  note_ways_back(ends);
  drop_repeats_if_many();
  clear_pending();
}

void EdgeSink::note_ways_back(std::span<const StoreNumber> ends) {
  for (const auto& [row, kind] : pending_ways_back_) {
    const storage::EdgeKey edge = storage::edge_key(ends[2 * row], ends[2 * row + 1]);
    if (kind == WayBack::claimed) {
      claims_.push_back(edge);
    } else {
      two_way_rows_.push_back({{edge, tag_of_row(row)},
                               times_ ? pending_changes_[row].time : Time(),
                               has_weights_ ? pending_weights_[row] : 1});
    }
  }
}

void EdgeSink::settle_two_way_rows() {
  flush();
  const auto pair_of = [](const TimedRow& row) { return row.edge.pair; };
  std::ranges::sort(two_way_rows_, {}, pair_of);
  const auto has_own_row = [&](const TimedRow& row) {
    return std::ranges::binary_search(two_way_rows_, reversed(row.edge.pair), {}, pair_of);
  };
  const bool has_row_for_each_way =
      2 * std::ranges::count_if(two_way_rows_, has_own_row) > std::ssize(two_way_rows_);
  for (const TimedRow& row : two_way_rows_) {
    if (has_row_for_each_way && has_own_row(row)) continue;
    const storage::TaggedEdge back{reversed(row.edge.pair), row.edge.tag};
    times_ ? changes_.push_back({back, row.time, row.weight}) : keep(back, row.weight);
  }
  two_way_rows_ = {};
}

std::size_t EdgeSink::count_unmet_claims() {
  flush();
  std::vector<storage::EdgeKey> claims = std::exchange(claims_, {});
  std::ranges::sort(claims);
  return std::ranges::count_if(claims, [&](storage::EdgeKey edge) {
    return !std::ranges::binary_search(claims, reversed(edge));
  });
}

// Most files number their nodes densely. Indexing an array by the id then takes one cache miss
// where hashing takes two.
void EdgeSink::number_integers(StoreNumber* numbers) {
  constexpr std::size_t kAhead = 32;
  const std::size_t most_ids = kSmallIdsPerNode * table_.ids().size();
  if (2 * by_small_id_.size() <= most_ids) by_small_id_.resize(most_ids + 1);
  // The last entry stands for all larger ids, and stays 0.
  const std::size_t last = by_small_id_.size() - 1;
  std::array<std::uint64_t, kPendingEnds> unknown;
  std::array<std::uint16_t, kPendingEnds> places;
  std::size_t count = 0;
  for (std::size_t place = 0; place < pending_.size(); ++place) {
    const RawId later = pending_[std::min(place + kAhead, pending_.size() - 1)];
    prefetch(&by_small_id_[std::min<RawId>(later, last)]);
    numbers[place] = by_small_id_[std::min<RawId>(pending_[place], last)] - 1;
    unknown[count] = pending_[place];
    places[count] = static_cast<std::uint16_t>(place);
    count += numbers[place] == kNoNode ? 1 : 0;
  }
  std::array<StoreNumber, kPendingEnds> found;
  table_.intern_all<std::uint64_t>({unknown.data(), count}, found.data());
  for (std::size_t index = 0; index < count; ++index) {
    numbers[places[index]] = found[index];
    if (unknown[index] < last) by_small_id_[unknown[index]] = found[index] + 1;
  }
}

// A log of events may repeat few edges very often. Memory then follows the distinct ones, and a
// file with few repeats is still sorted only once.
void EdgeSink::drop_repeats_if_many() {
  const std::size_t distinct = std::max(distinct_, sampled_.size() * kEdgesPerSample);
  const std::size_t held = edges_.size();
  if (held < std::min(2 * distinct + kEdgesAlwaysHeld, most_edges + most_edges / 8)) return;
  note_first_edges();
  sort_and_drop_repeats(edges_, weights_, tags_, table_.ids().size(), team_, {});
  distinct_ = edges_.size();
  check_edge_count(distinct_);
  dropped_repeats_ += held - distinct_;
}

EdgeSink::Removals EdgeSink::settle_changes(const TimeColumn* times) {
  assert(!times_);
  settle_two_way_rows();
  constexpr Weight kUnknown = -1;  // An earlier file may have had the edge.
  if (times != nullptr) {
    std::ranges::stable_sort(changes_, {}, [&](const TimedRow& row) {
      return times->order(row.time.time_since_epoch().count());
    });
  }
  std::vector<storage::Change> net;
  net.reserve(changes_.size());
  for (const TimedRow& row : changes_)
    net.push_back({row.edge.pair, kUnknown, row.weight, row.edge.tag});
  storage::keep_net_changes(net);
  std::vector<storage::TaggedEdge> removed;
  for (const storage::Change& change : net)
    change.adds() ? keep(change.tagged(), change.after) : removed.push_back(change.tagged());
  std::vector<bool> was_added(removed.size());
  const auto note_if_removed = [&](storage::TaggedEdge edge) {
    const auto found = std::ranges::lower_bound(removed, edge);
    const bool is_removed = found != removed.end() && *found == edge;
    if (is_removed) was_added[found - removed.begin()] = true;
    return is_removed;
  };
  for (const TimedRow& row : std::exchange(changes_, {})) {
    if (!row.removes()) note_if_removed(row.edge);
  }
  if (removed.empty()) return {};
  std::size_t kept = 0;
  for (std::size_t index = 0; index < edges_.size(); ++index) {
    if (note_if_removed(edge_at(index))) continue;
    if (!weights_.empty()) weights_[kept] = weights_[index];
    if (has_tags()) tags_[kept] = tags_[index];
    edges_[kept++] = edges_[index];
  }
  edges_.resize(kept);
  if (has_tags()) tags_.resize(kept);
  if (!weights_.empty()) weights_.resize(kept);
  return {removed.size(), static_cast<std::size_t>(std::ranges::count(was_added, false))};
}

std::optional<std::string> EdgeSink::settle_times() {
  if (!times_) return std::nullopt;
  flush();
  std::optional<std::string> doubt = times_->settle();
  std::vector<Span> spans;
  for (TimedRow& row : changes_) {
    const std::int64_t index = row.time.time_since_epoch().count();
    row.time = times_->time(index);
    if (has_ends_) spans.push_back({row, times_->end(index + 1, row.time)});
    if (first_edges_.size() < kFirstEdges && !row.removes()) note_edge(row.edge, row.weight);
  }
  times_.reset();
  const auto instants =
      std::ranges::count_if(spans, [](const Span& span) { return span.end == span.row.time; });
  if (instants != 0 && !doubt) {
    doubt = std::to_string(instants) +
            " row(s) end when they start, and so are in no version; an edge exists until just "
            "before its end";
  }
  if (has_ends_) changes_ = rows_of_spans(std::move(spans));
  // Most files are in order, or are a few parts that each are.
  auto* const unsorted = std::ranges::is_sorted_until(changes_, {}, &TimedRow::time);
  std::ranges::stable_sort(unsorted, changes_.end(), {}, &TimedRow::time);
  std::ranges::inplace_merge(changes_, unsorted, {}, &TimedRow::time);
  return doubt;
}

void EdgeSink::note_edge(storage::TaggedEdge edge, Weight weight) {
  const IdList& ids = table_.ids();
  const auto id = [&](StoreNumber node) {
    return ids.named ? NodeId(ids.name(node)) : NodeId(ids.values[node]);
  };
  first_edges_.push_back({id(storage::source_of(edge.pair)), id(storage::target_of(edge.pair))});
  if (has_tags()) first_tags_.push_back(edge.tag);
  if (has_weights_) first_weights_.push_back(weight);
}

// It must come before they are sorted.
void EdgeSink::note_first_edges() {
  for (std::size_t index = first_edges_.size(); index < std::min(edges_.size(), kFirstEdges);
       ++index)
    note_edge(edge_at(index), has_weights_ ? weights_[index] : 1);
}

EdgeList EdgeSink::finish() && {
  flush();
  note_first_edges();
  return {std::move(table_).take_ids(),
          std::move(edges_),
          dropped_repeats_,
          skipped_,
          std::move(first_edges_),
          std::move(weights_),
          std::move(first_weights_),
          std::move(changes_),
          std::move(isolated_),
          std::move(tags_),
          tag_table_.list(),
          std::move(first_tags_)};
}

}  // namespace gspdb::io
