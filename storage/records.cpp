#include "storage/records.hpp"

#include <capnp/message.h>
#include <capnp/serialize.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <unordered_map>

#include <fmt/format.h>

#include "schema/store.capnp.h"
#include "storage/failure.hpp"

namespace gspdb::storage {
namespace {

static_assert(std::endian::native == std::endian::little, "the formats are little-endian");

constexpr unsigned kWeightedBit = 1;
constexpr unsigned kUndirectedBit = 2;
constexpr unsigned kTimedBit = 4;
constexpr unsigned kTypedBit = 8;
constexpr unsigned kKeyedBit = 16;
constexpr unsigned kNamedKeysBit = 32;
constexpr unsigned kKnownBits = 2 * kNamedKeysBit - 1;

[[noreturn]] void fail_malformed() {
  throw Failure(Cause::damaged, "the database is damaged: a record of the store is malformed");
}

class VarintWriter {
 public:
  explicit VarintWriter(std::size_t most_numbers)
      : bytes_(kj::heapArray<kj::byte>(most_numbers * kLongest)), next_(bytes_.begin()) {}

  void put(std::uint64_t number) {
    kj::byte* next = next_;
    for (; number >= 0x80; number >>= 7U) *next++ = static_cast<kj::byte>(number | 0x80U);
    *next++ = static_cast<kj::byte>(number);
    next_ = next;
  }
  [[nodiscard]] capnp::Data::Reader data() const {
    return {bytes_.begin(), static_cast<std::size_t>(next_ - bytes_.begin())};
  }

 private:
  static constexpr std::size_t kLongest = 10;
  kj::Array<kj::byte> bytes_;
  kj::byte* next_;
};

class VarintReader {
 public:
  explicit VarintReader(capnp::Data::Reader data) : next_(data.begin()), end_(data.end()) {}

  [[nodiscard]] bool done() const { return next_ == end_; }
  std::uint64_t get() {
    std::uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && !done(); shift += 7) {
      const std::uint64_t byte = *next_++;
      number |= (byte & 0x7FU) << shift;
      if (byte < 0x80) return number;
    }
    fail_malformed();
  }

 private:
  const kj::byte* next_;
  const kj::byte* end_;
};

// Builds one message and gives its bytes.
template <class Root, class Fill>
Record build(std::size_t payload_bytes, const Fill& fill) try {
  constexpr std::size_t kFixedWords = 16;
  capnp::MallocMessageBuilder message(static_cast<unsigned>(payload_bytes / 8 + kFixedWords));
  fill(message.initRoot<Root>());
  Record record(capnp::computeSerializedSizeInWords(message) * sizeof(capnp::word));
  kj::ArrayOutputStream out({reinterpret_cast<kj::byte*>(record.data()), record.size()});
  capnp::writeMessage(out, message);
  return record;
} catch (const kj::Exception&) {
  throw std::bad_alloc();  // The only way in which building fails.
}

// LMDB aligns small values to two bytes only, and Cap'n Proto needs eight.
template <class Root, class Use>
auto parse(std::span<const std::byte> record, const Use& use) {
  kj::ArrayPtr<const capnp::word> words(reinterpret_cast<const capnp::word*>(record.data()),
                                        record.size() / sizeof(capnp::word));
  kj::Array<capnp::word> copy;
  if (reinterpret_cast<std::uintptr_t>(record.data()) % sizeof(capnp::word) != 0) {
    copy = kj::heapArray<capnp::word>(words.size());
    std::memcpy(copy.asBytes().begin(), record.data(), copy.asBytes().size());
    words = copy;
  }
  try {
    capnp::FlatArrayMessageReader message(words);
    return use(message.getRoot<Root>());
  } catch (const kj::Exception&) {
    fail_malformed();
  }
}

// A whole number is doubled. Any other weight is its bits, less the sign, and then a bit that is
// set.
std::uint64_t pack_weight(Weight weight) {
  assert(std::isfinite(weight) && !std::signbit(weight));
  const bool is_whole = weight <= 0x1p53 && weight == std::floor(weight);
  return is_whole ? static_cast<std::uint64_t>(weight) << 1U
                  : (std::bit_cast<std::uint64_t>(weight) << 1U) | 1U;
}

Weight unpack_weight(std::uint64_t packed) {
  const Weight weight =
      (packed & 1U) == 0 ? static_cast<Weight>(packed >> 1U) : std::bit_cast<Weight>(packed >> 1U);
  if (!std::isfinite(weight)) fail_malformed();
  return weight;
}

// The low bit of an edge's first number says whether the source changes. If not, the rest is the
// step to its target; if so, it is the step to its source, and the target follows.
VarintWriter pack_edges(SortedEdges edges) {
  VarintWriter packed(edges.size() + edges.weights.size() + edges.tags.size());
  EdgeKey previous = 0;
  for (const EdgeKey edge : edges.keys) {
    if (source_of(edge) == source_of(previous)) {
      packed.put((edge - previous) << 1U);
    } else {
      packed.put((std::uint64_t{source_of(edge) - source_of(previous)} << 1U) | 1U);
      packed.put(target_of(edge));
    }
    previous = edge;
  }
  for (const Weight weight : edges.weights) packed.put(pack_weight(weight));
  for (const Tag tag : edges.tags) packed.put(tag);
  return packed;
}

// Readers merge edges, and so rely on their order.
EdgeKey unpack_edge(VarintReader& packed, EdgeKey previous) {
  const std::uint64_t first = packed.get();
  const std::uint64_t step = first >> 1U;
  const bool has_new_source = (first & 1U) != 0;
  const std::uint64_t source = source_of(previous) + (has_new_source ? step : 0);
  const std::uint64_t target = has_new_source ? packed.get() : target_of(previous) + step;
  const EdgeKey edge = (source << 32U) | target;
  if ((source | target) > UINT32_MAX || edge < previous) fail_malformed();
  return edge;
}

void unpack_edges(schema::PackedEdges::Reader stored, Features features, EdgeRun& run) {
  if (stored.getCount() > stored.getPacked().size()) fail_malformed();
  VarintReader packed(stored.getPacked());
  run.edges.resize(stored.getCount());
  EdgeKey previous = 0;
  for (EdgeKey& edge : run.edges) previous = edge = unpack_edge(packed, previous);
  run.weights.resize(features.weighted ? run.edges.size() : 0);
  for (Weight& weight : run.weights) weight = unpack_weight(packed.get());
  run.tags.resize(features.tagged() ? run.edges.size() : 0);
  for (std::size_t index = 0; index < run.tags.size(); ++index) {
    const std::uint64_t tag = packed.get();
    run.tags[index] = static_cast<Tag>(tag);
    if (tag > INT32_MAX || (index != 0 && run.sorted()[index] < run.sorted()[index - 1]))
      fail_malformed();
  }
}

void set_edges(schema::PackedEdges::Builder stored, std::size_t count, const VarintWriter& packed) {
  stored.setCount(static_cast<std::uint32_t>(count));
  stored.setPacked(packed.data());
}

// What a VersionRun packs, each as the step from the version before.
using VersionNumbers = std::array<std::uint64_t, 9>;
std::size_t count_of_numbers(Features features) { return features.tagged() ? 9 : 8; }

VersionNumbers numbers_of(const VersionRecord& version) {
  return {static_cast<std::uint64_t>(version.time.value().time_since_epoch().count()),
          static_cast<std::uint64_t>(version.unix_nanoseconds),
          version.nodes,
          version.edges,
          version.added,
          version.removed,
          version.changes_so_far,
          version.reweighted,
          version.tags};
}

// The low bit is the sign, so that a small step down is a small number too.
std::uint64_t pack_step(std::uint64_t step) { return (step << 1U) ^ (0 - (step >> 63U)); }
std::uint64_t unpack_step(std::uint64_t packed) { return (packed >> 1U) ^ (0 - (packed & 1U)); }

void require_known_format(schema::StoreHeader::Reader stored) {
  const bool has_new_feature = (stored.getFeatures() & ~kKnownBits) != 0;
  if (stored.getFormat() <= kStoreFormat && !has_new_feature) return;
  const std::string why = stored.getFormat() > kStoreFormat
                              ? fmt::format("reads up to format {}", kStoreFormat)
                              : "does not know one of its features";
  throw Failure(
      Cause::newer_format,
      fmt::format("the database has format {}, and this release of gspdb {}; use a newer release",
                  stored.getFormat(), why));
}

capnp::Data::Reader data_of(std::string_view text) {
  return {reinterpret_cast<const kj::byte*>(text.data()), text.size()};
}

// Some consecutive ids, as a NodeRun has them.
class PackedIds {
 public:
  PackedIds(const IdList& ids, std::size_t first, std::size_t last)
      : count_(last - first), packed_(count_) {
    for (std::size_t index = first; index < last; ++index)
      packed_.put(ids.named ? ids.name(index).size() : ids.values[index]);
    if (ids.named && first != last) text_ = {ids.name(first).begin(), ids.name(last - 1).end()};
  }

  [[nodiscard]] std::size_t bytes() const { return packed_.data().size() + text_.size(); }
  void set(schema::NodeRun::Builder stored) const {
    stored.setCount(static_cast<std::uint32_t>(count_));
    stored.setPacked(packed_.data());
    if (!text_.empty()) stored.setNames(data_of(text_));
  }

 private:
  std::size_t count_;
  VarintWriter packed_;
  std::string_view text_;
};

void unpack_ids(schema::NodeRun::Reader stored, IdList& ids) {
  VarintReader packed(stored.getPacked());
  const auto names = stored.getNames().asChars();
  std::uint64_t text_end = ids.text.size();
  for (std::uint32_t left = stored.getCount(); left > 0; --left) {
    const std::uint64_t number = packed.get();
    // Lengths whose sum wraps round would pass the check below.
    if (ids.named && number > names.size()) fail_malformed();
    ids.values.push_back(ids.named ? text_end += number : number);
  }
  ids.text.append({names.begin(), names.size()});
  if (text_end != ids.text.size()) fail_malformed();
}

}  // namespace

bool SortedEdges::contains(TaggedEdge edge) const {
  const auto [first, last] = std::equal_range(keys.begin(), keys.end(), edge.pair);
  const SortedEdges of_pair = part(first - keys.begin(), last - first);
  return first != last && (tags.empty() || std::ranges::binary_search(of_pair.tags, edge.tag));
}

Record encode(const Header& header) {
  return build<schema::StoreHeader>(0, [&](schema::StoreHeader::Builder stored) {
    stored.setFormat(header.format);
    stored.setIdentity(header.identity);
    stored.setNamed(header.named);
    stored.setVersion(header.version);
    stored.setOldestVersion(header.oldest_version);
    stored.setFoldedVersion(header.folded_version);
    stored.setEdgeRuns(header.edge_runs);
    stored.setLogChanges(header.log_changes);
    stored.setFeatures((header.features.weighted ? kWeightedBit : 0) |
                       (header.features.undirected ? kUndirectedBit : 0) |
                       (header.timed ? kTimedBit : 0) | (header.features.typed ? kTypedBit : 0) |
                       (header.features.keyed ? kKeyedBit : 0) |
                       (header.features.named_keys ? kNamedKeysBit : 0));
  });
}

Header decode_header(std::span<const std::byte> record) {
  return parse<schema::StoreHeader>(record, [](schema::StoreHeader::Reader stored) {
    require_known_format(stored);
    const auto has = [&](unsigned bit) { return (stored.getFeatures() & bit) != 0; };
    const Features features{has(kWeightedBit), has(kUndirectedBit), has(kTypedBit), has(kKeyedBit),
                            has(kNamedKeysBit)};
    return Header{stored.getFormat(),   stored.getIdentity(),      stored.getNamed(),
                  stored.getVersion(),  stored.getOldestVersion(), stored.getFoldedVersion(),
                  stored.getEdgeRuns(), stored.getLogChanges(),    features,
                  has(kTimedBit)};
  });
}

Record encode(const VersionRecord& version) {
  const auto fill = [&](auto stored) {
    stored.setUnixNanoseconds(version.unix_nanoseconds);
    stored.setFingerprint(version.fingerprint);
    stored.setNodes(version.nodes);
    stored.setEdges(version.edges);
    stored.setAdded(version.added);
    stored.setRemoved(version.removed);
    stored.setChangesSoFar(version.changes_so_far);
  };
  if (version.reweighted == 0 && version.tags == 0) return build<schema::VersionRecord>(0, fill);
  return build<schema::LongVersionRecord>(0, [&](schema::LongVersionRecord::Builder stored) {
    fill(stored);
    stored.setReweighted(version.reweighted);
    stored.setTags(version.tags);
  });
}

VersionRecord decode_version(std::uint64_t version, std::span<const std::byte> record) {
  return parse<schema::LongVersionRecord>(record, [&](schema::LongVersionRecord::Reader stored) {
    return VersionRecord{version,
                         stored.getUnixNanoseconds(),
                         stored.getFingerprint(),
                         stored.getNodes(),
                         stored.getEdges(),
                         stored.getAdded(),
                         stored.getRemoved(),
                         stored.getChangesSoFar(),
                         stored.getReweighted(),
                         std::nullopt,
                         stored.getTags()};
  });
}

Record encode_version_run(std::span<const VersionRecord> versions, Features features) {
  VersionNumbers previous{};
  VarintWriter packed(versions.size() * previous.size());
  for (const VersionRecord& version : versions) {
    const VersionNumbers numbers = numbers_of(version);
    for (std::size_t field = 0; field < count_of_numbers(features); ++field)
      packed.put(pack_step(numbers[field] - previous[field]));
    previous = numbers;
  }
  return build<schema::VersionRun>(
      packed.data().size() + 8 * versions.size(), [&](schema::VersionRun::Builder stored) {
        auto fingerprints = stored.initFingerprints(static_cast<unsigned>(versions.size()));
        for (unsigned index = 0; index < versions.size(); ++index)
          fingerprints.set(index, versions[index].fingerprint);
        stored.setPacked(packed.data());
      });
}

std::vector<VersionRecord> decode_version_run(std::uint64_t first,
                                              std::span<const std::byte> record,
                                              Features features) {
  return parse<schema::VersionRun>(record, [&](schema::VersionRun::Reader stored) {
    std::vector<VersionRecord> versions;
    VarintReader packed(stored.getPacked());
    versions.reserve(std::min<std::size_t>(stored.getFingerprints().size(), record.size()));
    VersionNumbers numbers{};
    for (const std::uint64_t fingerprint : stored.getFingerprints()) {
      for (std::uint64_t& number : std::span(numbers).first(count_of_numbers(features)))
        number += unpack_step(packed.get());
      const auto [time, committed, nodes, edges, added, removed, so_far, reweighted, tags] =
          numbers;
      versions.push_back({first + versions.size(), static_cast<std::int64_t>(committed),
                          fingerprint, nodes, edges, added, removed, so_far, reweighted,
                          Time(Time::duration(static_cast<std::int64_t>(time))), tags});
    }
    return versions;
  });
}

Record encode_load_end(const LoadEnd& end, std::size_t first, std::size_t last, Features features) {
  features.weighted = false;
  EdgeRun run;
  for (std::size_t index = first; index < last; ++index)
    run.push_back(end.deadlines[index].edge, 1, features);
  const SortedEdges edges = run.sorted();
  const VarintWriter packed = pack_edges(edges);
  return build<schema::LoadEnd>(
      packed.data().size() + 8 * edges.size(), [&](schema::LoadEnd::Builder stored) {
        set_edges(stored.initEdges(), edges.size(), packed);
        auto times = stored.initDeadlines(static_cast<unsigned>(edges.size()));
        for (unsigned index = 0; index < edges.size(); ++index)
          times.set(index, end.deadlines[first + index].time.time_since_epoch().count());
        stored.setIsLast(last == end.deadlines.size());
        stored.setLastRow(end.last_row.time_since_epoch().count());
        stored.setVersion(end.version);
      });
}

bool decode_load_end(std::span<const std::byte> record, Features features, LoadEnd& end) {
  features.weighted = false;
  return parse<schema::LoadEnd>(record, [&](schema::LoadEnd::Reader stored) {
    EdgeRun run;
    unpack_edges(stored.getEdges(), features, run);
    const auto times = stored.getDeadlines();
    if (times.size() != run.edges.size()) fail_malformed();
    for (unsigned index = 0; index < times.size(); ++index)
      end.deadlines.push_back({run.sorted()[index], Time(Time::duration(times[index]))});
    end.last_row = Time(Time::duration(stored.getLastRow()));
    end.version = stored.getVersion();
    return stored.getIsLast();
  });
}

Record encode(const LoadHints& hints) {
  const std::size_t bytes =
      hints.weight_column.size() + hints.type_column.size() + hints.key_column.size();
  return build<schema::LoadHints>(bytes, [&](schema::LoadHints::Builder stored) {
    stored.setWeightColumn(data_of(hints.weight_column));
    stored.setTypeColumn(data_of(hints.type_column));
    stored.setKeyColumn(data_of(hints.key_column));
  });
}

LoadHints decode_load_hints(std::span<const std::byte> record) {
  return parse<schema::LoadHints>(record, [](schema::LoadHints::Reader stored) {
    const auto text = [](capnp::Data::Reader name) {
      return std::string(name.begin(), name.end());
    };
    return LoadHints{text(stored.getWeightColumn()), text(stored.getTypeColumn()),
                     text(stored.getKeyColumn())};
  });
}

Record encode_nodes(const IdList& ids, std::size_t first, std::size_t last) {
  const PackedIds packed(ids, first, last);
  return build<schema::NodeRun>(packed.bytes(),
                                [&](schema::NodeRun::Builder stored) { packed.set(stored); });
}

void decode_nodes(std::span<const std::byte> record, IdList& ids) {
  parse<schema::NodeRun>(record, [&](schema::NodeRun::Reader stored) { unpack_ids(stored, ids); });
}

Record encode_tags(const TagList& tags, std::size_t first, std::size_t last) {
  std::unordered_map<std::string_view, std::size_t> place_of;
  IdList names{true};
  VarintWriter places(last - first);
  for (std::size_t index = first; index < last; ++index) {
    const auto [entry, is_new] = place_of.try_emplace(tags[index].type, names.size());
    if (is_new) names.push_back(entry->first);
    places.put(entry->second);
  }
  const PackedIds types(names, 0, names.size());
  const PackedIds keys(tags.keys, first, last);
  return build<schema::TagRun>(types.bytes() + places.data().size() + keys.bytes(),
                               [&](schema::TagRun::Builder stored) {
                                 types.set(stored.initTypes());
                                 stored.setPlaces(places.data());
                                 keys.set(stored.initKeys());
                               });
}

void decode_tags(std::span<const std::byte> record, TagList& tags) {
  parse<schema::TagRun>(record, [&](schema::TagRun::Reader stored) {
    IdList names{true};
    unpack_ids(stored.getTypes(), names);
    unpack_ids(stored.getKeys(), tags.keys);
    for (VarintReader places(stored.getPlaces()); tags.types.size() < tags.keys.size();) {
      const std::uint64_t place = places.get();
      if (place >= names.size()) fail_malformed();
      tags.types.push_back(names.name(place));
    }
  });
}

void decode_types(std::span<const std::byte> record, IdList& types) {
  parse<schema::TagRun>(
      record, [&](schema::TagRun::Reader stored) { unpack_ids(stored.getTypes(), types); });
}

Record encode_edge_run(SortedEdges edges, std::span<const Lifetime> lifetimes) {
  const VarintWriter packed = pack_edges(edges);
  VarintWriter unusual(3 * lifetimes.size());
  std::size_t previous = 0;
  for (std::size_t index = 0; index < lifetimes.size(); ++index) {
    const Lifetime life = lifetimes[index];
    if (life == Lifetime{}) continue;
    unusual.put(index - std::exchange(previous, index));
    unusual.put(life.added);
    unusual.put(life.removed == kNever ? 0 : life.removed - life.added);
  }
  return build<schema::EdgeRun>(packed.data().size() + unusual.data().size(),
                                [&](schema::EdgeRun::Builder stored) {
                                  set_edges(stored.initEdges(), edges.keys.size(), packed);
                                  stored.setLifetimes(unusual.data());
                                });
}

void decode_edge_run(std::span<const std::byte> record, Features features, EdgeRun& run) {
  parse<schema::EdgeRun>(record, [&](schema::EdgeRun::Reader stored) {
    unpack_edges(stored.getEdges(), features, run);
    VarintReader unusual(stored.getLifetimes());
    run.lifetimes.assign(unusual.done() ? 0 : run.edges.size(), Lifetime{});
    for (std::size_t index = 0; !unusual.done();) {
      index += unusual.get();
      if (index >= run.lifetimes.size()) fail_malformed();
      const std::uint64_t added = unusual.get();
      const std::uint64_t length = unusual.get();
      run.lifetimes[index] = {added, length == 0 ? kNever : added + length};
    }
  });
}

Record encode_log(SortedEdges edges, bool added) {
  const VarintWriter packed = pack_edges(edges);
  return build<schema::LogRecord>(packed.data().size(), [&](schema::LogRecord::Builder stored) {
    set_edges(stored.initEdges(), edges.keys.size(), packed);
    stored.setAdded(added);
  });
}

bool decode_log(std::span<const std::byte> record, Features features, EdgeRun& run) {
  return parse<schema::LogRecord>(record, [&](schema::LogRecord::Reader stored) {
    unpack_edges(stored.getEdges(), features, run);
    return stored.getAdded();
  });
}

}  // namespace gspdb::storage
