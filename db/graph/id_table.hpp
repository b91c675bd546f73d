// From users' ids to numbers and back: a hash table that grows (IdTable), and the same table frozen
// in a snapshot (IdMap). `Key` is std::uint64_t or std::string_view throughout.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>
#include <type_traits>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"
#include "db/support/random.hpp"
#include "storage/hash.hpp"
#include "storage/records.hpp"

namespace gspdb {

using storage::IdList;

inline std::uint64_t hash_id(std::uint64_t integer) { return mix_bits(integer); }
inline std::uint64_t hash_id(std::string_view name) {
  return storage::hash_bytes(name.data(), name.size());
}

// Calls `body` with a value of the key type that goes with the kind of id.
template <class Body>
decltype(auto) with_key_type(bool named, const Body& body) {
  return named ? body(std::string_view()) : body(std::uint64_t());
}

// Linear probing over slots that hold the high half of the hash, and the number plus one.
struct IdLookup {
  std::span<const std::uint64_t> slots;
  const std::uint64_t* values;  // As in IdList.
  const char* text;

  template <class Key>
  [[nodiscard]] Key id(std::uint32_t number) const {
    if constexpr (std::is_same_v<Key, std::string_view>) {
      const std::uint64_t begin = number == 0 ? 0 : values[number - 1];
      return {text + begin, values[number] - begin};
    } else {
      return values[number];
    }
  }

  // The first slot for `hash` that is free or that `accept`s the number in it.
  template <class Accept>
  [[nodiscard]] std::size_t probe(std::uint64_t hash, const Accept& accept) const {
    std::size_t index = scale_to(hash, slots.size());
    while (slots[index] != 0 && ((slots[index] ^ hash) >> 32U != 0 || !accept(number_at(index)))) {
      if (++index == slots.size()) index = 0;
    }
    return index;
  }
  // kNoNode in a free slot.
  [[nodiscard]] std::uint32_t number_at(std::size_t index) const {
    return static_cast<std::uint32_t>(slots[index]) - 1;
  }
  template <class Key>
  [[nodiscard]] std::size_t locate(Key key, std::uint64_t hash) const {
    return probe(hash, [&](std::uint32_t number) { return id<Key>(number) == key; });
  }

  static constexpr std::size_t kGroup = 32;
  using Hashes = std::array<std::uint64_t, kGroup>;

  // Hashes up to kGroup keys and fetches what locate() will read, overlapping the cache misses.
  template <class Key>
  void warm(std::span<const Key> keys, Hashes& hashes) const {
    for (std::size_t index = 0; index < keys.size(); ++index) {
      hashes[index] = hash_id(keys[index]);
      prefetch(&slots[scale_to(hashes[index], slots.size())]);
    }
    std::array<std::uint32_t, kGroup> likely{};
    for (std::size_t index = 0; index < keys.size(); ++index) {
      likely[index] = number_at(probe(hashes[index], [](std::uint32_t) { return true; }));
      if (likely[index] != kNoNode) prefetch(&values[likely[index]]);
    }
    if constexpr (std::is_same_v<Key, std::string_view>) {
      for (std::size_t index = 0; index < keys.size(); ++index) {
        if (likely[index] != kNoNode) prefetch(id<Key>(likely[index]).data());
      }
    }
  }
};

// Numbers ids from 0 in the order in which it meets them.
class IdTable {
 public:
  // The ids must be distinct.
  explicit IdTable(IdList ids);

  [[nodiscard]] const IdList& ids() const { return ids_; }
  [[nodiscard]] IdList take_ids() && { return std::move(ids_); }
  [[nodiscard]] IdLookup lookup() const { return {slots_, ids_.values.data(), ids_.text.data()}; }

  template <class Key>
  [[nodiscard]] std::uint32_t find(Key key) const {
    return lookup().number_at(lookup().locate(key, hash_id(key)));
  }
  template <class Key>
  std::uint32_t intern(Key key) {
    return intern(key, hash_id(key));
  }
  template <class Key>
  void intern_all(std::span<const Key> keys, std::uint32_t* numbers) {
    IdLookup::Hashes hashes;
    for (std::size_t first = 0; first < keys.size(); first += IdLookup::kGroup) {
      const auto group = keys.subspan(first, std::min(IdLookup::kGroup, keys.size() - first));
      lookup().warm(group, hashes);
      for (std::size_t index = 0; index < group.size(); ++index) {
        numbers[first + index] = intern(group[index], hashes[index]);
      }
    }
  }

 private:
  friend struct IdMap;
  friend struct SavedNames;

  template <class Key>
  std::uint32_t intern(Key key, std::uint64_t hash) {
    const std::size_t index = lookup().locate(key, hash);
    if (slots_[index] != 0) return lookup().number_at(index);
    ids_.push_back(key);
    return occupy(index, hash);
  }
  std::uint32_t occupy(std::size_t index, std::uint64_t hash);
  void place(std::uint64_t slot);

  IdList ids_;
  Buffer<std::uint64_t> slots_;
};

// Throws `limit` if a graph cannot have this many nodes.
void check_node_count(std::uint64_t nodes);

struct IdMap {
  // `ids` is in the order of the store.
  static IdMap build(const IdList& ids, Buffer<StoreNumber> store_numbers, Buffer<Node> nodes);

  [[nodiscard]] IdLookup lookup() const { return {slots, values.data(), text.data()}; }

  // Gives kNoNode for an unknown id.
  template <class Key>
  void find_all(std::span<const Key> keys, Node* found) const {
    if constexpr (std::is_same_v<Key, std::uint64_t>) {
      if (slots.empty()) return find_directly(keys, found);
    }
    IdLookup::Hashes hashes;
    for (std::size_t first = 0; first < keys.size(); first += IdLookup::kGroup) {
      const auto group = keys.subspan(first, std::min(IdLookup::kGroup, keys.size() - first));
      lookup().warm(group, hashes);
      for (std::size_t index = 0; index < group.size(); ++index) {
        found[first + index] = lookup().number_at(lookup().locate(group[index], hashes[index]));
      }
    }
  }

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("ids.values", self.values);
    visit("ids.text", self.text);
    visit("ids.slots", self.slots);
    visit("ids.direct", self.direct);
    visit("ids.store_numbers", self.store_numbers);
    visit("ids.nodes", self.nodes);
  }

  Array<std::uint64_t> values;  // With `text`, an IdList in the order of the snapshot.
  Array<char> text;
  Array<std::uint64_t> slots;  // Empty where integer ids are dense enough to index `direct`,
  Array<Node> direct;          // whose last entry, kNoNode, stands for all larger ids.
  Array<StoreNumber> store_numbers;
  Array<Node> nodes;  // The inverse of store_numbers.

 private:
  void find_directly(std::span<const std::uint64_t> keys, Node* found) const {
    for (const std::uint64_t key : keys) {
      *found++ = direct[std::min<std::uint64_t>(key, direct.size() - 1)];
    }
  }
};

}  // namespace gspdb
