// Highway compiles the middle of this file once for each instruction set, by including it again.
// Only its headers are used. Its library would choose among the results for us, but loading that
// adds 7 ms to every process, which would double the time to a first answer.
#include "db/search/list_scan.hpp"

#include <algorithm>
#include <cassert>

#include "storage/poison.hpp"

// Besides what every processor of the build has, only AVX2. Whatever -march allows beyond that has
// a lower bit, and Highway 1.0 does not compile for all of it.
#undef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (~(HWY_AVX2 | (HWY_BASELINE_TARGETS & ~(HWY_AVX2 - 1))))
// x86-64-v3 has AVX2 without these, which Highway would otherwise ask for.
#define HWY_DISABLE_PCLMUL_AES
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "db/search/list_scan.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gspdb::HWY_NAMESPACE {

namespace simd = hwy::HWY_NAMESPACE;

// `wanted` is a fixed number of nodes, so that each stays in a register.
template <class... Nodes>
GSPDB_UNCHECKED_READS std::size_t find_any_of(const Node* nodes, std::size_t count,
                                              Nodes... wanted) {
  const simd::CappedTag<Node, storage::kOverrunBytes / sizeof(Node)> lanes;
  for (std::size_t index = 0; index < count; index += simd::Lanes(lanes)) {
    const auto group = simd::LoadU(lanes, nodes + index);
    auto equal = simd::MaskFromVec(simd::Zero(lanes));
    ((equal = simd::Or(equal, simd::Eq(group, simd::Set(lanes, wanted)))), ...);
    const std::intptr_t first = simd::FindFirstTrue(lanes, equal);
    if (first >= 0) return std::min(count, index + first);
  }
  return count;
}

std::size_t find_among(const Node* nodes, std::size_t count, std::span<const Node> few) {
  static_assert(kFewNodes == 8);
  assert(!few.empty() && few.size() <= kFewNodes);
  // Where there are fewer nodes than places, the last is repeated.
  const auto at = [&](std::size_t index) { return few[std::min(index, few.size() - 1)]; };
  if (few.size() <= 4) return find_any_of(nodes, count, at(0), at(1), at(2), at(3));
  return find_any_of(nodes, count, at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7));
}

}  // namespace gspdb::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gspdb {

FindAmong vector_find_among() {
#if HWY_ARCH_ARM_A64 || defined(__AVX2__)
  return HWY_STATIC_DISPATCH(find_among);  // Every processor that can run this build has vectors.
#elif HWY_TARGETS & HWY_AVX2
  // Highway's AVX2 code may use these others too.
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
  return has_avx2 ? N_AVX2::find_among : nullptr;
#else
  return nullptr;
#endif
}

}  // namespace gspdb
#endif
