#include "db/execute/run_graph.hpp"

#include <algorithm>
#include <cassert>

#include "db/support/operations.hpp"

namespace gspdb {

RunGraph::RunGraph(Engine& engine, const RunOptions& options, Team& team)
    : engine_(engine), options_(options), team_(team) {
  catch_up();
}

void RunGraph::catch_up() {
  assert(!has_dry_changes_);
  const auto start = std::chrono::steady_clock::now();
  const auto kind = [&] { return std::pair(graph().named(), graph().base().features); };
  const auto kind_before = loaded_ ? std::optional(kind()) : std::nullopt;
  const auto version = options_.at ? std::optional(options_.at->number()) : std::nullopt;
  GraphLoader::Result result = engine_.graphs().load(version, std::move(loaded_), team_);
  loaded_ = std::move(result.graph);
  if (result.built_snapshot) ++index_builds_;
  open_time_ += std::chrono::steady_clock::now() - start;
  if (kind_before && *kind_before != kind()) {
    throw Error(ErrorCode::unusable,
                "the database was replaced by one with another kind of id or edge");
  }
}

void RunGraph::rebase_in_memory() {
  loaded_ = std::make_unique<LoadedGraph>(
      snapshot_of(*loaded_, BuildScope::linear, team_, engine_.hooks()), loaded_->version);
  ++index_builds_;
}

void RunGraph::begin_dry_changes() {
  // New nodes are numbered after the snapshot's, so those must all exist.
  if (graph().node_count() != graph().node_limit()) rebase_in_memory();
  has_dry_changes_ = true;
}

bool RunGraph::renewal_pays(std::span<const io::RawOperation> upcoming) const {
  const WorkMeter& meter = loaded_->indexed.meter();
  if (!meter.is_stale() || options_.query.strategy != Strategy::automatic) return false;
  const Snapshot& snapshot = loaded_->indexed.snapshot();
  const auto pays_for = [&](std::size_t queries) {
    return is_too_much_lost(snapshot.lost_work->total() + meter.forecast(queries), snapshot,
                            loaded_->version);
  };
  // The first test saves counting them.
  return pays_for(upcoming.size()) &&
         pays_for(std::ranges::count_if(upcoming, is_query, &io::RawOperation::kind));
}

void RunGraph::renew() {
  std::unique_ptr<LoadedGraph> renewed = engine_.graphs().renew(*loaded_, !has_dry_changes_, team_);
  if (!renewed) return;
  loaded_ = std::move(renewed);
  ++index_builds_;
}

bool RunGraph::has_outgrown_snapshot() const {
  return outgrows_snapshot(loaded_->changes_applied, loaded_->indexed.snapshot());
}

void RunGraph::replace_outgrown_snapshot() { has_dry_changes_ ? rebase_in_memory() : catch_up(); }

void RunGraph::finish(RunReport& report) {
  report.index_builds = index_builds_;
  report.open_time = open_time_;
  if (!has_dry_changes_) engine_.graphs().give_back(std::move(loaded_));
}

}  // namespace gspdb
