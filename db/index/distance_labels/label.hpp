// Exact 2-hop labels (Cohen, Halperin, Kaplan and Zwick, 2003). A node's forward label lists some
// hubs that it reaches, and its backward label some that reach it, each with its length. Any two
// nodes share a hub on a shortest path between them, so their distance is the least sum over the
// hubs that are in both labels.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>

#include "db/search/node_lengths.hpp"

namespace gspdb {

// Every node is a hub, and is then known by its importance: 0 is the most important. A node that is
// newer than the snapshot keeps its number.
using HubRank = std::uint32_t;

// `Length` is std::uint16_t, std::uint32_t or double throughout. A length is never too high: a
// weight that the type cannot hold is rounded down, and this stands for any length from here up.
template <class Length>
inline constexpr Length kFarthest = std::numeric_limits<Length>::max() /
                                    (std::is_integral_v<Length> ? 2 : 4);

// Holds the sum of two lengths, even if one is kNoLength.
template <class Length>
using LengthSum = std::conditional_t<std::is_integral_v<Length>, std::uint64_t, double>;

template <class Length>
constexpr Length rounded_down(Weight weight) {
  return static_cast<Length>(std::min<Weight>(weight, kFarthest<Length>));
}

template <class Length>
constexpr Length capped_sum(Length one, Length other) {
  return static_cast<Length>(
      std::min<LengthSum<Length>>(LengthSum<Length>{one} + other, kFarthest<Length>));
}

// Packed, since the time of a query goes into fetching these.
template <class Length>
struct [[gnu::packed]] LabelEntry {
  HubRank hub;
  Length length;
};

// One node's entries on one side, in order of rank.
template <class Length>
struct HubLabel {
  // Its position among the entries, or their number if it is not there.
  [[nodiscard]] std::size_t find(HubRank hub) const {
    std::size_t index = 0;
    while (index < entries.size() && entries[index].hub < hub) ++index;
    return index < entries.size() && entries[index].hub == hub ? index : entries.size();
  }
  void prefetch(std::size_t most_bytes) const {
    const auto bytes = std::as_bytes(entries);
    for (std::size_t line = 0; line < std::min(bytes.size() + 63, most_bytes); line += 64)
      gspdb::prefetch(bytes.data() + line);
  }

  std::span<const LabelEntry<Length>> entries;
  // For each entry, the next node on the way to its hub; kNoNode at the hub. Few queries read it.
  const Node* steps = nullptr;
};

// One label spread out by hub, so that meeting it with another takes one pass over that other. For
// one thread.
template <class Length>
class SpreadLabel {
 public:
  // All hubs are below `hub_limit`. The label must last until clear().
  void spread(const HubLabel<Length>& label, HubRank hub_limit) {
    lengths_.cover(hub_limit);
    entries_ = label.entries;
    for (const LabelEntry<Length>& entry : label.entries) lengths_.set(entry.hub, entry.length);
  }
  void clear() {
    for (const LabelEntry<Length> entry : std::exchange(entries_, {})) lengths_.forget(entry.hub);
  }

  // By way of the entry's hub: kNoLength or more if that is not in this label.
  [[nodiscard]] LengthSum<Length> through(LabelEntry<Length> entry) const {
    return LengthSum<Length>{lengths_[entry.hub]} + entry.length;
  }
  // By way of the best hub that the two share, or kNoLength.
  [[nodiscard]] Length meet(const HubLabel<Length>& other) const {
    LengthSum<Length> least = kNoLength<Length>;
    for (const LabelEntry<Length> entry : other.entries) least = std::min(least, through(entry));
    if (least == kNoLength<Length>) return kNoLength<Length>;
    return static_cast<Length>(std::min<LengthSum<Length>>(least, kFarthest<Length>));
  }
  // The position of the first entry by which that is at most `length`, or the number of entries.
  [[nodiscard]] std::size_t first_within(const HubLabel<Length>& other, Length length) const {
    const LengthSum<Length> most =
        LengthSum<Length>{length} * (length == kFarthest<Length> ? 2 : 1);
    std::size_t index = 0;
    while (index < other.entries.size() && through(other.entries[index]) > most) ++index;
    return index;
  }

 private:
  LengthArray<Length> lengths_;
  std::span<const LabelEntry<Length>> entries_;
};

// Keeps a label spread for as long as it lives.
template <class Length>
class Spreading {
 public:
  Spreading(SpreadLabel<Length>& table, const HubLabel<Length>& label, HubRank hub_limit)
      : table_(table) {
    table.spread(label, hub_limit);
  }
  Spreading(const Spreading&) = delete;
  Spreading& operator=(const Spreading&) = delete;
  ~Spreading() { table_.clear(); }

 private:
  SpreadLabel<Length>& table_;
};

}  // namespace gspdb
