#include "db/search/list_scan.hpp"

#include <algorithm>
#include <bit>

#include "storage/poison.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace gspdb {
namespace {

#ifdef __x86_64__
template <std::size_t kWanted>
[[gnu::target("avx2")]] GSPDB_UNCHECKED_READS std::size_t compare_avx2(const Node* nodes,
                                                                       std::size_t count,
                                                                       std::span<const Node> few) {
  __m256i wanted[kWanted];  // NOLINT(*-avoid-c-arrays): std::array would drop the alignment.
  for (std::size_t index = 0; index < kWanted; ++index) {
    wanted[index] = _mm256_set1_epi32(static_cast<int>(few[std::min(index, few.size() - 1)]));
  }
  for (std::size_t index = 0; index < count; index += 8) {
    const __m256i group = *reinterpret_cast<const __m256i_u*>(nodes + index);
    __m256i equal = _mm256_setzero_si256();
    for (const __m256i& one : wanted)
      equal = _mm256_or_si256(equal, _mm256_cmpeq_epi32(group, one));
    const auto hits = static_cast<unsigned>(_mm256_movemask_ps(_mm256_castsi256_ps(equal)));
    if (hits != 0) return std::min(count, index + std::countr_zero(hits));
  }
  return count;
}

std::size_t find_among_avx2(const Node* nodes, std::size_t count, std::span<const Node> few) {
  return few.size() <= kFewNodes / 2 ? compare_avx2<kFewNodes / 2>(nodes, count, few)
                                     : compare_avx2<kFewNodes>(nodes, count, few);
}
#endif

}  // namespace

FindAmong vector_find_among() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return find_among_avx2;
#endif
  return nullptr;
}

}  // namespace gspdb
