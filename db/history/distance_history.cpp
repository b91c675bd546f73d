// The versions are played into an overlay, a window at a time, with a stamp for each. One search
// can then settle many versions. It is given every edge that exists in any of them, so none has a
// shorter path than the one that it finds. That path's length is therefore the distance for as long
// as all its edges exist. The versions before and after that are searched likewise.
#include "db/history/distance_history.hpp"

#include <numeric>

#include "db/graph/changing_graph.hpp"
#include "db/graph/costs.hpp"
#include "db/search/plain_search.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using Event = Timeline::Event;

// The timeline has the edges of its first version in order.
StoredGraph first_graph(const Timeline& timeline, IdList ids, bool weighted) {
  const std::size_t nodes = ids.size();
  StoredGraph graph{std::move(ids), Buffer<Position>(nodes + 1)};
  graph.features.weighted = weighted;
  for (const Event event : timeline.events(timeline.first(), timeline.first())) {
    const storage::Change change = timeline.change_of(event);
    ++graph.offsets[storage::source_of(change.edge) + 1];
    graph.targets.push_back(storage::target_of(change.edge));
    if (weighted) graph.weights.push_back(change.after);
  }
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
  return graph;
}

bool differs_beyond_rounding(Cost one, Cost other) {
  return one != other && std::abs(one - other) > rounding_slack(std::min(one, other));
}

class DistanceTracker {
 public:
  DistanceTracker(const Timeline& timeline, DistanceQuestion question, Team& team,
                  const Hooks& hooks)
      : timeline_(timeline),
        team_(team),
        hooks_(hooks),
        base_(BaseGraph::build(
            first_graph(timeline, std::move(question.ids), question.follows_weights), team, hooks)),
        changing_(base_),
        ends_{graph().node_of(question.source), graph().node_of(question.target)} {}

  std::vector<DistanceStep> trace() && {
    const std::uint64_t first = timeline_.first();
    changing_.expect_changes(timeline_.events(first + 1, timeline_.last()).size(), team_);
    for (std::uint64_t version = first; version <= timeline_.last();) {
      report_progress(hooks_, {"following the distance", "versions", version - first,
                               timeline_.last() - first});
      const Stamp versions = open_window(version);
      settle(version, 0, versions);
      version += versions;
    }
    return std::move(steps_);
  }

 private:
  [[nodiscard]] const Graph& graph() const { return changing_.graph(); }

  // Versioned edges are slow to read, so a window is large only where searches are slow anyway.
  [[nodiscard]] std::size_t room() const {
    constexpr std::size_t kFewestChanges = 256;
    return std::min(std::max(kFewestChanges, last_work_), most_changes_in_a_window);
  }

  // Opens one that starts with this version, and returns how many versions it has. The first may be
  // too large for one window, and the others have no room then.
  Stamp open_window(std::uint64_t first) {
    const std::size_t most = room();
    changes_.clear();
    for (const Event event : timeline_.events(std::max(first, timeline_.first() + 1), first)) {
      if (changes_.size() == most) {
        stop_if_interrupted(hooks_);
        changing_.pass_window(changes_, 1, team_);
        changes_.clear();
      }
      add_change(event, 0);
    }
    Stamp versions = 1;
    for (; first + versions <= timeline_.last(); ++versions) {
      const std::span<const Event> events = timeline_.events(first + versions, first + versions);
      if (changes_.size() + events.size() > most) break;
      for (const Event event : events) add_change(event, versions);
    }
    changing_.open_window(changes_, versions, team_);
    return versions;
  }
  void add_change(Event event, Stamp stamp) {
    const storage::Change change = timeline_.change_of(event);
    changes_.push_back({graph().node_of(storage::source_of(change.edge)),
                        graph().node_of(storage::target_of(change.edge)), stamp,
                        change.adds() && !graph().weighted() ? 1 : change.after});
  }

  // Finds the distances from the stamp `first` up to `end`, in the window that starts with
  // `version`. It calls itself with fewer stamps, so its depth is below kLongestStride.
  void settle(std::uint64_t version, Stamp first, Stamp end) {
    while (first < end) {
      const Stamps searched(first, std::min(first + stride_, end) - 1);
      const Cost distance = search(searched);
      const Stamps life = distance == kAbsent ? searched : life_of_path(searched);
      const bool has_existed = life.first <= life.last;
      if (!has_existed) {
        stride_ = (searched.last - first + 2) / 2;
      } else if (life.first == first && life.last == searched.last) {
        stride_ = std::min(2 * stride_, kLongestStride);
      }
      settle(version, first, life.first);
      if (has_existed &&
          (steps_.empty() || differs_beyond_rounding(distance, steps_.back().distance)))
        steps_.push_back({version + life.first, distance});
      first = has_existed ? life.last + 1 : life.first;
    }
  }

  // kAbsent without a path.
  Cost search(Stamps stamps) {
    stop_if_interrupted(hooks_);
    const GraphView view(graph(), stamps);
    const std::uint64_t before = search_.work();
    search_.start(view, ends_, Wanted::path);
    const Distance found = search_.advance(found_);
    last_work_ = search_.work() - before;
    if (found == kNoPath) return kAbsent;
    return graph().weighted() ? found_.cost : found;
  }
  // The stamps at which the path that was found has all its edges. It ends before it starts if they
  // never exist together.
  [[nodiscard]] Stamps life_of_path(Stamps searched) const {
    Stamps life = searched;
    for (std::size_t step = 1; step < found_.nodes.size(); ++step) {
      const Stamps own =
          graph().side(kForward).stretch_of(found_.nodes[step - 1], found_.nodes[step], searched);
      life = {std::max(life.first, own.first), std::min(life.last, own.last)};
    }
    return life;
  }

  static constexpr Stamp kLongestStride = 1U << 13U;

  const Timeline& timeline_;
  Team& team_;
  const Hooks& hooks_;
  BaseGraph base_;
  ChangingGraph changing_;
  Query ends_;
  Buffer<EdgeChange> changes_;  // Of the open window.
  PlainSearch search_;
  Found found_;
  std::size_t last_work_ = 0;  // Of the last search.
  Stamp stride_ = 1;           // How many versions the next search takes in.
  std::vector<DistanceStep> steps_;
};

}  // namespace

std::vector<DistanceStep> trace_distance(const Timeline& timeline, DistanceQuestion question,
                                         Team& team, const Hooks& hooks) {
  assert(question.source != question.target);
  return DistanceTracker(timeline, std::move(question), team, hooks).trace();
}

}  // namespace gspdb
