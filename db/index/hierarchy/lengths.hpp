// The lengths of a hierarchy, and the one loop that does nearly all the arithmetic on them.
//
// Everything that handles lengths takes their type as a parameter. A graph gets the narrowest
// that is long enough, since twice as many then fit into a vector register and into the cache.
// Weights that are not whole numbers need `double`.
#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <type_traits>

namespace gspdb {

// Stands for "no path". It is half of the range, so that a sum of two lengths cannot wrap around.
template <class Length>
inline constexpr Length kInfinite = std::numeric_limits<Length>::max() / 2;

// A sum with a finite length above this could reach kInfinite, and a path would be lost. Whoever
// is about to add a length must therefore check it.
template <class Length>
inline constexpr Length kLongest = kInfinite<Length> / (std::is_integral_v<Length> ? 2 : 4);

template <class Length>
constexpr bool is_too_long(Length length) {
  return length > kLongest<Length> && length != kInfinite<Length>;
}

// Whether a weight is exactly a length of this type.
template <class Length>
constexpr bool is_length(double weight) {
  return weight <= kLongest<Length> && static_cast<Length>(weight) == weight;
}

// Rows are handled in whole groups of this many lengths. So a row that is written is padded, and
// every array of lengths has this many more than it needs, to be read and ignored.
inline constexpr std::size_t kLanes = 16;

constexpr std::size_t padded(std::size_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

// The lengths in `row` may also go by way of the node at `place`, from which `onward` leads on.
// Only the places after it need that, but the rest of its group comes free.
template <class Length>
inline void relax_row(Length* __restrict row, std::size_t place, const Length* __restrict onward,
                      std::size_t size) {
  const Length first_leg = row[place];
  for (std::size_t group = place / kLanes * kLanes; group < size; group += kLanes) {
#pragma GCC unroll 1  // Or GCC would unroll this before it thinks of vectors.
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      row[group + lane] =
          std::min(row[group + lane], static_cast<Length>(first_leg + onward[group + lane]));
    }
  }
}

}  // namespace gspdb
