// One tree of cells can carry several sets of lengths, since its shape does not depend on them. The
// snapshot saves one. The others are worked out in memory once queries have paid for them: hops in
// a weighted graph, and edges taken both ways.
#pragma once

#include <map>
#include <optional>
#include <variant>

#include "db/graph/graph_view.hpp"
#include "db/index/hierarchy/cell_tree.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// The lengths of all cells. The types are in order of width.
using AnyLengths = std::variant<Array<std::uint16_t>, Array<std::uint32_t>, Array<double>>;
enum class Width : std::uint8_t { narrow, wide, real };

// What a set of lengths measures.
struct Measure {
  [[nodiscard]] Lens lens() const {
    return {goes_both_ways ? Heading::both : Heading::along, counts_hops};
  }
  // NOLINTNEXTLINE(modernize-use-nullptr): it takes a 0 in the generated code for a pointer.
  friend auto operator<=>(const Measure&, const Measure&) = default;

  bool counts_hops;
  bool goes_both_ways;
};

// In the first type from `narrowest` on that is wide enough; or nothing if none is.
std::optional<AnyLengths> compute_lengths(const CellTree& tree, const BaseGraph& graph,
                                          Measure measure, Width narrowest, Team& team,
                                          const Hooks& hooks);

// All are of the snapshot's graph, so every graph on it shares them. Thread-safe.
class LengthSets {
 public:
  // `tree` must outlive this. `saved` is in the graph's own metric.
  LengthSets(const CellTree& tree, BaseGraph graph, AnyLengths saved);

  [[nodiscard]] const CellTree& tree() const { return tree_; }
  [[nodiscard]] Measure saved_measure() const { return {!graph_.features.weighted, false}; }
  [[nodiscard]] const AnyLengths& saved() const { return saved_; }

  // What get() would cost now, in edges of a plain search.
  [[nodiscard]] std::uint64_t price(Measure measure) const;
  // As compute_lengths(). Throws std::bad_alloc.
  std::optional<AnyLengths> get(Measure measure, Team& team) const;

 private:
  [[nodiscard]] bool is_known(Measure measure) const;
  void compute(Measure measure, Team& team) const;

  const CellTree& tree_;
  const BaseGraph graph_;  // A copy shares the arrays.
  const AnyLengths saved_;
  mutable Mutex computing_;  // Only those who want a set that is missing wait for this.
  mutable Mutex mutex_;
  mutable std::map<Measure, std::optional<AnyLengths>> sets_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
