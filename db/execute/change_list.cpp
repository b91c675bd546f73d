#include "db/execute/change_list.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <numeric>

namespace gspdb {
namespace {

constexpr std::size_t kTasksListedTogether = 1024;
constexpr std::size_t kMostWindowTasks = std::size_t{1} << 20;
// A run of this many changes is a window of its own, which needs no stamps.
constexpr std::size_t kShortestRun = 256;

// Versioned edges are slower to search than settled ones, so a window holds just enough changes to
// keep the threads busy: fewer, the slower its queries are. But where an index saves most of the
// searching, a large window lets that be repaired less often.
std::size_t most_changes_among_queries(const IndexedGraph& graph, unsigned threads) {
  constexpr std::size_t kWorkPerPortion = 128'000;
  constexpr std::size_t kFewestPerPortion = 64;
  constexpr std::size_t kMostPerPortion = 512;
  const Plan& plan = graph.snapshot().plan;
  const bool leans_on_index = plan.work_per_query < plan.plain_work / 2;
  const std::size_t per_portion =
      leans_on_index ? kMostPerPortion
                     : std::clamp<std::size_t>(kWorkPerPortion / (plan.work_per_query + 1),
                                               kFewestPerPortion, kMostPerPortion);
  const std::size_t wanted = std::max<std::size_t>(per_portion * Portion::count_for(threads),
                                                   leans_on_index ? plan.work_per_query : 0);
  return std::min({wanted, graph.most_changes_in_window(), most_changes_in_a_window});
}

// For a task that is no special change. It is a number, so that its users need no branch.
unsigned changes_an_edge(const Task& task) {
  return (is_query(task.kind) ? 0U : 1U) & (task.has_unknown_end() ? 0U : 1U);
}

std::size_t changes_per_edge(const Graph& graph) {
  return graph.base().features.undirected ? 2 : 1;
}

// Writes the changes of the tasks from `begin` up to `end`, none of which is special.
void list_plain(const TaskList& list, std::size_t begin, std::size_t end, bool is_undirected,
                EdgeChange* changes) {
  std::array<Stamp, kTasksListedTogether> stamps;
  std::size_t count = 0;
  for (auto stamp = static_cast<Stamp>(begin); stamp < end; ++stamp) {
    stamps[count] = stamp;
    count += changes_an_edge(list.all()[stamp]);
  }
  for (const Stamp stamp : std::span(stamps.data(), count)) {
    const Task& task = list.all()[stamp];
    const Weight weight = list.weight_after(task);
    *changes++ = {task.ends.source, task.ends.target, stamp, weight};
    if (is_undirected) *changes++ = {task.ends.target, task.ends.source, stamp, weight};
  }
}

}  // namespace

void ChangeList::clear() {
  changes_.clear();
  tags_.clear();
  strand_changes_.clear();
  taken_ = 0;
}

// Which edges a special change removes may depend on the changes before it.
void ChangeList::list_ahead(const Batches& batches, const Graph& graph, Team& team) {
  assert(changes_.empty());
  if (batches.has_special_changes) return;
  const std::span<const Task> tasks = batches.tasks.all();
  starts_.assign(tasks.size() / kTasksListedTogether + 2, 0);
  team.for_ranges(tasks.size(), kTasksListedTogether,
                  [&](std::size_t begin, std::size_t end, unsigned) {
                    std::size_t count = 0;
                    for (const Task& task : tasks.subspan(begin, end - begin))
                      count += changes_an_edge(task);
                    starts_[begin / kTasksListedTogether + 1] = count * changes_per_edge(graph);
                  });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  changes_.resize(starts_.back());
  team.for_ranges(
      tasks.size(), kTasksListedTogether, [&](std::size_t begin, std::size_t end, unsigned) {
        const std::size_t range = begin / kTasksListedTogether;
        const std::span own(changes_.data() + starts_[range], changes_.data() + starts_[range + 1]);
        list_plain(batches.tasks, begin, end, graph.base().features.undirected, own.data());
        locate_edges(graph.base(), own);
      });
}

void ChangeList::find_tags_ahead(const io::OperationBlock& block, std::size_t offset,
                                 const TagTable& tags, Team& team) {
  tags_.resize(changes_.size());
  team.for_ranges(changes_.size(), 1024, [&](std::size_t begin, std::size_t end, unsigned) {
    std::array<TagText, IdLookup::kGroup> texts;
    for (std::size_t first = begin; first < end; first += texts.size()) {
      const std::size_t count = std::min(texts.size(), end - first);
      for (std::size_t index = 0; index < count; ++index)
        texts[index] = block.tag(offset + changes_[first + index].stamp);
      tags.find_group(std::span(texts).first(count), &tags_[first]);
    }
  });
}

Window ChangeList::cut(std::span<Task> tasks, const Batches& batches, const IndexedGraph& graph,
                       unsigned threads) {
  const auto first = static_cast<Stamp>(tasks.data() - batches.tasks.all().data());
  const std::span<Task> ahead = tasks.first(std::min(tasks.size(), most_changes_in_a_window));
  const std::size_t unqueried = std::ranges::find_if(ahead, is_query, &Task::kind) - ahead.begin();
  const bool is_run = unqueried >= kShortestRun;
  tasks = tasks.first(is_run ? unqueried : std::min(tasks.size(), kMostWindowTasks));
  const std::size_t room = is_run ? unqueried : most_changes_among_queries(graph, threads);
  Window window = batches.has_special_changes
                      ? list_window(tasks, first, room, batches.tasks, graph.graph())
                      : take_listed(tasks, first, room, graph.graph());
  if (is_run) window.queries = 0;
  if (window.queries == 0) window.changes.stamping = Stamping::needless;
  assert(!window.tasks.empty());  // Or the run would never end.
  return window;
}

std::size_t ChangeList::apply_to_bundles(const Window& window, const io::OperationBlock& block,
                                         std::size_t offset, ChangingGraph& graph) {
  Bundles& bundles = graph.bundles_for_next_window();
  const std::size_t before = bundles.touches().size();
  const std::size_t count = window.changes.changes.size();
  const auto tags =
      tags_.empty() ? std::span<Tag>() : std::span(tags_).subspan(taken_ - count, count);
  bundles.for_each_change(
      std::span(changes_).subspan(taken_ - count, count), tags, [&](EdgeChange& change) {
        const Stamp stamp = change.stamp - window.changes.first_stamp;
        const Tag known = tags_.empty() ? kNoTag : tags_[&change - changes_.data()];
        if (known != kNoTag) {
          return change.adds() ? bundles.set(change, stamp, known, strand_changes_)
                               : bundles.remove(change, stamp, known, strand_changes_);
        }
        const TagText tag = block.tag(offset + change.stamp);
        change.adds() ? bundles.set(change, stamp, bundles.tags().intern(tag), strand_changes_)
                      : bundles.remove(change, stamp, tag, strand_changes_);
      });
  return bundles.touches().size() - before;
}

// Both this and the next end the window with the task that uses up the `room` for changes.
Window ChangeList::take_listed(std::span<Task> tasks, Stamp first, std::size_t room,
                               const Graph& graph) {
  const std::span<const EdgeChange> left = changes().subspan(taken_);
  if (room <= left.size())
    tasks = tasks.first(std::min<std::size_t>(tasks.size(), left[room - 1].stamp + 1 - first));
  const std::size_t count =
      std::ranges::lower_bound(left, first + tasks.size(), {}, &EdgeChange::stamp) - left.begin();
  return {tasks, take(count, first, tasks.size()), tasks.size() - count / changes_per_edge(graph)};
}

Window ChangeList::list_window(std::span<Task> tasks, Stamp first, std::size_t room,
                               const TaskList& list, const Graph& graph) {
  Stamp length = 0;
  const auto change = [&](Node from, Node to) {
    changes_.push_back({from, to, first + length, list.weight_after(tasks[length])});
  };
  std::size_t queries = 0;
  bool has_insertion = false;
  for (; length < tasks.size() && changes_.size() - taken_ < room; ++length) {
    const Node source = tasks[length].ends.source;
    const Node target = tasks[length].ends.target;
    const Effect effect = traits_of(tasks[length].kind).effect;
    queries += effect == Effect::none ? 1 : 0;
    if (effect == Effect::none || effect == Effect::adds_node || tasks[length].has_unknown_end())
      continue;
    if (effect == Effect::removes_edges_of) {
      if (has_insertion) break;  // The graph does not have that edge until the window opens.
      const GraphView edges(graph);
      edges.for_each(kForward, source, [&](Node other) { change(source, other); });
      edges.for_each(kBackward, source, [&](Node other) { change(other, source); });
      continue;
    }
    has_insertion = has_insertion || effect == Effect::adds_edge;
    change(source, target);
    if (graph.base().features.undirected) change(target, source);
  }
  locate_edges(graph.base(), std::span(changes_).subspan(taken_));
  return {tasks.first(length), take(changes_.size() - taken_, first, length), queries};
}

WindowChanges ChangeList::take(std::size_t count, Stamp first, std::size_t length) {
  const std::size_t begin = std::exchange(taken_, taken_ + count);
  before_.resize(taken_);
  return {changes().subspan(begin, count), before_.data() + begin, first,
          static_cast<Stamp>(length)};
}

}  // namespace gspdb
