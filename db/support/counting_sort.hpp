// Counting sort: groups items by a small integer key in linear time, keeping their order.
#pragma once

#include <bit>
#include <cassert>
#include <cstdint>
#include <span>
#include <utility>

#include "db/support/memory.hpp"

namespace gspdb {

inline constexpr unsigned kFallingKeys = 1024;

// A key that sorts numbers of 1 or more roughly, the largest first: the exponent and the three
// leading bits of the rest. It is below kFallingKeys.
constexpr unsigned falling_key(float number) {
  const auto above_one = std::bit_cast<std::uint32_t>(number) - std::bit_cast<std::uint32_t>(1.0F);
  return kFallingKeys - 1 - (above_one >> 20U);
}

// Call count() for every item, then start_placing(), then place() for every item. The caller moves
// the items, so they may be anything. Threads may count or place at once, if their keys differ.
class CountingSort {
 public:
  explicit CountingSort(std::size_t keys) : offsets_(keys + 1) {}

  void count(std::size_t key) { ++cursor(key); }
  // The first item will get the position `start`. Returns where the last one ends.
  std::uint32_t start_placing(std::uint32_t start = 0) {
    offsets_[0] = start;
    for (std::uint32_t& count : std::span(offsets_).subspan(1))
      start += std::exchange(count, start);
    return start;
  }
  // The position that the next item with this key will get.
  [[nodiscard]] std::uint32_t next_place(std::size_t key) const { return offsets_[key + 1]; }
  std::uint32_t place(std::size_t key) { return cursor(key)++; }

  // Once all are placed: where each key's items start, and last where they all end.
  Buffer<std::uint32_t> take_offsets() && { return std::move(offsets_); }

 private:
  // A key's cursor stands one entry late. It finishes at the end of its items, which is the offset
  // of the next key, so no second array is needed.
  std::uint32_t& cursor(std::size_t key) {
    assert(key + 1 < offsets_.size());
    return offsets_[key + 1];
  }

  Buffer<std::uint32_t> offsets_;
};

// Numbers from 0, grouped by their keys.
struct Groups {
  // `key_of` has the key of each number. All are below `keys`.
  static Groups by_key(std::span<const std::uint32_t> key_of, std::size_t keys) {
    CountingSort sort(keys);
    for (const std::uint32_t key : key_of) sort.count(key);
    sort.start_placing();
    Buffer<std::uint32_t> members(key_of.size());
    for (std::uint32_t number = 0; number < members.size(); ++number) {
      members[sort.place(key_of[number])] = number;
    }
    return {std::move(members), std::move(sort).take_offsets()};
  }

  [[nodiscard]] std::size_t size() const { return offsets.size() - 1; }
  [[nodiscard]] std::span<const std::uint32_t> operator[](std::size_t key) const {
    return {members.data() + offsets[key], members.data() + offsets[key + 1]};
  }

  Buffer<std::uint32_t> members;  // Group after group, each in rising order.
  Buffer<std::uint32_t> offsets;
};

}  // namespace gspdb
