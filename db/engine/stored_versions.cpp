#include "db/engine/stored_versions.hpp"

#include <numeric>

#include <fmt/format.h>

#include "db/io/time_text.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

void require_retained(const storage::StoreReader& store, std::uint64_t version) {
  if (store.retains(version)) return;
  throw Error(
      ErrorCode::not_found,
      fmt::format(
          "there is no version {}; the database has versions {} to {}{}", version,
          store.header().oldest_version, store.header().version,
          version > 10'000'000 ? ", and a time is written as 2020-05-01 or @1588291200" : ""));
}

// The versions without a given time come first, and the first's commit may be later than any time.
std::uint64_t version_as_of(const storage::StoreReader& store, Time time) {
  using storage::VersionRecord;
  const std::uint64_t oldest = store.header().oldest_version;
  const std::uint64_t end = store.header().version + 1;
  const std::uint64_t first_timed = first_version_where(
      store, oldest, end, [](const VersionRecord& version) { return version.time.has_value(); });
  std::uint64_t next = first_version_where(
      store, first_timed, end, [&](const VersionRecord& version) { return version.time > time; });
  if (next == first_timed) {
    // The log shows commit times in whole seconds, and each must find its version.
    const bool is_whole = time.time_since_epoch().count() % std::nano::den == 0;
    next = first_version_where(store, oldest, first_timed, [&](const VersionRecord& version) {
      return (is_whole ? std::chrono::floor<std::chrono::seconds>(version.committed())
                       : version.committed()) > time;
    });
  }
  if (next != oldest) return next - 1;
  const Time earliest = std::min(store.version(oldest).as_of(),
                                 store.version(std::min(first_timed, end - 1)).as_of());
  throw Error(ErrorCode::not_found,
              fmt::format("there is no version as old as {}; the history starts at {}",
                          time_text(time), time_text(earliest)));
}

std::uint64_t first_version_from(const storage::StoreReader& store, Time time) try {
  const storage::VersionRecord current = store.version(version_as_of(store, time));
  // Several may have that very time.
  return first_version_where(store, store.header().oldest_version, current.version,
                             [&](const storage::VersionRecord& version) {
                               return time <= version.as_of() && version.as_of() <= current.as_of();
                             });
} catch (const Error&) {
  return store.header().oldest_version;  // Every version is later.
}

void require_time_after(const storage::VersionRecord& latest, std::optional<Time> time) {
  if (!time) return;
  if (!io::is_in_range(*time))
    throw Error(ErrorCode::invalid_argument, std::string("the time ") + io::kOutOfRange);
  // A graph that has just been made may go on with the changes of last year.
  if (!latest.time && latest.version == 1) return;
  if (time >= latest.time.value_or(std::chrono::floor<std::chrono::seconds>(latest.committed())))
    return;
  throw Error(ErrorCode::invalid_argument,
              fmt::format("time cannot go backwards, and {} is before {}, the time of version {}",
                          time_text(*time), time_text(latest.as_of()), latest.version));
}

bool is_in_history(const storage::StoreReader& store, std::uint64_t version,
                   std::uint64_t fingerprint) {
  return store.retains(version) && store.version(version).fingerprint == fingerprint;
}

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version) {
  return {store.header().identity, version, store.version(version).fingerprint};
}

TagText stored_tag(const storage::StoreReader& store, const TagList& tags, Tag tag) {
  if (!store.features().tagged()) return {};
  if (tag >= tags.size()) store.transaction().fail_damaged("an edge has no type or key");
  return tags[tag];
}

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks) {
  const storage::VersionRecord record = store.version(version);
  StoredGraph graph{store.nodes(0, record.nodes), Buffer<Position>(record.nodes + 1)};
  graph.features = store.header().features;
  graph.tag_list = store.tags(0, record.tags);
  graph.targets.reserve(record.edges);
  store.edges(version, [&](storage::SortedEdges edges) {
    report_progress(hooks, {"reading the store", "edges", graph.targets.size(), record.edges});
    StoreNumber* next = graph.targets.extend(edges.keys.size());
    graph.weights.append(edges.weights);
    graph.tags.append(edges.tags);
    for (const storage::EdgeKey edge : edges.keys) {
      ++graph.offsets[storage::source_of(edge) + 1];
      *next++ = storage::target_of(edge);
    }
  });
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  return graph;
}

}  // namespace gspdb
