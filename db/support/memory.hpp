// Arrays and bit sets, as the algorithms use them.
#pragma once

#include <cassert>
#include <cstddef>
#include <cstdint>

#include "storage/buffer.hpp"

namespace gspdb {

using storage::Array;
using storage::Buffer;
using storage::load_overrunning;
using storage::Touch;

// GCC sees no effect in a prefetch, and deletes a loop or a function that does nothing else.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

// Costs memory only where bits are set.
class BitSet {
 public:
  // Never shrinks. New bits are clear.
  void cover(std::size_t bits) { words_.resize(std::max(words_.size(), bits / 64 + 1)); }

  [[nodiscard]] bool test(std::size_t bit) const { return reader().test(bit); }
  void set(std::size_t bit) { words_[bit / 64] |= mask(bit); }
  void reset(std::size_t bit) { words_[bit / 64] &= ~mask(bit); }
  void flip(std::size_t bit) { words_[bit / 64] ^= mask(bit); }
  // These two may be called while other threads flip other bits in the same way.
  void flip_atomically(std::size_t bit) {
    __atomic_fetch_xor(&words_[bit / 64], mask(bit), __ATOMIC_RELAXED);
  }
  [[nodiscard]] bool test_atomically(std::size_t bit) const {
    return (__atomic_load_n(&words_[bit / 64], __ATOMIC_RELAXED) & mask(bit)) != 0;
  }
  void prefetch(std::size_t bit) const { gspdb::prefetch(&words_[bit / 64]); }
  void populate() const { words_.populate(); }

  // A copy of the pointer, which a hot loop can keep in a register.
  struct Reader {
    [[nodiscard]] bool test(std::size_t bit) const { return (words[bit / 64] & mask(bit)) != 0; }
    // `count` bits, at most 56, starting with `first` as the lowest.
    [[nodiscard]] std::uint64_t run(std::size_t first, unsigned count) const {
      assert(count <= 56);
      const auto bits =
          load_overrunning<std::uint64_t>(reinterpret_cast<const char*>(words) + first / 8);
      return (bits >> (first % 8)) & ((std::uint64_t{1} << count) - 1);
    }

    const std::uint64_t* words;
  };
  [[nodiscard]] Reader reader() const { return {words_.data()}; }

 private:
  static std::uint64_t mask(std::size_t bit) { return std::uint64_t{1} << (bit % 64); }

  Buffer<std::uint64_t> words_{0, Touch::sparse};
};

}  // namespace gspdb
