// The contract between an index and the rest of gspdb. An index is a folder beside this file, and a
// line in index_list.cpp. It defines three things:
//
// - an IndexType, which names it and says where it fits in;
// - an Index, which is its part of a snapshot: built once, saved, mapped and then never changed;
// - a LiveIndex, which follows the changes of one graph and is consulted by its queries.
//
// CONTRIBUTING.md has the recipe for a new one.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/database.hpp>

#include "db/index/build_context.hpp"
#include "db/index/live_index.hpp"
#include "db/index/sections.hpp"
#include "db/index/settings.hpp"

namespace gspdb {

struct Snapshot;

// A new Index is empty. It is then either built or loaded, and after that any number of threads may
// call its const members. The `snapshot` that a member is given has the graph, the settings, and
// the indexes that come before this one in the list.
class Index {
 public:
  virtual ~Index() = default;

  // Optional: the part of building that needs only the graph and one thread. All indexes do this
  // side by side, before the first build().
  virtual void start_building(const BaseGraph& /*graph*/) {}
  // Builds the index, or leaves it empty if it would not pay. Returns the reason, for `info`.
  virtual std::string build(BuildContext& context) = 0;
  // If false, it is never followed or verified.
  [[nodiscard]] virtual bool is_built() const = 0;

  // Both are also called for an index that was left empty. load() checks the sizes of its arrays
  // but reads none, so that opening takes constant time; checksums vouch for the contents.
  virtual void save(SectionWriter& sections) const = 0;
  virtual void load(const SectionReader& sections, const Snapshot& snapshot) = 0;
  // Optional, after load(): whether an earlier release saved it in a form that is no longer read.
  // It is then empty, and the next `index` decides on it anew.
  [[nodiscard]] virtual bool is_outdated() const { return false; }

  // Optional: whether all that it says is true of its graph. `check` asks this first.
  [[nodiscard]] virtual bool is_sound(const Hooks& /*hooks*/) const { return true; }
  // Whether the index is consistent with there being this edge. `check` asks about every edge.
  [[nodiscard]] virtual bool agrees_with_edge(Node source, Node target) const = 0;

  // Starts to follow a graph that has not changed since the snapshot. This outlives the result.
  [[nodiscard]] virtual std::unique_ptr<LiveIndex> follow() const = 0;
};

// A query consults indexes in this order, and those of one turn in the order of the list.
enum class Turn {
  answers,    // It answers nearly every query that consults it, with no search.
  rules_out,  // It settles some queries at little cost, and offers nothing for the rest.
  prunes,     // It settles some queries, and offers a filter for the rest.
  stands_in,  // The same, but it is consulted only if no filter has been offered yet.
  guides,     // It offers a search of its own.
};

struct IndexType {
  // What `info` calls it, and the prefix of its sections.
  std::string_view name;
  // What `query --stats` calls the queries that it settles.
  std::string_view stage;
  Turn turn = Turn::rules_out;
  // If it holds lengths in one metric only, that one; queries in another never consult it. An index
  // that only knows which nodes reach which serves every metric.
  std::optional<Metric> metric;
  // Whether it also serves a view that goes both ways, which has more paths than the graph does.
  bool serves_both_ways = false;
  // Whether every snapshot must have it, because other code reads it. A new index cannot be so,
  // since the snapshots of earlier releases lack it.
  bool is_required = false;
  // For an index that takes more than linear time, the first scope that includes it.
  BuildScope scope = BuildScope::linear;

  std::unique_ptr<Index> (*make)();
  // Optional: takes its settings from the user's options. Throws invalid_argument.
  void (*configure)(const IndexOptions& options, IndexSettings& settings) = nullptr;
};

// For IndexType::make.
template <class Type>
std::unique_ptr<Index> make_index() {
  return std::make_unique<Type>();
}

// So that a query's state has a fixed size.
inline constexpr std::size_t kMostIndexes = 16;

// The one list, in the order of building. Only a test may change it, while no database is open.
std::vector<IndexType>& index_types();

// Positions in the list, in the order in which a query consults them. An index's place in this
// order is its "rank".
std::vector<std::size_t> consulting_order();

}  // namespace gspdb
