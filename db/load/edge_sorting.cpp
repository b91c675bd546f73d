// A radix sort in two stages, so that its time follows the number of edges however many there are.
// Moving each edge straight to its source's place would miss the cache every time. So the edges are
// first dealt into a few buckets by the high bits of their sources, and each bucket, which is small
// enough for the cache, is then sorted by itself.
#include "db/load/edge_sorting.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <vector>

#include "db/support/counting_sort.hpp"
#include "db/support/hooks.hpp"

namespace gspdb::io {
namespace {

using storage::EdgeKey;

constexpr unsigned kDigitBits = 8;
constexpr std::size_t kDigits = std::size_t{1} << kDigitBits;
// Up to this many edges are sorted with a second array, which then still fits in the cache.
constexpr std::size_t kMostInCache = std::size_t{1} << 16;

// An `Item` below is an EdgeKey, or one of these.
struct WeightedKey {
  operator EdgeKey() const { return key; }

  EdgeKey key;
  storage::Weight weight;
};

struct TaggedKey : WeightedKey {
  storage::Tag tag;
};

// An edge as a number with no unused bits between its two ends.
struct Packing {
  [[nodiscard]] std::size_t digit(EdgeKey edge, unsigned shift) const {
    const std::uint64_t number =
        (std::uint64_t{storage::source_of(edge)} << node_bits) | storage::target_of(edge);
    return (number >> shift) % kDigits;
  }

  unsigned node_bits;
};

// Some edges that agree in all but their lowest `bits`.
template <class Item>
struct Bucket {
  std::span<Item> edges;
  unsigned bits;
};

// By the highest digit, in place: each edge is swapped to the next free place of its digit. Whole
// passes of such swaps, rather than following each chain, let their cache misses overlap.
template <class Item>
std::vector<Bucket<Item>> deal(const Bucket<Item>& whole, Packing packing) {
  const unsigned shift = whole.bits - std::min(whole.bits, kDigitBits);
  std::array<std::size_t, kDigits> next{};
  std::array<std::size_t, kDigits> ends{};
  for (const EdgeKey edge : whole.edges) ++ends[packing.digit(edge, shift)];
  std::vector<Bucket<Item>> buckets;
  for (std::size_t digit = 0, start = 0; digit < kDigits; start = ends[digit++]) {
    buckets.push_back({whole.edges.subspan(start, ends[digit]), shift});
    next[digit] = start;
    ends[digit] += start;
  }
  Item* edges = whole.edges.data();
  while (next != ends) {
    for (std::size_t digit = 0; digit < kDigits; ++digit) {
      for (std::size_t place = next[digit]; place < ends[digit]; ++place) {
        Item& free = edges[next[packing.digit(edges[place], shift)]++];
        prefetch(&free + 16);
        std::swap(edges[place], free);
      }
    }
  }
  return buckets;
}

// By every digit, from the lowest.
template <class Item>
void sort_in_cache(const Bucket<Item>& bucket, Packing packing, Buffer<Item>& spare) {
  if (bucket.edges.size() < kDigits) return std::sort(bucket.edges.begin(), bucket.edges.end());
  spare.resize(bucket.edges.size());
  std::span<Item> from = bucket.edges;
  std::span<Item> to = spare;
  for (unsigned shift = 0; shift < bucket.bits; shift += kDigitBits, std::swap(from, to)) {
    CountingSort sort(kDigits);
    for (const EdgeKey edge : from) sort.count(packing.digit(edge, shift));
    sort.start_placing();
    for (const Item edge : from) to[sort.place(packing.digit(edge, shift))] = edge;
  }
  if (from.data() != bucket.edges.data()) std::ranges::copy(from, to.begin());
}

template <class Item>
void sort_bucket(const Bucket<Item>& bucket, Packing packing, Buffer<Item>& spare) {
  if (bucket.bits == 0) return;
  if (bucket.edges.size() <= kMostInCache) return sort_in_cache(bucket, packing, spare);
  for (const Bucket<Item>& part : deal(bucket, packing)) sort_bucket(part, packing, spare);
}

template <class Item>
void sort_by_edge(Buffer<Item>& edges, std::size_t node_count, Team& team, const Hooks& hooks) {
  report_progress(hooks, {"sorting", "edges", 0, edges.size()});
  const Packing packing{static_cast<unsigned>(std::bit_width(node_count))};
  const std::vector<Bucket<Item>> buckets = deal<Item>({edges, 2 * packing.node_bits}, packing);
  Team alone;
  (edges.size() > kMostInCache ? team : alone)
      .run(buckets.size(), [&](std::size_t index, unsigned worker) {
        const auto done = static_cast<std::size_t>(buckets[index].edges.data() - edges.data());
        if (worker == 0) report_progress(hooks, {"sorting", "edges", done, edges.size()});
        Buffer<Item> spare;
        sort_bucket(buckets[index], packing, spare);
      });
}

void sort_with_tags(Buffer<EdgeKey>& edges, Buffer<storage::Weight>& weights,
                    Buffer<storage::Tag>& tags, std::size_t node_count, Team& team,
                    const Hooks& hooks) {
  const bool is_weighted = !weights.empty();
  Buffer<TaggedKey> items(edges.size());
  for (std::size_t index = 0; index < items.size(); ++index)
    items[index] = {{edges[index], is_weighted ? weights[index] : 1}, tags[index]};
  sort_by_edge(items, node_count, team, hooks);
  edges.clear();
  weights.clear();
  tags.clear();
  for (TaggedKey *first = items.begin(), *end = first; first != items.end(); first = end) {
    while (end != items.end() && end->key == first->key) ++end;
    std::ranges::sort(first, end, {},
                      [](const TaggedKey& item) { return std::pair(item.tag, item.weight); });
    for (const TaggedKey& item : std::span(first, end)) {
      if (&item != first && item.tag == tags.back()) continue;
      edges.push_back(item.key);
      tags.push_back(item.tag);
      if (is_weighted) weights.push_back(item.weight);
    }
  }
}

}  // namespace

void sort_and_drop_repeats(Buffer<EdgeKey>& edges, std::size_t node_count, Team& team,
                           const Hooks& hooks) {
  sort_by_edge(edges, node_count, team, hooks);
  edges.resize(std::unique(edges.begin(), edges.end()) - edges.begin());
}

void sort_and_drop_repeats(Buffer<EdgeKey>& edges, Buffer<storage::Weight>& weights,
                           Buffer<storage::Tag>& tags, std::size_t node_count, Team& team,
                           const Hooks& hooks) {
  if (!tags.empty()) return sort_with_tags(edges, weights, tags, node_count, team, hooks);
  if (weights.empty()) return sort_and_drop_repeats(edges, node_count, team, hooks);
  assert(weights.size() == edges.size());
  Buffer<WeightedKey> items(edges.size());
  for (std::size_t index = 0; index < items.size(); ++index)
    items[index] = {edges[index], weights[index]};
  sort_by_edge(items, node_count, team, hooks);
  edges.clear();
  weights.clear();
  for (const auto [key, weight] : items) {
    if (edges.empty() || edges.back() != key) {
      edges.push_back(key);
      weights.push_back(weight);
    }
    weights.back() = std::min(weights.back(), weight);
  }
}

}  // namespace gspdb::io
