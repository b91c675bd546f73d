#include "storage/net_change.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <numeric>
#include <span>

namespace gspdb::storage {
namespace {

// So few changes are left to the insertion sort.
constexpr std::size_t kFewChanges = 32;

void sort_by_insertion(std::span<Change> changes) {
  for (auto next = changes.begin(); next != changes.end(); ++next) {
    const Change change = *next;
    auto place = next;
    for (; place != changes.begin() && place[-1].tagged() > change.tagged(); --place)
      *place = place[-1];
    *place = change;
  }
}

// Deals the changes into buckets of equal ranges of edges, and those again until each has only a
// few. Every commit sorts its changes, and comparing them all would cost a mispredicted branch at
// every other step.
void sort_roughly(std::span<Change> changes, Change* scratch) {
  constexpr unsigned kBucketBits = 9;
  EdgeKey least = UINT64_MAX;
  EdgeKey most = 0;
  for (const Change& change : changes) {
    least = std::min(least, change.edge);
    most = std::max(most, change.edge);
  }
  if (least == most) return void(std::ranges::stable_sort(changes, {}, &Change::tag));
  const auto width = static_cast<unsigned>(std::bit_width(most - least));
  const unsigned shift = width - std::min(width, kBucketBits);
  const auto bucket_of = [&](const Change& change) { return (change.edge - least) >> shift; };
  std::array<std::size_t, std::size_t{1} << kBucketBits> ends{};
  for (const Change& change : changes) ++ends[bucket_of(change)];
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});
  for (const Change& change : changes) scratch[ends[bucket_of(change)]++] = change;
  std::copy_n(scratch, changes.size(), changes.begin());
  for (std::size_t begin = 0; const std::size_t end : ends) {
    if (end - begin > kFewChanges) sort_roughly(changes.subspan(begin, end - begin), scratch);
    begin = end;
  }
}

}  // namespace

void keep_net_changes(std::vector<Change>& changes) {
  // Both sorts keep the order of one edge's changes.
  if (changes.size() > kFewChanges)
    sort_roughly(changes, std::vector<Change>(changes.size()).data());
  sort_by_insertion(changes);
  auto kept = changes.begin();
  for (auto next = changes.begin(); next != changes.end();) {
    Change net = *next++;
    for (; next != changes.end() && next->tagged() == net.tagged(); ++next) net.after = next->after;
    if (net.before != net.after) *kept++ = net;
  }
  changes.erase(kept, changes.end());
}

void invert(std::vector<Change>& changes) {
  std::ranges::reverse(changes);
  for (Change& change : changes) std::swap(change.before, change.after);
}

}  // namespace gspdb::storage
