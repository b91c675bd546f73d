// A hash map from 64-bit keys to 32-bit values in one array. Unlike std::unordered_map it allocates
// nothing for an entry, which matters when it is filled and cleared for every batch.
#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>

#include "db/support/memory.hpp"

namespace gspdb {

// The key UINT64_MAX is reserved. Pointers and references last until the next change.
class FlatMap {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }

  [[nodiscard]] const std::uint32_t* find(std::uint64_t key) const {
    if (size_ == 0) return nullptr;
    const Slot& slot = slots_[locate(key)];
    return slot.key == 0 ? nullptr : &slot.value;
  }

  void prefetch(std::uint64_t key) const {
    if (size_ != 0) gspdb::prefetch(&slots_[home(key)]);
  }

  // Inserts 0 for a new key.
  std::uint32_t& operator[](std::uint64_t key) {
    assert(key != UINT64_MAX);
    if (3 * size_ >= slots_.size()) grow();
    Slot& slot = slots_[locate(key)];
    if (slot.key == 0) {
      slot = {key + 1, 0};
      ++size_;
    }
    return slot.value;
  }

  // The key must be there. Later entries move back over the gap, so no tombstones build up.
  void erase(std::uint64_t key) {
    assert(find(key) != nullptr);
    const std::size_t mask = slots_.size() - 1;
    std::size_t gap = locate(key);
    for (std::size_t next = (gap + 1) & mask; slots_[next].key != 0; next = (next + 1) & mask) {
      if (((next - home(slots_[next].key - 1)) & mask) < ((next - gap) & mask)) continue;
      slots_[gap] = slots_[next];
      gap = next;
    }
    slots_[gap] = {};
    --size_;
  }

  // Takes time in proportion to the entries, however large the map once was.
  void clear() {
    if (size_ == 0) return;
    if (slots_.size() > 32 * size_) slots_ = Buffer<Slot>();
    std::ranges::fill(slots_, Slot{});
    size_ = 0;
  }

 private:
  struct Slot {
    std::uint64_t key;  // One more than the key; 0 in a free slot.
    std::uint32_t value;
  };

  [[nodiscard]] std::size_t home(std::uint64_t key) const {
    const std::uint64_t mixed = (key ^ (key >> 29U)) * 0x9E3779B97F4A7C15U;
    return (mixed >> 32U) & (slots_.size() - 1);
  }

  [[nodiscard]] std::size_t locate(std::uint64_t key) const {
    std::size_t index = home(key);
    while (slots_[index].key != 0 && slots_[index].key != key + 1) {
      index = (index + 1) & (slots_.size() - 1);
    }
    return index;
  }

  void grow() {
    const Buffer<Slot> old =
        std::exchange(slots_, Buffer<Slot>(std::max<std::size_t>(16, 2 * slots_.size())));
    slots_.populate();  // A page that is read before it is written would fault twice.
    for (const Slot& slot : old) {
      if (slot.key != 0) slots_[locate(slot.key - 1)] = slot;
    }
  }

  Buffer<Slot> slots_;
  std::size_t size_ = 0;
};

}  // namespace gspdb
