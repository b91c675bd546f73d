// Where the labels are kept: as a snapshot saves them, and as they grow.
#pragma once

#include <bit>
#include <cassert>
#include <new>
#include <vector>

#include "db/index/distance_labels/label.hpp"
#include "db/support/executor.hpp"

namespace gspdb {

template <class Length>
inline constexpr std::uint64_t kBytesPerEntry = sizeof(LabelEntry<Length>) + sizeof(Node);

template <class Length>
struct SavedLabels {
  [[nodiscard]] Node node_count() const { return static_cast<Node>(ranks.size()); }
  [[nodiscard]] HubRank rank_of(Node node) const {
    return node < ranks.size() ? ranks[node] : node;
  }
  [[nodiscard]] Node node_of(HubRank hub) const { return hub < hubs.size() ? hubs[hub] : hub; }

  // Empty for a node that is newer than the snapshot.
  [[nodiscard, gnu::always_inline]] HubLabel<Length> of(Node node, Side side) const {
    if (node >= node_count()) return {};
    const std::uint64_t* start = bounds_of(node, side);
    return {{entries.data() + start[0], entries.data() + start[1]}, steps.data() + start[0]};
  }
  [[nodiscard]] const std::uint64_t* bounds_of(Node node, Side side) const {
    return &starts[2 * std::size_t{node} + side];
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("ranks", self.ranks);
    visit("hubs", self.hubs);
    visit("starts", self.starts);
    visit("entries", self.entries);
    visit("steps", self.steps);
  }
  [[nodiscard]] bool sizes_agree(std::size_t nodes) const {
    return nodes != 0 && ranks.size() == nodes && hubs.size() == nodes &&
           starts.size() == 2 * nodes + 1 && entries.size() == steps.size();
  }

  Array<HubRank> ranks;         // By node.
  Array<Node> hubs;             // By rank.
  Array<std::uint64_t> starts;  // By node and side, in the next two; and last their size.
  Array<LabelEntry<Length>> entries;
  Array<Node> steps;
};

// An entry that is to be put into a node's label.
template <class Length>
struct NewEntry {
  Node node;
  Node step;
  HubRank hub;
  Length length;
};

// Labels that can gain entries. A saved label is copied when it first does. The nodes fall into
// shards, which share nothing, so threads may add to different ones at once.
template <class Length>
class GrowingLabels {
 public:
  // `saved` must outlive this.
  explicit GrowingLabels(const SavedLabels<Length>& saved) : saved_(saved) {}

  // Lets the labels of so many nodes grow. The first call decides how many threads can add at once.
  void cover(Node node_limit, unsigned threads) {
    if (shards_.empty()) shards_.resize(2 * std::size_t{std::bit_ceil(threads)});
    shard_mask_ = shards_.size() - 1;
    places_.resize(2 * std::size_t{node_limit});
  }
  // Says that labels all over the graph are about to grow.
  void populate() {
    if (!std::exchange(is_populated_, true)) places_.populate();
  }

  [[nodiscard]] std::size_t shard_count() const { return shards_.size(); }
  [[nodiscard]] std::size_t shard_of(Node node, Side side) const {
    return index_of(node / kRun, side) & shard_mask_;
  }

  [[nodiscard]] bool has_grown(Node node, Side side) const {
    return index_of(node, side) < places_.size() && places_[index_of(node, side)].size != 0;
  }
  [[nodiscard, gnu::always_inline]] HubLabel<Length> of(Node node, Side side) const {
    if (!has_grown(node, side)) return saved_.of(node, side);
    const Place& place = places_[index_of(node, side)];
    const std::byte* block = shards_[shard_of(node, side)].bytes.data() + kUnit * place.first;
    return {{reinterpret_cast<const Entry*>(block), place.size},
            reinterpret_cast<const Node*>(block + place.room * sizeof(Entry))};
  }
  // Fetches what of() will read.
  void prefetch_place(Node node, Side side) const {
    if (index_of(node, side) < places_.size()) prefetch(&places_[index_of(node, side)]);
    if (node < saved_.node_count()) prefetch(saved_.bounds_of(node, side));
  }

  // They are all of one shard. Each replaces any entry for its hub, and must be shorter than that.
  void add(std::size_t shard, std::span<const NewEntry<Length>> added);

  // Beyond the saved ones.
  [[nodiscard]] std::uint64_t added_entries() const {
    std::uint64_t count = 0;
    for (const Shard& shard : shards_) count += shard.added;
    return count;
  }

  // Leaves the ranks and hubs to the caller.
  [[nodiscard]] SavedLabels<Length> pack(Team& team) const;

 private:
  using Entry = LabelEntry<Length>;

  // A shard has runs of consecutive nodes, so that threads do not write to the same cache lines.
  static constexpr Node kRun = 64;
  static constexpr std::size_t kUnit = sizeof(Node);

  // A label's block has room for some entries, and then for their steps.
  struct Place {
    std::uint32_t first;  // In its shard, in units.
    std::uint32_t size;   // 0 while the saved label holds.
    std::uint32_t room;   // It is even, which aligns the steps.
  };
  struct alignas(64) Shard {
    Buffer<std::byte> bytes;
    std::size_t abandoned = 0;  // The bytes of labels that have moved.
    std::uint64_t added = 0;
  };

  static std::size_t index_of(Node node, Side side) { return 2 * std::size_t{node} + side; }
  void move_to_end(Node node, Side side, std::uint32_t room, Shard& shard);
  void put(const NewEntry<Length>& added, Side side, Shard& shard);
  void close_gaps(std::size_t number);

  const SavedLabels<Length>& saved_;
  Buffer<Place> places_{0, Touch::sparse};  // By node and side.
  bool is_populated_ = false;
  std::vector<Shard> shards_;
  std::size_t shard_mask_ = 0;
};

// The shard is the label's own, or one that is about to replace that.
template <class Length>
void GrowingLabels<Length>::move_to_end(Node node, Side side, std::uint32_t room, Shard& shard) {
  const std::size_t first = shard.bytes.size() / kUnit;
  if (first > UINT32_MAX) throw std::bad_alloc();
  std::byte* block = shard.bytes.extend(room * kBytesPerEntry<Length>);
  const HubLabel<Length> label = of(node, side);  // Only now, as the shard may have moved.
  const auto size = static_cast<std::uint32_t>(label.entries.size());
  std::ranges::copy(label.entries, reinterpret_cast<Entry*>(block));
  std::copy_n(label.steps, size, reinterpret_cast<Node*>(block + room * sizeof(Entry)));
  places_[index_of(node, side)] = {static_cast<std::uint32_t>(first), size, room};
}

template <class Length>
void GrowingLabels<Length>::put(const NewEntry<Length>& added, Side side, Shard& shard) {
  Place& place = places_[index_of(added.node, side)];
  if (place.size == place.room) {
    const std::size_t least = of(added.node, side).entries.size() + place.size / 2 + 4;
    shard.abandoned += place.room * kBytesPerEntry<Length>;
    move_to_end(added.node, side, static_cast<std::uint32_t>(least / 2 * 2), shard);
  }
  std::byte* block = shard.bytes.data() + kUnit * place.first;
  auto* entries = reinterpret_cast<Entry*>(block);
  auto* steps = reinterpret_cast<Node*>(block + place.room * sizeof(Entry));
  std::size_t index = place.size;
  while (index != 0 && entries[index - 1].hub >= added.hub) --index;
  if (index == place.size || entries[index].hub != added.hub) {
    for (std::size_t later = place.size++; later != index; --later) {
      entries[later] = entries[later - 1];
      steps[later] = steps[later - 1];
    }
    ++shard.added;
  } else {
    assert(added.length < entries[index].length);
  }
  entries[index] = {added.hub, added.length};
  steps[index] = added.step;
}

template <class Length>
void GrowingLabels<Length>::add(std::size_t number, std::span<const NewEntry<Length>> added) {
  constexpr std::size_t kAhead = 8;
  const Side side = kSides[number % 2];
  Shard& shard = shards_[number];
  for (std::size_t index = 0; index < added.size(); ++index) {
    if (index + 2 * kAhead < added.size()) prefetch_place(added[index + 2 * kAhead].node, side);
    if (index + kAhead < added.size()) {
      const HubLabel<Length> label = of(added[index + kAhead].node, side);
      prefetch(label.entries.data() + label.entries.size());
      prefetch(label.steps + label.entries.size());
    }
    assert(shard_of(added[index].node, side) == number);
    put(added[index], side, shard);
  }
  // That reads a place for each of the shard's nodes, so it is not done for a few gaps.
  if (shard.abandoned > shard.bytes.size() / 2 + sizeof(Place) * places_.size() / shards_.size())
    close_gaps(number);
}

template <class Length>
void GrowingLabels<Length>::close_gaps(std::size_t number) {
  const Side side = kSides[number % 2];
  Shard dense{.added = shards_[number].added};
  dense.bytes.reserve(shards_[number].bytes.size());
  const std::size_t nodes = places_.size() / 2;
  for (std::size_t run = number / 2 * kRun; run < nodes; run += shards_.size() / 2 * kRun) {
    for (auto node = static_cast<Node>(run); node < std::min(nodes, run + kRun); ++node) {
      if (has_grown(node, side)) move_to_end(node, side, places_[index_of(node, side)].room, dense);
    }
  }
  shards_[number] = std::move(dense);
}

template <class Length>
SavedLabels<Length> GrowingLabels<Length>::pack(Team& team) const {
  const auto label_at = [&](std::size_t index) {
    return of(static_cast<Node>(index / 2), kSides[index % 2]);
  };
  Buffer<std::uint64_t> starts(places_.size() + 1);
  for (std::size_t index = 0; index < places_.size(); ++index)
    starts[index + 1] = starts[index] + label_at(index).entries.size();
  Buffer<LabelEntry<Length>> entries(starts.back());
  Buffer<Node> steps(starts.back());
  team.for_ranges(places_.size(), 16384, [&](std::size_t begin, std::size_t end, unsigned) {
    for (std::size_t index = begin; index < end; ++index) {
      const HubLabel<Length> label = label_at(index);
      std::ranges::copy(label.entries, entries.data() + starts[index]);
      std::copy_n(label.steps, label.entries.size(), steps.data() + starts[index]);
    }
  });
  return {.starts = std::move(starts), .entries = std::move(entries), .steps = std::move(steps)};
}

}  // namespace gspdb
