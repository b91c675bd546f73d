// The lengths of a hierarchy, and the one loop that does nearly all the arithmetic on them.
//
// Everything that handles lengths takes their type as a parameter. A graph gets the narrowest
// that is long enough, since twice as many then fit into a vector register and into the cache.
// Weights that are not whole numbers need `double`.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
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

// When a change no longer fits, a hierarchy goes on in the next wider type. The cells that have not
// changed stay as they were saved, and are widened as they are read.
template <class Length>
using Wider = std::conditional_t<std::is_same_v<Length, std::uint16_t>, std::uint32_t, double>;
template <class Length>
using Narrower = std::conditional_t<std::is_same_v<Length, double>, std::uint32_t, std::uint16_t>;

// Every processor converts signed integers in bulk, and no narrower length needs the sign bit.
template <class Length, class Stored>
constexpr Length widened(Stored length) {
  if constexpr (std::is_same_v<Length, Stored>) {
    return length;
  } else {
    const auto converted = static_cast<Length>(static_cast<std::int32_t>(length));
    return std::max(converted, (length == kInfinite<Stored> ? kInfinite<Length> : Length{0}));
  }
}

// Where some lengths are, which may be in the narrower type.
template <class Length>
struct StoredLengths {
  // Calls `use` with a pointer of whichever type it is.
  template <class Use>
  auto read(const Use& use) const {
    return own != nullptr ? use(own) : use(narrower);
  }
  StoredLengths operator+(std::size_t count) const {
    return own != nullptr ? StoredLengths{own + count} : StoredLengths{nullptr, narrower + count};
  }

  const Length* own = nullptr;
  const Narrower<Length>* narrower = nullptr;
};

// Rows are handled in whole groups of this many lengths. So a row that is written is padded, and
// every array of lengths has this many more than it needs, to be read and ignored.
inline constexpr std::size_t kLanes = 16;

constexpr std::size_t padded(std::size_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

// The lengths in `row` may also go by way of the node at `place`, from which `onward` leads on.
// Only the places after it need that, but the rest of its group comes free.
template <class Length, class Stored>
inline void relax_row(Length* __restrict row, std::size_t place, const Stored* __restrict onward,
                      std::size_t size) {
  const Length first_leg = row[place];
  for (std::size_t group = place / kLanes * kLanes; group < size; group += kLanes) {
#pragma GCC unroll 1  // Or GCC would unroll this before it thinks of vectors.
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      row[group + lane] =
          std::min(row[group + lane],
                   static_cast<Length>(first_leg + widened<Length>(onward[group + lane])));
    }
  }
}

// The least sum of `row` and `distances` at one place, from the group of `place` on. The padding of
// `distances` must be kInfinite.
template <class Length, class Stored>
inline Length least_sum_from(const Stored* __restrict row, std::size_t place,
                             const Length* __restrict distances, std::size_t size) {
  std::array<Length, kLanes> least;
  least.fill(kInfinite<Length>);
  for (std::size_t group = place / kLanes * kLanes; group < size; group += kLanes) {
#pragma GCC unroll 1
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      least[lane] = std::min(least[lane], static_cast<Length>(widened<Length>(row[group + lane]) +
                                                              distances[group + lane]));
    }
  }
  Length result = kInfinite<Length>;
#pragma GCC unroll 1
  for (const Length length : least) result = std::min(result, length);
  return result;
}

}  // namespace gspdb
