// Any bytes are refused as a record of the store, or decode to a value that is safe to use and that
// is the same after it has been encoded and decoded again.
#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "storage/failure.hpp"
#include "storage/records.hpp"

namespace {

namespace storage = gspdb::storage;
using storage::Record;
using RecordBytes = std::span<const std::byte>;

void insist(bool holds) {
  if (!holds) std::abort();
}

auto fields_of(const storage::Header& header) {
  return std::tuple(header.format, header.identity, header.named, header.version,
                    header.oldest_version, header.folded_version, header.edge_runs,
                    header.log_changes, header.features, header.timed);
}

auto fields_of(const storage::VersionRecord& version) {
  return std::tuple(version.version, version.unix_nanoseconds, version.fingerprint, version.nodes,
                    version.edges, version.added, version.removed, version.changes_so_far,
                    version.reweighted, version.time, version.tags);
}

auto fields_of(const std::vector<storage::VersionRecord>& versions) {
  std::vector<decltype(fields_of(versions.front()))> fields;
  fields.reserve(versions.size());
  for (const storage::VersionRecord& version : versions) fields.push_back(fields_of(version));
  return fields;
}

auto fields_of(const storage::LoadEnd& end) {
  std::vector<std::pair<storage::TaggedEdge, storage::Time>> deadlines;
  deadlines.reserve(end.deadlines.size());
  for (const auto& [edge, time] : end.deadlines) deadlines.emplace_back(edge, time);
  return std::tuple(end.last_row, end.version, deadlines);
}

// This reads every name, so the sanitizer also sees whether each lies in the text.
auto fields_of(const storage::IdList& ids) {
  std::vector<std::string> names;
  for (std::size_t node = 0; ids.named && node < ids.size(); ++node)
    names.emplace_back(ids.name(node));
  return std::tuple(std::vector(ids.values.begin(), ids.values.end()), names);
}

auto fields_of(const storage::EdgeRun& run) {
  std::vector<storage::Lifetime> lifetimes(run.edges.size());
  for (std::size_t edge = 0; edge < lifetimes.size(); ++edge) lifetimes[edge] = run.lifetime(edge);
  return std::tuple(run.edges, run.weights, lifetimes, run.tags);
}

auto fields_of(const std::pair<storage::EdgeRun, bool>& log) {
  return std::tuple(fields_of(log.first), log.second);
}

auto fields_of(const storage::TagList& tags) {
  return std::tuple(fields_of(tags.types), fields_of(tags.keys));
}

storage::LoadHints fields_of(const storage::LoadHints& hints) { return hints; }

// Only the first decoding may throw: what the encoder writes must never be refused.
template <class Decode, class Encode>
void check_round_trip(RecordBytes record, const Decode& decode, const Encode& encode) {
  std::optional<decltype(decode(record))> value;
  try {
    value.emplace(decode(record));
  } catch (const storage::Failure&) {
    return;
  }
  insist(fields_of(*value) == fields_of(decode(encode(*value))));
}

void check_header(RecordBytes record, storage::Features /*features*/) {
  check_round_trip(record, storage::decode_header,
                   [](const storage::Header& header) { return encode(header); });
}

void check_version(RecordBytes record, storage::Features /*features*/) {
  check_round_trip(
      record, [](RecordBytes bytes) { return storage::decode_version(1, bytes); },
      [](const storage::VersionRecord& version) { return encode(version); });
}

void check_version_run(RecordBytes record, storage::Features features) {
  check_round_trip(
      record, [&](RecordBytes bytes) { return storage::decode_version_run(1, bytes, features); },
      [&](const auto& versions) { return storage::encode_version_run(versions, features); });
}

void check_load_end(RecordBytes record, storage::Features features) {
  const auto decode = [&](RecordBytes bytes) {
    storage::LoadEnd end;
    decode_load_end(bytes, features, end);
    return end;
  };
  check_round_trip(record, decode, [&](const storage::LoadEnd& end) {
    return encode_load_end(end, 0, end.deadlines.size(), features);
  });
}

void check_nodes(RecordBytes record, storage::Features features) {
  const auto decode = [&](RecordBytes bytes) {
    storage::IdList ids{features.weighted};
    decode_nodes(bytes, ids);
    return ids;
  };
  check_round_trip(record, decode,
                   [](const storage::IdList& ids) { return encode_nodes(ids, 0, ids.size()); });
}

void check_edge_run(RecordBytes record, storage::Features features) {
  const auto decode = [&](RecordBytes bytes) {
    storage::EdgeRun run;
    decode_edge_run(bytes, features, run);
    return run;
  };
  check_round_trip(record, decode, [](const storage::EdgeRun& run) {
    insist(std::ranges::is_sorted(run.edges));
    return encode_edge_run(run.sorted(), run.lifetimes);
  });
}

void check_log(RecordBytes record, storage::Features features) {
  const auto decode = [&](RecordBytes bytes) {
    std::pair<storage::EdgeRun, bool> log;
    log.second = decode_log(bytes, features, log.first);
    return log;
  };
  check_round_trip(record, decode,
                   [](const auto& log) { return encode_log(log.first.sorted(), log.second); });
}

void check_hints(RecordBytes record, storage::Features /*features*/) {
  check_round_trip(record, storage::decode_load_hints,
                   [](const storage::LoadHints& hints) { return encode(hints); });
}

void check_tags(RecordBytes record, storage::Features /*features*/) {
  const auto decode = [](RecordBytes bytes) {
    storage::TagList tags;
    decode_tags(bytes, tags);
    return tags;
  };
  check_round_trip(record, decode,
                   [](const storage::TagList& tags) { return encode_tags(tags, 0, tags.size()); });
}

}  // namespace

// The first byte chooses the kind of record, and its low bit whether there are names or weights.
// Its high bit says whether there are tags.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  constexpr std::array kChecks{check_header,   check_version, check_version_run,
                               check_load_end, check_nodes,   check_edge_run,
                               check_log,      check_hints,   check_tags};
  if (size == 0) return 0;
  const auto check = kChecks[data[0] % 128 / 2 % kChecks.size()];
  const storage::Features variant{.weighted = data[0] % 2 != 0, .typed = data[0] >= 128};
  // A record that is aligned is read in place, and any other is copied first.
  const RecordBytes unaligned = std::as_bytes(std::span(data, size)).subspan(1);
  check(unaligned, variant);
  check(Record(unaligned.begin(), unaligned.end()), variant);
  return 0;
}
