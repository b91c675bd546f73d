#include "storage/net_change.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <numeric>

namespace gspdb::storage {
namespace {

void sort_by_insertion(std::vector<Change>& changes) {
  for (auto next = changes.begin(); next != changes.end(); ++next) {
    const Change change = *next;
    auto place = next;
    for (; place != changes.begin() && place[-1].edge > change.edge; --place) *place = place[-1];
    *place = change;
  }
}

// A radix sort, which passes over the bytes in which all edges agree. Every commit sorts its
// changes, and comparing them would cost a mispredicted branch at every other step.
void sort_by_bytes(std::vector<Change>& changes) {
  EdgeKey varying = 0;
  for (const Change& change : changes) varying |= change.edge ^ changes.front().edge;
  std::vector<Change> sorted(changes.size());
  for (unsigned shift = 0; shift < 64; shift += 8) {
    const auto byte_of = [shift](EdgeKey edge) { return (edge >> shift) & 0xFFU; };
    if (byte_of(varying) == 0) continue;
    std::array<std::size_t, 256> places{};
    for (const Change& change : changes) ++places[byte_of(change.edge)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
    for (const Change& change : changes) sorted[places[byte_of(change.edge)]++] = change;
    changes.swap(sorted);
  }
}

}  // namespace

void keep_net_changes(std::vector<Change>& changes) {
  constexpr std::size_t kFewChanges = 64;
  // Both keep the order of one edge's changes.
  changes.size() <= kFewChanges ? sort_by_insertion(changes) : sort_by_bytes(changes);
  auto kept = changes.begin();
  for (auto next = changes.begin(); next != changes.end();) {
    Change net = *next++;
    for (; next != changes.end() && next->edge == net.edge; ++next) net.after = next->after;
    if (net.before != net.after) *kept++ = net;
  }
  changes.erase(kept, changes.end());
}

void invert(std::vector<Change>& changes) {
  std::ranges::reverse(changes);
  for (Change& change : changes) std::swap(change.before, change.after);
}

}  // namespace gspdb::storage
