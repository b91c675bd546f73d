// Memory for the editions of cells. They come and go by the thousand, and from malloc each new page
// would cost a fault, which takes longer than computing the lengths on it.
#pragma once

#include <bit>
#include <map>
#include <span>
#include <vector>

#include "db/index/hierarchy/lengths.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// For one thread. What it has handed out lasts until it is given back, or the pool ends.
template <class Length>
class LengthPool {
 public:
  // At least `count` lengths, and the kLanes more that every array has.
  std::span<Length> take(std::size_t count) {
    // There are eight sizes to each doubling, so a block soon finds another use.
    const std::size_t step = std::max(kLanes, std::bit_floor(count) / 8);
    const std::size_t size = (count + kLanes + step - 1) / step * step;
    std::vector<Length*>& free = free_[size];
    if (free.empty()) return take_new(size);
    const std::span block(free.back(), size);
    free.pop_back();
    return block;
  }
  void give_back(std::span<Length> block) { free_[block.size()].push_back(block.data()); }

 private:
  static constexpr std::size_t kFirstChunk = std::size_t{1} << 14;
  static constexpr std::size_t kLargestChunk = std::size_t{1} << 21;

  // Chunks grow, so that a few changes take little memory, and many get large pages.
  std::span<Length> take_new(std::size_t size) {
    if (unused_.size() < size) {
      const std::size_t grown = chunks_.empty() ? kFirstChunk : 4 * chunks_.back().size();
      unused_ = chunks_.emplace_back(std::max(size, std::min(grown, kLargestChunk)));
    }
    return std::exchange(unused_, unused_.subspan(size)).first(size);
  }

  std::vector<Buffer<Length>> chunks_;
  std::span<Length> unused_;                          // Of the last chunk.
  std::map<std::size_t, std::vector<Length*>> free_;  // By size.
};

}  // namespace gspdb
