#include "db/io/edge_sink.hpp"

#include <array>

#include "db/graph/adjacency.hpp"
#include "db/io/edge_sorting.hpp"
#include "db/support/limits.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kSmallIdsPerNode = 6;
constexpr std::uint64_t kEdgesPerSample = 4096;
constexpr std::size_t kEdgesAlwaysHeld = std::size_t{1} << 20;

}  // namespace

EdgeSink::EdgeSink(std::optional<IdKind> kind)
    : kind_(kind), table_(IdList{kind == IdKind::name}) {}

void EdgeSink::propose_kind(IdKind kind) {
  if (kind_) return;
  kind_ = kind;
  table_ = IdTable(IdList{kind == IdKind::name});
}

void EdgeSink::set_undirected(bool undirected) {
  flush();
  undirected_ = undirected;
}

void EdgeSink::flush() {
  std::array<StoreNumber, kPendingEnds> numbers;
  if (kind_ == IdKind::name) {
    std::vector<std::string_view> names;
    names.reserve(pending_.size());
    for (const RawId id : pending_) names.push_back(names_[id]);
    table_.intern_all<std::string_view>(names, numbers.data());
  } else {
    number_integers(numbers.data());
  }
  for (std::size_t end = 0; end + 1 < pending_.size(); end += 2) {
    keep(storage::edge_key(numbers[end], numbers[end + 1]));
    if (undirected_ && numbers[end] != numbers[end + 1]) {
      keep(storage::edge_key(numbers[end + 1], numbers[end]));
    }
  }
  drop_repeats_if_many();
  pending_.clear();
  names_.clear();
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

inline void EdgeSink::keep(storage::EdgeKey edge) {
  edges_.push_back(edge);
  if (mix_bits(edge) % kEdgesPerSample == 0) sampled_[edge] = 1;
}

// A log of events may repeat few edges very often. Memory then follows the distinct ones, and a
// file with few repeats is still sorted only once.
void EdgeSink::drop_repeats_if_many() {
  const std::size_t distinct = std::max(distinct_, sampled_.size() * kEdgesPerSample);
  const std::size_t held = edges_.size();
  if (held < std::min(2 * distinct + kEdgesAlwaysHeld, most_edges + most_edges / 8)) return;
  sort_and_drop_repeats(edges_, table_.ids().size(), {});
  distinct_ = edges_.size();
  check_edge_count(distinct_);
  dropped_repeats_ += held - distinct_;
}

EdgeList EdgeSink::finish() && {
  flush();
  return {std::move(table_).take_ids(), std::move(edges_), dropped_repeats_};
}

}  // namespace gspdb::io
