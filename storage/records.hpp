// What the store holds, as plain values, and the bytes that each is stored as.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/buffer.hpp"

namespace gspdb::storage {

// The newest that this release reads.
inline constexpr std::uint32_t kStoreFormat = 2;

// What a database has beyond format 1. They are fixed when it is made.
struct Features {
  // The oldest that can hold them, so that as many releases as possible can read the database.
  [[nodiscard]] std::uint32_t format() const { return *this == Features() ? 1 : 2; }
  [[nodiscard]] bool tagged() const { return typed || keyed; }
  [[nodiscard]] Features untagged() const { return {weighted, undirected}; }
  friend bool operator==(const Features&, const Features&) = default;

  bool weighted = false;
  bool undirected = false;  // Every change applies to both directions.
  bool typed = false;
  bool keyed = false;
  bool named_keys = false;  // Even a key that is a number is handed out as a name.
};

// Finite, and 0 or more. An edge that does not exist is taken to weigh kAbsent.
using Weight = double;
inline constexpr Weight kAbsent = std::numeric_limits<Weight>::infinity();

// The store numbers nodes from 0 in the order of their creation.
// An edge is its two ends' numbers in one word, so that edges sort by source and then target.
using EdgeKey = std::uint64_t;

constexpr EdgeKey edge_key(std::uint32_t source, std::uint32_t target) {
  return (EdgeKey{source} << 32U) | target;
}
constexpr std::uint32_t source_of(EdgeKey edge) { return static_cast<std::uint32_t>(edge >> 32U); }
constexpr std::uint32_t target_of(EdgeKey edge) { return static_cast<std::uint32_t>(edge); }

// What tells the edges of one pair apart: a type, a key, or both. The store numbers tags from 0 in
// the order of their creation, as it does nodes. Without types and keys, every edge has the tag 0.
using Tag = std::uint32_t;

// An edge's whole identity.
struct TaggedEdge {
  // NOLINTNEXTLINE(*-use-nullptr): clang-tidy 14 takes the 0 in the generated code for a pointer.
  friend auto operator<=>(const TaggedEdge&, const TaggedEdge&) = default;

  EdgeKey pair;
  Tag tag = 0;
};

using Time = std::chrono::sys_time<std::chrono::nanoseconds>;

// See StoreHeader and VersionRecord in schema/store.capnp.
struct Header {
  std::uint32_t format = 1;
  std::uint64_t identity = 0;
  bool named = false;
  std::uint64_t version = 1;
  std::uint64_t oldest_version = 1;
  std::uint64_t folded_version = 1;
  std::uint64_t edge_runs = 0;
  std::uint64_t log_changes = 0;
  Features features;
  bool timed = false;  // A time was given. Unlike the other features, it may come later.
};

struct VersionRecord {
  [[nodiscard]] Time committed() const { return Time(Time::duration(unix_nanoseconds)); }
  // The time by which it is found.
  [[nodiscard]] Time as_of() const { return time.value_or(committed()); }
  // Whether it has the edge's nodes and tag.
  [[nodiscard]] bool can_have(TaggedEdge edge) const {
    return source_of(edge.pair) < nodes && target_of(edge.pair) < nodes &&
           (edge.tag < tags || edge.tag == 0);
  }

  std::uint64_t version = 1;
  std::int64_t unix_nanoseconds = 0;
  std::uint64_t fingerprint = 0;
  std::uint64_t nodes = 0;
  std::uint64_t edges = 0;
  std::uint64_t added = 0;
  std::uint64_t removed = 0;
  std::uint64_t changes_so_far = 0;
  std::uint64_t reweighted = 0;
  // The user's. Once a version has one, every later one has, and none is earlier.
  std::optional<Time> time;
  std::uint64_t tags = 0;
};

// When an edge expires.
struct Deadline {
  TaggedEdge edge;
  Time time;
};

// What the latest timed load has left for the next.
struct LoadEnd {
  Time last_row;
  std::uint64_t version = 0;
  std::vector<Deadline> deadlines;  // By edge. An edge may have changed since.
};

// The ids of consecutive nodes.
struct IdList {
  bool named = false;
  Buffer<std::uint64_t> values;  // Each integer, or where each name ends in `text`.
  Buffer<char> text;

  [[nodiscard]] std::size_t size() const { return values.size(); }
  [[nodiscard]] std::string_view name(std::size_t index) const {
    const std::uint64_t begin = index == 0 ? 0 : values[index - 1];
    return {text.data() + begin, values[index] - begin};
  }
  void push_back(std::uint64_t integer) { values.push_back(integer); }
  void push_back(std::string_view name) {
    text.append(name);
    values.push_back(text.size());
  }
  void append(const IdList& other, std::size_t first, std::size_t last) {
    for (std::size_t index = first; index < last; ++index) {
      named ? push_back(other.name(index)) : push_back(other.values[index]);
    }
  }
};

// What a tag stands for. Either is empty where there is none, and a key that is a number is in
// decimal.
struct TagText {
  std::string_view type;
  std::string_view key;
};

// Consecutive tags.
struct TagList {
  [[nodiscard]] std::size_t size() const { return types.size(); }
  TagText operator[](std::size_t index) const { return {types.name(index), keys.name(index)}; }
  void push_back(TagText tag) {
    types.push_back(tag.type);
    keys.push_back(tag.key);
  }
  void append(const TagList& other, std::size_t first, std::size_t last) {
    for (std::size_t index = first; index < last; ++index) push_back(other[index]);
  }

  IdList types{true};
  IdList keys{true};
};

// The names or numbers of the columns that a database was loaded from. Empty if one is not known.
struct LoadHints {
  friend bool operator==(const LoadHints&, const LoadHints&) = default;

  std::string weight_column;
  std::string type_column;
  std::string key_column;
};

inline constexpr std::uint64_t kNever = UINT64_MAX;

// An edge exists from version `added` up to, but not in, version `removed`.
struct Lifetime {
  std::uint64_t added = 1;
  std::uint64_t removed = kNever;

  [[nodiscard]] bool covers(std::uint64_t version) const {
    return added <= version && version < removed;
  }
  friend bool operator==(const Lifetime&, const Lifetime&) = default;
};

// Edges in order of their pairs, and then of their tags. In a database without weights, each counts
// as weighing 1.
struct SortedEdges {
  [[nodiscard]] Weight weight(std::size_t index) const {
    return weights.empty() ? 1 : weights[index];
  }

  [[nodiscard]] std::size_t size() const { return keys.size(); }
  TaggedEdge operator[](std::size_t index) const {
    return {keys[index], tags.empty() ? 0 : tags[index]};
  }
  [[nodiscard]] SortedEdges part(std::size_t first, std::size_t count) const {
    const auto part_of = [&](auto column) {
      return column.empty() ? column : column.subspan(first, count);
    };
    return {part_of(keys), part_of(weights), part_of(tags)};
  }
  [[nodiscard]] bool contains(TaggedEdge edge) const;

  std::span<const EdgeKey> keys;
  std::span<const Weight> weights;  // One for each, or none.
  std::span<const Tag> tags;        // Likewise.
};

// Part of the edge table or the log. In the table an edge stands once for each of its lifetimes,
// oldest first, and a new weight starts a new lifetime.
struct EdgeRun {
  std::vector<EdgeKey> edges;
  std::vector<Weight> weights;
  std::vector<Lifetime> lifetimes;  // Empty if every edge has the default.
  std::vector<Tag> tags;

  [[nodiscard]] SortedEdges sorted() const { return {edges, weights, tags}; }
  // It keeps only the columns that such a database has.
  void push_back(TaggedEdge edge, Weight weight, Features features) {
    edges.push_back(edge.pair);
    if (features.weighted) weights.push_back(weight);
    if (features.tagged()) tags.push_back(edge.tag);
  }
  void clear() {
    edges.clear();
    weights.clear();
    lifetimes.clear();
    tags.clear();
  }

  [[nodiscard]] Lifetime lifetime(std::size_t index) const {
    return lifetimes.empty() ? Lifetime{} : lifetimes[index];
  }
};

using Record = std::vector<std::byte>;

Record encode(const Header& header);
Record encode(const VersionRecord& version);
// They are consecutive, and each has a time.
Record encode_version_run(std::span<const VersionRecord> versions, Features features);
// With only its deadlines from `first` up to `last`.
Record encode_load_end(const LoadEnd& end, std::size_t first, std::size_t last, Features features);
Record encode(const LoadHints& hints);
Record encode_nodes(const IdList& ids, std::size_t first, std::size_t last);
Record encode_tags(const TagList& tags, std::size_t first, std::size_t last);
Record encode_edge_run(SortedEdges edges, std::span<const Lifetime> lifetimes);
Record encode_log(SortedEdges edges, bool added);

// Throws newer_format.
Header decode_header(std::span<const std::byte> record);
VersionRecord decode_version(std::uint64_t version, std::span<const std::byte> record);
std::vector<VersionRecord> decode_version_run(std::uint64_t first,
                                              std::span<const std::byte> record, Features features);
// Appends to the deadlines, and returns whether the record is the last.
bool decode_load_end(std::span<const std::byte> record, Features features, LoadEnd& end);
LoadHints decode_load_hints(std::span<const std::byte> record);
// These three append. The last reads only the types, which it gives once each.
void decode_nodes(std::span<const std::byte> record, IdList& ids);
void decode_tags(std::span<const std::byte> record, TagList& tags);
void decode_types(std::span<const std::byte> record, IdList& types);
void decode_edge_run(std::span<const std::byte> record, Features features, EdgeRun& run);
// Returns whether the edges were added.
bool decode_log(std::span<const std::byte> record, Features features, EdgeRun& run);

}  // namespace gspdb::storage
