// The limits that docs/reliability.md states.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gspdb {

inline constexpr std::uint64_t kMaxNodes = 2'000'000'000;
inline std::uint64_t most_edges = 4'000'000'000;  // Only tests lower it.
inline constexpr std::size_t kMaxTypes = 65'535;
inline constexpr std::uint64_t kMaxTags = 2'000'000'000;
inline constexpr std::size_t kMaxNameBytes = std::size_t{1} << 20;
inline constexpr std::size_t kMaxLineBytes = std::size_t{64} << 20;

}  // namespace gspdb
