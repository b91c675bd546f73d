#include "db/engine/stored_versions.hpp"

#include <numeric>

#include <fmt/format.h>

#include "db/support/hooks.hpp"

namespace gspdb {

void require_retained(const storage::StoreReader& store, std::uint64_t version) {
  if (store.retains(version)) return;
  throw Error(ErrorCode::not_found,
              fmt::format("there is no version {}; the database has versions {} to {}", version,
                          store.header().oldest_version, store.header().version));
}

bool is_in_history(const storage::StoreReader& store, std::uint64_t version,
                   std::uint64_t fingerprint) {
  return store.retains(version) && store.version(version).fingerprint == fingerprint;
}

storage::Origin origin_of(const storage::StoreReader& store, std::uint64_t version) {
  return {store.header().identity, version, store.version(version).fingerprint};
}

StoredGraph read_stored_graph(const storage::StoreReader& store, std::uint64_t version,
                              const Hooks& hooks) {
  const storage::VersionRecord record = store.version(version);
  StoredGraph graph{store.nodes(0, record.nodes), Buffer<Position>(record.nodes + 1)};
  graph.features = store.header().features;
  graph.targets.reserve(record.edges);
  store.edges(version, [&](storage::SortedEdges edges) {
    report_progress(hooks, {"reading the store", "edges", graph.targets.size(), record.edges});
    StoreNumber* next = graph.targets.extend(edges.keys.size());
    graph.weights.append(edges.weights);
    for (const storage::EdgeKey edge : edges.keys) {
      ++graph.offsets[storage::source_of(edge) + 1];
      *next++ = storage::target_of(edge);
    }
  });
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  return graph;
}

}  // namespace gspdb
