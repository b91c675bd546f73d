// The edges of one side that the open window has changed, each with the stamps between which it
// exists. They are gathered anew for every few hundred changes, so adding one takes no branch that
// is hard to predict, and forgetting them takes no longer than adding them did.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "db/graph/shards.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// One stretch of a window during which an edge exists, with one weight.
struct Stretch {
  static constexpr Stamp kOpen = UINT32_MAX;  // As an end: the edge outlasts the window.

  [[nodiscard]] bool overlaps(Stamps stamps) const {
    return begin <= stamps.last && stamps.first < end;
  }

  Node node;
  Node neighbour;
  Stamp begin;
  Stamp end;
  Weight weight;
  Position position;  // Where the snapshot lists the edge, if it does.
};

// Threads may change different shards at once.
class VersionedEdges {
 public:
  void cover(Node node_count) { has_any_.cover(node_count); }

  [[nodiscard]] const BitSet& nodes() const { return has_any_; }
  [[nodiscard]] bool any(Node node) const { return has_any_.test(node); }
  // Visits the node's stretches, the newest first.
  template <class Visit>
  void for_each(Node node, const Visit& visit) const {
    if (!any(node)) return;
    const Shard& shard = shards_[shard_of(node)];
    for (Link link = shard.buckets[shard.bucket_of(node)].by_node; link != 0;) {
      const Entry& entry = shard.entries[link - 1];
      if (entry.node == node) visit(static_cast<const Stretch&>(entry));
      link = entry.earlier.by_node;
    }
  }
  // The edge's newest stretch, or null. Valid until the next is added.
  [[nodiscard]] const Stretch* newest(Node node, Node neighbour) const {
    if (!any(node)) return nullptr;
    const Shard& shard = shards_[shard_of(node)];
    for (Link link = shard.buckets[shard.bucket_of(node, neighbour)].by_edge; link != 0;) {
      const Entry& entry = shard.entries[link - 1];
      if (entry.node == node && entry.neighbour == neighbour) return &entry;
      link = entry.earlier.by_edge;
    }
    return nullptr;
  }
  Stretch* newest(Node node, Node neighbour) {
    return const_cast<Stretch*>(std::as_const(*this).newest(node, neighbour));
  }

  void add(const Stretch& stretch) {
    Shard& shard = shards_[shard_of(stretch.node)];
    if (kBucketsPerEntry * shard.entries.size() >= shard.buckets.size()) shard.add_buckets();
    shard.entries.push_back({stretch, {}});
    shard.link(shard.entries.size() - 1);
    has_any_.set(stretch.node);
  }
  // Forgets the portion's stretches, and appends those that are open to `lasting`.
  void close(Portion portion, Buffer<Stretch>& lasting) {
    for (unsigned index = portion.index; index < kShards; index += portion.count) {
      Shard& shard = shards_[index];
      Stretch* next = lasting.extend(shard.entries.size());
      for (const Entry& entry : shard.entries) {
        has_any_.reset(entry.node);
        shard.buckets[shard.bucket_of(entry.node)].by_node = 0;
        shard.buckets[shard.bucket_of(entry.node, entry.neighbour)].by_edge = 0;
        *next = entry;
        next += entry.end == Stretch::kOpen ? 1 : 0;
      }
      lasting.resize(next - lasting.data());
      shard.entries.clear();
    }
  }

 private:
  static constexpr std::size_t kBucketsPerEntry = 4;

  using Link = std::uint32_t;  // One more than an index into a shard's entries, or 0.
  struct Links {
    Link by_node;
    Link by_edge;
  };
  struct Entry : Stretch {
    Links earlier;
  };

  // Two chained hash tables over the same entries: one by node, and one by edge.
  struct alignas(64) Shard {
    [[nodiscard]] std::size_t bucket_of(Node node, Node neighbour = 0) const {
      const std::uint32_t hash = node * 0x9E3779B1U + neighbour * 0x85EBCA6BU;
      return (std::uint64_t{hash} * buckets.size()) >> 32U;
    }
    void link(std::size_t index) {
      Entry& entry = entries[index];
      const auto own = static_cast<Link>(index + 1);
      entry.earlier = {std::exchange(buckets[bucket_of(entry.node)].by_node, own),
                       std::exchange(buckets[bucket_of(entry.node, entry.neighbour)].by_edge, own)};
    }
    [[gnu::noinline]] void add_buckets() {
      buckets = Buffer<Links>(2 * kBucketsPerEntry * (entries.size() + 4));
      for (std::size_t index = 0; index < entries.size(); ++index) link(index);
    }

    Buffer<Entry> entries;
    Buffer<Links> buckets;
  };

  BitSet has_any_;
  std::array<Shard, kShards> shards_;
};

}  // namespace gspdb
