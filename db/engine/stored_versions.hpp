// Questions about one version of the store.
#pragma once

#include <cstdint>

#include <gspdb/time.hpp>

#include "db/graph/adjacency.hpp"
#include "storage/snapshot_file.hpp"
#include "storage/store_reader.hpp"

namespace gspdb {

// Throws not_found, saying which versions there are.
void require_retained(const storage::StoreReader& store, std::uint64_t version);

// The first version from `begin` up to `end` that passes the test, or `end`. Every version after
// one that passes must pass too.
template <class Test>
std::uint64_t first_version_where(const storage::StoreReader& store, std::uint64_t begin,
                                  std::uint64_t end, const Test& test) {
  while (begin < end) {
    const std::uint64_t middle = begin + (end - begin) / 2;
    if (test(store.version(middle))) {
      end = middle;
    } else {
      begin = middle + 1;
    }
  }
  return begin;
}

// See Database::version_at().
std::uint64_t version_as_of(const storage::StoreReader& store, Time time);

// The oldest that is needed to know the graph from this time on, and each change at that time.
std::uint64_t first_version_from(const storage::StoreReader& store, Time time);

// Throws invalid_argument unless the next version after `latest` can have this time.
void require_time_after(const storage::VersionRecord& latest, std::optional<Time> time);

// Whether the store has this very version, and not another history's with the same number.
bool is_in_history(const storage::StoreReader& store, std::uint64_t version,
                   std::uint64_t fingerprint);

inline bool is_in_history(const storage::StoreReader& store,
                          const storage::VersionRecord& version) {
  return is_in_history(store, version.version, version.fingerprint);
}

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version);

// `tags` has all of the store's. The text is empty if it has no types or keys.
TagText stored_tag(const storage::StoreReader& store, const TagList& tags, Tag tag);

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks);

}  // namespace gspdb
