// Seeded randomness that is the same with every standard library, so that a graph always gets the
// same index. The generator is SplitMix64 (Steele, Lea and Flood, OOPSLA 2014).
#pragma once

#include <cstdint>
#include <span>
#include <utility>

namespace gspdb {

// A bijection in which every input bit affects every output bit.
constexpr std::uint64_t mix_bits(std::uint64_t value) {
  value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27U)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31U);
}

// Maps the high half of `bits` evenly onto [0, bound), for a bound of at most 2^32.
constexpr std::uint32_t scale_to(std::uint64_t bits, std::uint64_t bound) {
  return static_cast<std::uint32_t>(((bits >> 32U) * bound) >> 32U);
}

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(mix_bits(seed)) {}

  std::uint32_t below(std::uint64_t bound) {
    return scale_to(mix_bits(state_ += 0x9E3779B97F4A7C15U), bound);
  }
  template <class T>
  void shuffle(std::span<T> values) {
    for (std::size_t left = values.size(); left > 1; --left) {
      std::swap(values[left - 1], values[below(left)]);
    }
  }

 private:
  std::uint64_t state_;
};

}  // namespace gspdb
