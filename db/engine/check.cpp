#include "db/engine/check.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"
#include "db/support/random.hpp"
#include "storage/failure.hpp"

namespace gspdb {
namespace {

using storage::StoreReader;

// Every lifetime must be in order, and together they must give each version its count of edges.
void check_history(const StoreReader& store, const Hooks& hooks) {
  const storage::Header& header = store.header();
  const storage::VersionRecord latest = store.latest();
  std::vector<std::int64_t> growth(header.version - header.oldest_version + 2);
  const auto slot = [&](std::uint64_t version) {
    return std::clamp(version, header.oldest_version, header.version + 1) - header.oldest_version;
  };
  std::pair<storage::TaggedEdge, std::uint64_t> previous_end{};
  std::uint64_t seen = 0;
  store.lifetimes([&](storage::TaggedEdge edge, storage::Lifetime life, Weight /*weight*/) {
    if (++seen % (1U << 16U) == 0) report_progress(hooks, {"checking the store", "edges", seen});
    // A new weight starts a lifetime in the version in which the last one ends.
    if (std::pair(edge, life.added + (store.weighted() ? 1 : 0)) <= previous_end ||
        life.removed <= life.added || !latest.can_have(edge)) {
      store.transaction().fail_damaged("the history of an edge is inconsistent");
    }
    previous_end = {edge, life.removed};
    ++growth[slot(life.added)];
    --growth[slot(life.removed)];
  });
  static_cast<void>(store.load_end());
  std::int64_t edges = 0;
  std::optional<Time> time;
  for (std::uint64_t version = header.oldest_version; version <= header.version; ++version) {
    const storage::VersionRecord record = store.version(version);
    if (std::exchange(time, record.time) > record.time)
      store.transaction().fail_damaged(fmt::format("time goes backwards at version {}", version));
    edges += growth[slot(version)];
    if (static_cast<std::uint64_t>(edges) == record.edges) continue;
    store.transaction().fail_damaged(fmt::format("the edges of version {} do not add up", version));
  }
}

void check_nodes(const StoreReader& store) {
  const IdList ids = store.nodes(0, store.latest().nodes);
  IdTable distinct(IdList{ids.named});
  for (std::size_t index = 0; index < ids.size(); ++index) {
    if ((ids.named ? distinct.intern(ids.name(index)) : distinct.intern(ids.values[index])) !=
        index) {
      store.transaction().fail_damaged("two nodes have the same id");
    }
  }
}

void check_tags(const StoreReader& store) {
  const TagList tags = store.tags(0, store.latest().tags);
  TagTable distinct;
  for (std::size_t index = 0; index < tags.size(); ++index) {
    const TagText tag = tags[index];
    if (tag.type.empty() == store.features().typed || tag.key.empty() == store.features().keyed ||
        distinct.intern(tag) != index)
      store.transaction().fail_damaged("a type or key is missing, or is stored twice");
  }
}

bool has_same_tags(const TagTable& table, const TagList& tags) {
  if (table.size() != tags.size()) return false;
  for (Tag tag = 0; tag < tags.size(); ++tag) {
    if (table.find(tags[tag]) != tag) return false;
  }
  return true;
}

// Whether the graph has this bundle, whose edges are in order of their tags.
bool has_bundle(const Graph& graph, const Query& ends, const SavedBundles& bundles,
                Position place) {
  using Edges = std::vector<std::pair<Tag, Weight>>;
  const auto append_to = [](Edges& edges) {
    return [&edges](Tag tag, Weight weight) { return edges.emplace_back(tag, weight), false; };
  };
  Edges stored;
  Edges saved;
  bundles.for_each(
      place, [&] { return graph.weight(ends.source, ends.target); }, append_to(stored));
  graph.bundles().for_each(ends, 0, append_to(saved));
  std::ranges::sort(saved);
  return stored == saved;
}

bool has_same_nodes(const Graph& graph, const IdList& ids) {
  if (graph.named() != ids.named || graph.node_count() != ids.size()) return false;
  for (StoreNumber number = 0; number < ids.size(); ++number) {
    const NodeId id = ids.named ? NodeId(ids.name(number)) : NodeId(ids.values[number]);
    const Node node = graph.find(id);
    if (node != graph.node_of(number) || graph.store_number(node) != number ||
        graph.node_id(node) != id) {
      return false;
    }
  }
  return true;
}

bool indexes_are_sound(const Snapshot& snapshot, const Hooks& hooks) {
  return std::ranges::all_of(snapshot.indexes, [&](const Snapshot::Entry& entry) {
    return !entry.is_built() || entry.index->is_sound(hooks);
  });
}

bool indexes_agree_with_edge(const Snapshot& snapshot, Node source, Node target) {
  return std::ranges::all_of(snapshot.indexes, [&](const Snapshot::Entry& entry) {
    return !entry.is_built() || entry.index->agrees_with_edge(source, target);
  });
}

// Each edge must be listed on both sides, with its weight, and every index must agree with it.
bool has_same_edges(const IndexedGraph& indexed, StoredGraph stored, const Hooks& hooks) {
  const Graph& graph = indexed.graph();
  const bool is_tagged = stored.features.tagged();
  const SavedBundles bundles = is_tagged ? SavedBundles::take_from(stored) : SavedBundles();
  if (graph.base().edge_count() != stored.targets.size() ||
      graph.base().features != stored.features)
    return false;
  for (StoreNumber number = 0; number < stored.ids.size(); ++number) {
    if (number % 1024 == 0) {
      report_progress(
          hooks, {"checking the index", "edges", stored.offsets[number], stored.targets.size()});
    }
    const Node source = graph.node_of(number);
    for (Position edge = stored.offsets[number]; edge < stored.offsets[number + 1]; ++edge) {
      const Node target = graph.node_of(stored.targets[edge]);
      const Weight weight = graph.weighted() ? stored.weights[edge] : 1;
      if (graph.side(kForward).weight(source, target) != weight ||
          graph.side(kBackward).weight(target, source) != weight ||
          (is_tagged && !has_bundle(graph, {source, target}, bundles, edge)) ||
          !indexes_agree_with_edge(indexed.snapshot(), source, target)) {
        return false;
      }
    }
  }
  return true;
}

bool indexes_agree_with_search(IndexedGraph& graph) {
  constexpr int kQueries = 32;
  Team team;
  Solver solver;
  Random random(1);
  const Node nodes = graph.graph().node_count();
  for (int round = 0; round < kQueries && nodes != 0; ++round) {
    const Query query{random.below(nodes), random.below(nodes)};
    const auto solve = [&](Strategy strategy) {
      const PreparedGraph prepared = graph.prepare({strategy}, team);
      solver.attach(prepared);
      return std::pair(solver.solve(OperationKind::distance, query), solver.rough_cost(query));
    };
    const auto [distance, cost] = solve(Strategy::none);
    for (const Strategy strategy : {Strategy::automatic, Strategy::scc}) {
      const auto [other_distance, other_cost] = solve(strategy);
      constexpr Cost kTolerance = 1e-9;
      if (other_distance != distance ||
          std::min(cost, other_cost) < std::max(cost, other_cost) * (1 - kTolerance))
        return false;
    }
  }
  return true;
}

std::optional<std::string> problem_with_index(const FoundSnapshot& found, const StoreReader& store,
                                              const Hooks& hooks) {
  if (!found.exists()) return std::nullopt;
  if (std::optional<std::string> flaw = found.flaw(store)) return flaw;
  StoredGraph stored = read_stored_graph(store, found.snapshot->origin.version, hooks);
  IndexedGraph graph(found.snapshot);
  const bool sound = has_same_nodes(graph.graph(), stored.ids) &&
                     has_same_tags(graph.graph().tags(), stored.tag_list) &&
                     indexes_are_sound(*found.snapshot, hooks) &&
                     has_same_edges(graph, std::move(stored), hooks) &&
                     indexes_agree_with_search(graph);
  if (sound) return std::nullopt;
  return "the saved index disagrees with the store";
}

}  // namespace

std::vector<std::string> check_database(Engine& engine) {
  const FoundSnapshot found =
      engine.directory().in_memory()
          ? engine.snapshots().find()
          : open_snapshot(engine.directory().snapshot_path(), storage::Verify::always);
  std::vector<std::string> problems;
  try {
    engine.directory().read([&](const StoreReader& store) {
      store.transaction().check_pages();
      for (const storage::Table table : storage::kTables) {
        store.transaction().scan(table, {}, [](storage::Key, storage::Bytes) { return true; });
      }
      check_nodes(store);
      check_tags(store);
      check_history(store, engine.hooks());
      if (const auto problem = problem_with_index(found, store, engine.hooks())) {
        problems.push_back(*problem + "; `gspdb index --force` rebuilds it");
      }
    });
  } catch (const storage::Failure& failure) {
    if (failure.cause() != storage::Cause::damaged) throw;
    problems.emplace_back(failure.what());
  }
  return problems;
}

}  // namespace gspdb
