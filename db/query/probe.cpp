#include "db/query/probe.hpp"

#include <algorithm>
#include <bit>

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace gspdb {
namespace {

std::size_t probe_portable(const Node* nodes, std::size_t count, const std::uint8_t* marks,
                           std::uint8_t mask) {
  std::size_t index = 0;
  for (; index + 4 <= count; index += 4) {
    const unsigned any = marks[nodes[index]] | marks[nodes[index + 1]] | marks[nodes[index + 2]] |
                         marks[nodes[index + 3]];
    if ((any & mask) != 0) break;
  }
  while (index < count && (marks[nodes[index]] & mask) == 0) ++index;
  return index;
}

#ifdef __x86_64__
__attribute__((target("avx2"))) std::size_t probe_avx2(const Node* nodes, std::size_t count,
                                                       const std::uint8_t* marks,
                                                       std::uint8_t mask) {
  const __m256i lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
  const __m256i wanted = _mm256_set1_epi32(mask);
  const __m256i zero = _mm256_setzero_si256();
  for (std::size_t index = 0; index < count; index += 8) {
    const __m256i live =
        _mm256_cmpgt_epi32(_mm256_set1_epi32(static_cast<int>(count - index)), lanes);
    const __m256i group = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(nodes + index));
    const __m256i found = _mm256_and_si256(
        _mm256_mask_i32gather_epi32(zero, reinterpret_cast<const int*>(marks), group, live, 1),
        wanted);
    if (_mm256_testz_si256(found, found) != 0) continue;
    const int hits = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpgt_epi32(found, zero)));
    return index + std::countr_zero(static_cast<unsigned>(hits));
  }
  return count;
}
#endif

}  // namespace

std::vector<Probe> supported_probes() {
  std::vector<Probe> probes{probe_portable};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) probes.push_back(probe_avx2);
#endif
  return probes;
}

}  // namespace gspdb
