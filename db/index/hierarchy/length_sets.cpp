#include "db/index/hierarchy/length_sets.hpp"

#include "db/index/hierarchy/hierarchy.hpp"

namespace gspdb {
namespace {

template <class Length>
std::optional<AnyLengths> compute_in(const CellTree& tree, const GraphView& graph, Team& team,
                                     const Hooks& hooks) {
  std::optional<Buffer<Length>> lengths = Hierarchy<Length>::compute_all(tree, graph, team, hooks);
  if (!lengths) return std::nullopt;
  return Array(std::move(*lengths));
}

}  // namespace

std::optional<AnyLengths> compute_lengths(const CellTree& tree, const BaseGraph& graph,
                                          Measure measure, Width narrowest, Team& team,
                                          const Hooks& hooks) {
  const Graph unchanged(graph);
  const GraphView view(unchanged, kLatest, measure.lens());
  std::optional<AnyLengths> lengths;
  if (narrowest == Width::narrow) lengths = compute_in<std::uint16_t>(tree, view, team, hooks);
  if (!lengths && narrowest <= Width::wide)
    lengths = compute_in<std::uint32_t>(tree, view, team, hooks);
  return lengths ? lengths : compute_in<double>(tree, view, team, hooks);
}

LengthSets::LengthSets(const CellTree& tree, BaseGraph graph, AnyLengths saved)
    : tree_(tree), graph_(std::move(graph)), saved_(std::move(saved)) {}

std::uint64_t LengthSets::price(Measure measure) const {
  if (measure == saved_measure() || is_known(measure)) return 0;
  return tree_.totals.work_to_compute + tree_.totals.lengths / 2;
}

std::optional<AnyLengths> LengthSets::get(Measure measure, Team& team) const {
  if (measure == saved_measure()) return saved_;  // Without waiting for another to be computed.
  if (!is_known(measure)) compute(measure, team);
  const Lock lock(mutex_);
  return sets_.at(measure);
}

bool LengthSets::is_known(Measure measure) const {
  const Lock lock(mutex_);
  return sets_.contains(measure);
}

void LengthSets::compute(Measure measure, Team& team) const {
  const Lock computing(computing_);
  if (is_known(measure)) return;
  // Counting hops in a weighted graph needs no fractions.
  const bool is_like_saved = measure.counts_hops == saved_measure().counts_hops;
  const Width narrowest = is_like_saved ? static_cast<Width>(saved_.index()) : Width::wide;
  std::optional<AnyLengths> lengths = compute_lengths(tree_, graph_, measure, narrowest, team, {});
  const Lock lock(mutex_);
  sets_[measure] = std::move(lengths);
}

}  // namespace gspdb
