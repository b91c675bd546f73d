// A tree of cells with its lengths, kept true while the graph changes.
//
// A changed edge changes the lengths of one cell. If that changes the cell's summary, its parent is
// computed again too, and so on; most changes stop long before the root. Deletions, insertions
// and new weights are handled alike.
//
// The queries of a window run after all of its changes, yet each must see only those before it. So
// lengths are never overwritten. A cell gets a new "edition" of them for each moment at which they
// change, and a query reads the editions of its own moment.
#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <optional>
#include <vector>

#include "db/graph/changing_graph.hpp"
#include "db/index/hierarchy/front_matrix.hpp"
#include "db/index/hierarchy/growing_tree.hpp"
#include "db/index/hierarchy/length_pool.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

struct UpdateResult {
  enum class Outcome {
    done,
    too_narrow,  // A weight or a length does not fit the type.
    overgrown,   // New edges have made the cells too large.
  };

  Outcome outcome;
  std::uint64_t work = 0;
};

// Const members may be called from many threads at once.
template <class Length>
class Hierarchy {
 public:
  // The lengths are those of the snapshot's graph through the lens, which has no filter. They and
  // the tree must outlive this.
  Hierarchy(const CellTree& tree, StoredLengths<Length> saved, const Lens& lens = {})
      : tree_(tree), saved_(saved), lens_(lens) {}

  // The lengths of all cells; or nothing if one does not fit their type.
  static std::optional<Buffer<Length>> compute_all(const CellTree& tree, const GraphView& graph,
                                                   Team& team, const Hooks& hooks);

  [[nodiscard]] const GrowingTree& tree() const { return tree_; }
  [[nodiscard]] StoredLengths<Length> lengths(CellId id, Moment moment) const {
    if (id < history_of_.size() && history_of_[id] != 0) {
      const History& history = histories_[history_of_[id] - 1];
      for (auto edition = history.rbegin(); edition != history.rend(); ++edition) {
        if (edition->from <= moment) return {edition->lengths.data()};
      }
    }
    return saved_ + tree_.saved().cells[id].first_length;
  }

  // Takes in the changes that follow those of the last call. Afterwards it serves the open window
  // and what comes later. If it fails or throws, the hierarchy must not be used again.
  UpdateResult update(const ChangingGraph& graph, const PendingChanges& changes, Team& team);

 private:
  struct Edition {
    Moment from;
    std::span<Length> lengths;
  };
  using History = std::vector<Edition>;  // The oldest first.

  // To compute one cell as of one stamp.
  struct Job {
    CellId cell;
    Stamp stamp;
    bool is_reshaped = false;  // If so, its earlier lengths have another layout.
    bool fits = false;
    std::uint64_t work = 0;
    std::span<Length> lengths;
  };

  bool compute(CellId id, const GraphView& graph, Moment moment, unsigned worker, Length* result) {
    FrontMatrix<Length>& matrix = matrices_[worker];
    matrix.start(tree_.cell(id), graph);
    tree_.for_each_child(id, [&](CellId child) {
      lengths(child, moment).read([&](const auto* stored) {
        matrix.add_child(tree_.cell(child), stored);
      });
    });
    return matrix.finish(result);
  }

  bool reshape(const ChangingGraph& graph, std::span<const PastChange> insertions);
  void schedule(const ChangingGraph& graph, const PendingChanges& changes);
  void add_job(Job job);
  bool run_jobs(const ChangingGraph& graph, std::vector<Job>& jobs, Team& team);
  void keep(Job& job, Moment from);
  History& history(CellId id);

  GrowingTree tree_;
  StoredLengths<Length> saved_;
  Lens lens_;
  Buffer<std::uint32_t> history_of_{0, Touch::sparse};  // By cell: one more than an index, or 0.
  std::vector<History> histories_;
  LengthPool<Length> memory_;
  std::vector<CellId> with_old_editions_;

  std::vector<std::vector<Job>> jobs_;         // By depth.
  std::vector<FrontMatrix<Length>> matrices_;  // By worker.
  std::uint64_t work_ = 0;
};

template <class Length>
std::optional<Buffer<Length>> Hierarchy<Length>::compute_all(const CellTree& tree,
                                                             const GraphView& graph, Team& team,
                                                             const Hooks& hooks) {
  Buffer<Length> all(tree.totals.lengths + kLanes);
  Hierarchy hierarchy(tree, {all.data()});
  hierarchy.matrices_.resize(team.size());
  std::atomic<bool> fits = true;
  // Level by level, from the deepest.
  for (std::size_t last = tree.cells.size(), first = last; last != 0 && fits; last = first) {
    while (first != 0 && tree.cells[first - 1].depth == tree.cells[last - 1].depth) --first;
    report_progress(hooks, {"shortcuts", "cells", tree.cells.size() - last, tree.cells.size()});
    team.run(last - first, [&](std::size_t index, unsigned worker) {
      const auto id = static_cast<CellId>(first + index);
      if (!hierarchy.compute(id, graph, 0, worker, &all[tree.cells[id].first_length])) fits = false;
    });
  }
  if (!fits) return std::nullopt;
  return all;
}

template <class Length>
UpdateResult Hierarchy<Length>::update(const ChangingGraph& graph, const PendingChanges& changes,
                                       Team& team) {
  for (const CellId id : std::exchange(with_old_editions_, {})) {
    History& editions = history(id);
    for (const Edition& old : std::span(editions).first(editions.size() - 1))
      memory_.give_back(old.lengths);
    editions.erase(editions.begin(), editions.end() - 1);
  }
  if (!reshape(graph, changes.insertions)) return {UpdateResult::Outcome::overgrown};
  schedule(graph, changes);
  matrices_.resize(std::max<std::size_t>(matrices_.size(), team.size()));
  work_ = 0;
  for (std::size_t depth = jobs_.size(); depth-- > 0;) {
    if (!run_jobs(graph, jobs_[depth], team)) return {UpdateResult::Outcome::too_narrow, work_};
  }
  return {UpdateResult::Outcome::done, work_};
}

// The shape is the same for the whole window, so the cells that it changes start again at stamp 0.
template <class Length>
bool Hierarchy<Length>::reshape(const ChangingGraph& graph,
                                std::span<const PastChange> insertions) {
  const GraphView at_start(graph.graph(), 0);
  for (const auto& [source, target, moment] : insertions) {
    const bool is_gone = moment < graph.moment(0) && !at_start.has_step(kForward, source, target);
    if (source != target && !is_gone && !tree_.admit(source, target)) return false;
  }
  for (const CellId id : tree_.settle()) add_job({id, 0, true});
  return true;
}

// No query sees the graph between two changes with consecutive stamps, or between those of earlier
// windows. Such changes share a stamp here, so that a cell is computed once for all of them.
template <class Length>
void Hierarchy<Length>::schedule(const ChangingGraph& graph, const PendingChanges& changes) {
  std::vector<PastChange> merged;
  for (const std::span<const PastChange> list :
       {changes.insertions, changes.deletions, changes.reweightings}) {
    const auto first = merged.insert(merged.end(), list.begin(), list.end());
    std::ranges::inplace_merge(merged, first, {}, &PastChange::moment);
  }
  Stamp shared = kLatest;
  Stamp later = kLatest;
  std::ranges::reverse(merged);
  for (const PastChange& change : merged) {
    const Stamp stamp = graph.stamp_of(change.moment);
    if (later > stamp + 1 || change.moment < graph.moment(0)) shared = stamp;
    later = stamp;
    if (change.source == change.target) continue;
    // An edge that has come and gone unseen was never admitted.
    if (tree_.home(change.source) == kNoCell || tree_.home(change.target) == kNoCell) continue;
    add_job({tree_.cell_of_edge(change.source, change.target), shared});
  }
}

template <class Length>
void Hierarchy<Length>::add_job(Job job) {
  const std::size_t depth = tree_.cell(job.cell).depth;
  if (jobs_.size() <= depth) jobs_.resize(depth + 1);
  jobs_[depth].push_back(std::move(job));
}

// A job reads only deeper cells, so all of one depth can run at once, even those of one cell.
template <class Length>
bool Hierarchy<Length>::run_jobs(const ChangingGraph& graph, std::vector<Job>& jobs, Team& team) {
  const auto same = [](const Job& one, const Job& other) {
    return one.cell == other.cell && one.stamp == other.stamp;
  };
  std::ranges::sort(
      jobs, {}, [](const Job& job) { return std::tuple(job.cell, job.stamp, !job.is_reshaped); });
  jobs.erase(std::unique(jobs.begin(), jobs.end(), same), jobs.end());
  for (Job& job : jobs) job.lengths = memory_.take(tree_.cell(job.cell).length_count());
  const std::size_t grain = 1 + jobs.size() / (std::size_t{16} * team.size());
  team.for_ranges(jobs.size(), grain, [&](std::size_t begin, std::size_t end, unsigned worker) {
    for (Job& job : std::span(jobs).subspan(begin, end - begin)) {
      job.fits = compute(job.cell, {graph.graph(), job.stamp, lens_}, graph.moment(job.stamp),
                         worker, job.lengths.data());
      job.work = matrices_[worker].work();
    }
  });
  if (!std::ranges::all_of(jobs, &Job::fits)) return false;
  for (Job& job : jobs) keep(job, graph.moment(job.stamp));
  jobs.clear();
  return true;
}

// Makes the result an edition if it differs from the last, and passes a new summary upward.
template <class Length>
void Hierarchy<Length>::keep(Job& job, Moment from) {
  const Cell cell = tree_.cell(job.cell);
  work_ += job.work;
  const auto differs = [&](std::size_t begin, std::size_t end) {
    const Length* result = job.lengths.data();
    const auto is_same = [](Length one, auto other) { return one == widened<Length>(other); };
    return job.is_reshaped || !lengths(job.cell, from).read([&](const auto* stored) {
      if constexpr (std::is_same_v<decltype(stored), const Length*>)
        return std::equal(result + begin, result + end, stored + begin);
      else
        return std::equal(result + begin, result + end, stored + begin, is_same);
    });
  };
  if (cell.boundary() != 0 && differs(cell.summary(), cell.length_count())) {
    add_job({cell.parent, job.stamp});
  } else if (!differs(0, cell.summary())) {
    return memory_.give_back(job.lengths);
  }
  History& editions = history(job.cell);
  assert(editions.empty() || editions.back().from <= from);
  editions.push_back({from, job.lengths});
  if (editions.size() == 2) with_old_editions_.push_back(job.cell);
}

template <class Length>
typename Hierarchy<Length>::History& Hierarchy<Length>::history(CellId id) {
  history_of_.resize(tree_.cell_count());
  if (history_of_[id] == 0) {
    histories_.emplace_back();
    history_of_[id] = static_cast<std::uint32_t>(histories_.size());
  }
  return histories_[history_of_[id] - 1];
}

}  // namespace gspdb
