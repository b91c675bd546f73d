#include "db/history/timed_rows.hpp"

#include <deque>
#include <numeric>

#include <fmt/format.h>

#include "db/graph/adjacency.hpp"
#include "db/load/edge_sorting.hpp"
#include "db/support/counting_sort.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

using storage::EdgeKey;
using storage::source_of;
using storage::TaggedEdge;
using storage::target_of;

// An edge's place among all those that the load concerns, which are sorted.
using EdgeIndex = std::uint32_t;

constexpr EdgeKey kNoEdge =
    UINT64_MAX;  // Of a row that removes an edge of a node or tag yet to come.

// Gives the rows' ends the store's numbers, and new nodes theirs in order of time. Those without an
// edge come first. Returns how many nodes there are before any row.
std::size_t number_by_time(io::EdgeList& list, IdTable& table) {
  Buffer<StoreNumber> numbers;
  const IdList& ids = list.nodes;
  for (const StoreNumber node : list.isolated)
    ids.named ? table.intern(ids.name(node)) : table.intern(ids.values[node]);
  const std::size_t first_nodes = table.ids().size();
  for (std::size_t node = 0; node < ids.size(); ++node)
    numbers.push_back(ids.named ? table.find(ids.name(node)) : table.find(ids.values[node]));
  for (io::TimedRow& row : list.rows) {
    for (const std::uint32_t end : {source_of(row.edge.pair), target_of(row.edge.pair)}) {
      if (numbers[end] == kNoNode && row.weight != kAbsent)
        numbers[end] = ids.named ? table.intern(ids.name(end)) : table.intern(ids.values[end]);
    }
    const StoreNumber source = numbers[source_of(row.edge.pair)];
    const StoreNumber target = numbers[target_of(row.edge.pair)];
    row.edge.pair =
        source == kNoNode || target == kNoNode ? kNoEdge : storage::edge_key(source, target);
  }
  return first_nodes;
}

// The same for their tags. Returns all that there will be.
TagList number_tags_by_time(io::EdgeList& list, const TagList& stored) {
  if (list.tag_list.size() == 0) return {};
  TagTable table;
  table.learn(stored);
  for (io::TimedRow& row : list.rows) {
    const TagText text = list.tag_list[row.edge.tag];
    row.edge.tag = row.removes() ? table.find(text) : table.intern(text);
    if (row.edge.tag == kNoTag) row.edge.pair = kNoEdge;
  }
  return table.list();
}

// Plays the rows and the expiries in order of time, and makes a version of what each period
// changed.
class RowPlayer {
 public:
  RowPlayer(io::EdgeList list, const LoadOptions& options, IdList stored_nodes,
            const TagList& stored_tags, std::span<const storage::Deadline> deadlines,
            storage::StoreUpdate& update, Team& team)
      : options_(options), update_(update), delta_{{stored_nodes.named}} {
    IdTable table(std::move(stored_nodes));
    node_count_ = number_by_time(list, table);
    nodes_ = std::move(table).take_ids();
    tag_list_ = number_tags_by_time(list, stored_tags);
    rows_ = std::move(list.rows);
    list_edges(deadlines, team);
  }

  // Takes the weights of the store's edges, and the deadlines that still hold.
  void start_from(const storage::StoreReader& store, const storage::LoadEnd& before) {
    EdgeIndex next = 0;
    std::vector<bool> is_unchanged(edges_.size());
    InterruptionPoll poll(options_.hooks);
    store.lifetimes([&](TaggedEdge edge, storage::Lifetime life, Weight weight) {
      poll.step();
      while (next != edges_.size() && edge_at(next) < edge) ++next;
      if (next == edges_.size() || edge_at(next) != edge || life.removed != storage::kNever) return;
      states_[next].weight = weight;
      is_unchanged[next] = life.added <= before.version;
    });
    // If another commit has come after a deadline, the past must stay as that has left it.
    const std::optional<Time> latest = store.latest().time;
    for (const auto& [edge, time] : before.deadlines) {
      if (is_unchanged[index_of(edge)])
        set_deadline(index_of(edge), time > latest ? time : rows_[0].time, stored_due_);
    }
    std::ranges::sort(stored_due_);
    if (options_.read.end_column.empty()) return;
    for (const State& state : states_)
      lasting_weights_.push_back(state.deadline == Time::max() ? state.weight : kAbsent);
  }

  // Returns how many rows changed nothing.
  std::uint64_t play() {
    Time last = Time::min();
    for (std::size_t row = 0, step = 0; row < rows_.size(); ++step) {
      if (step % 4096 == 0)
        report_progress(options_.hooks, {"making versions", "rows", row, rows_.size()});
      const Time now = std::min({rows_[row].time, next_deadline(due_), next_deadline(stored_due_)});
      if (last != Time::min() && period_of(now) != period_of(last)) close_version(last);
      for (; row < rows_.size() && rows_[row].time == now; ++row) apply(row);
      for (Queue* queue : {&due_, &stored_due_}) {
        while (next_deadline(*queue) == now) set_weight(queue->front().second, kAbsent);
      }
      last = now;
    }
    close_version(rows_.empty() ? std::nullopt : std::optional(last));
    return idle_rows_;
  }

  void store_load_end() const {
    storage::LoadEnd end{rows_[rows_.size() - 1].time, update_.latest().version};
    for (EdgeIndex edge = 0; edge < edges_.size(); ++edge) {
      if (states_[edge].deadline != Time::max())
        end.deadlines.push_back({edge_at(edge), states_[edge].deadline});
    }
    update_.set_load_end(end);
  }

  // Only if the update has no log. It hands over the nodes, and the lifetimes in order.
  void finish_history() {
    check_edge_count(lives_.size());
    const Groups by_edge = Groups::by_key(edge_of_life_, edges_.size());
    TagList used_tags;
    used_tags.append(tag_list_, 0, update_.latest().tags);
    update_.finish_history(nodes_, used_tags, [&](const storage::LifetimeVisitor& visit) {
      for (EdgeIndex edge = 0; edge < edges_.size(); ++edge) {
        if (const std::size_t later = by_edge.offsets[edge] + std::size_t{16};
            later < lives_.size())
          prefetch(&lives_[by_edge.members[later]]);
        for (const std::uint32_t life : by_edge[edge])
          visit(edge_at(edge), lives_[life].span, lives_[life].weight);
      }
    });
  }

 private:
  struct State {
    Weight weight = kAbsent;
    Time set_at = Time::min();  // When a row last gave it a weight.
    Time deadline = Time::max();
    std::uint32_t life = 0;  // Its latest in lives_.
  };
  // Deadlines in order. An entry is void once its edge has another.
  using Queue = std::deque<std::pair<Time, EdgeIndex>>;

  void list_edges(std::span<const storage::Deadline> deadlines, Team& team) {
    const auto add = [&](TaggedEdge edge) {
      edges_.push_back(edge.pair);
      if (update_.features().tagged()) tags_.push_back(edge.tag);
    };
    for (const io::TimedRow& row : rows_) {
      if (row.edge.pair != kNoEdge) add(row.edge);
    }
    for (const storage::Deadline& deadline : deadlines) add(deadline.edge);
    Buffer<Weight> no_weights;
    io::sort_and_drop_repeats(edges_, no_weights, tags_, nodes_.size(), team, options_.hooks);
    check_edge_count(edges_.size());
    states_ = Buffer<State>::filled(edges_.size(), {});
    first_edge_of_.resize(nodes_.size() + 1);
    for (const EdgeKey edge : edges_) ++first_edge_of_[source_of(edge) + 1];
    std::partial_sum(first_edge_of_.begin(), first_edge_of_.end(), first_edge_of_.begin());
    for (const io::TimedRow& row : rows_)
      edge_of_row_.push_back(row.edge.pair == kNoEdge ? 0 : index_of(row.edge));
  }
  // A binary search without a branch, which could not be predicted.
  [[nodiscard]] EdgeIndex index_of(TaggedEdge edge) const {
    const auto is_not_after = [&](EdgeIndex index) {
      return tags_.empty() ? edges_[index] <= edge.pair : edge_at(index) <= edge;
    };
    EdgeIndex first = first_edge_of_[source_of(edge.pair)];
    for (EdgeIndex count = first_edge_of_[source_of(edge.pair) + 1] - first; count > 1;
         count -= count / 2)
      first += static_cast<EdgeIndex>(is_not_after(first + count / 2)) * (count / 2);
    assert(edge_at(first) == edge);
    return first;
  }
  [[nodiscard]] TaggedEdge edge_at(std::size_t index) const {
    return {edges_[index], tags_.empty() ? 0 : tags_[index]};
  }

  // Periods count from midnight in UTC, and weeks from a Monday.
  [[nodiscard]] std::int64_t period_of(Time time) const {
    const std::int64_t moment = time.time_since_epoch().count();
    if (!options_.every) return moment;
    const std::int64_t length = options_.every->count();
    const bool has_weeks = (*options_.every % std::chrono::weeks(1)).count() == 0;
    const std::int64_t start = has_weeks ? Time::duration(std::chrono::days(4)).count() : 0;
    const std::int64_t rest = moment % length;
    return moment / length - (rest < 0 ? 1 : 0) -
           ((rest < 0 ? rest + length : rest) < start ? 1 : 0);
  }

  void apply(std::size_t index) {
    const EdgeIndex later = edge_of_row_[std::min(index + 16, rows_.size() - 1)];
    prefetch(states_.data() + later);
    prefetch(edges_.data() + later);
    const io::TimedRow& row = rows_[index];
    if (row.edge.pair == kNoEdge) {
      ++idle_rows_;
      return;
    }
    const EdgeIndex edge = edge_of_row_[index];
    State& state = states_[edge];
    // Of several weights at one time the lightest counts, so the order of the rows does not matter.
    const bool is_repeat = row.weight != kAbsent && state.set_at == row.time;
    Weight weight = is_repeat ? std::min(state.weight, row.weight) : row.weight;
    if (!lasting_weights_.empty()) weight = std::min(weight, lasting_weights_[edge]);
    idle_rows_ += weight == state.weight ? 1 : 0;
    set_weight(edge, weight);
    if (weight == kAbsent) return;
    state.set_at = row.time;
    node_count_ = std::max<std::size_t>(
        node_count_, std::max(source_of(row.edge.pair), target_of(row.edge.pair)) + 1);
    if (!tags_.empty()) tag_count_ = std::max<std::size_t>(tag_count_, row.edge.tag + 1);
    std::int64_t deadline = 0;
    const bool expires =
        options_.expire && !__builtin_add_overflow(row.time.time_since_epoch().count(),
                                                   options_.expire->count(), &deadline);
    set_deadline(edge, expires ? Time(Time::duration(deadline)) : Time::max(), due_);
  }

  void set_weight(EdgeIndex edge, Weight weight) {
    State& state = states_[edge];
    if (weight != state.weight) changes_.push_back({edge, state.weight, weight});
    state.weight = weight;
    if (weight == kAbsent) state.deadline = Time::max();
  }

  void set_deadline(EdgeIndex edge, Time deadline, Queue& queue) {
    if (std::exchange(states_[edge].deadline, deadline) != deadline && deadline != Time::max())
      queue.emplace_back(deadline, edge);
  }
  Time next_deadline(Queue& queue) const {
    while (!queue.empty() && queue.front().first != states_[queue.front().second].deadline)
      queue.pop_front();
    return queue.empty() ? Time::max() : queue.front().first;
  }

  void close_version(std::optional<Time> time) {
    delta_.clear();
    delta_.new_nodes.append(nodes_, update_.latest().nodes, node_count_);
    delta_.new_tags.append(tag_list_, update_.latest().tags, tag_count_);
    storage::keep_net_changes(changes_);
    for (const storage::Change& change : changes_) {
      const TaggedEdge edge = edge_at(change.edge);
      delta_.add({edge.pair, change.before, change.after, edge.tag}, update_.features());
      if (!update_.has_log()) note_lives(change, update_.latest().version + 1);
    }
    changes_.clear();
    if (!delta_.empty()) update_.add_version(delta_, time);
  }

  void note_lives(const storage::Change& change, std::uint64_t version) {
    const auto edge = static_cast<EdgeIndex>(change.edge);
    State& state = states_[edge];
    if (change.before != kAbsent) lives_[state.life].span.removed = version;
    if (!change.adds()) return;
    state.life = static_cast<std::uint32_t>(lives_.size());
    lives_.push_back({{version}, change.after});
    edge_of_life_.push_back(edge);
  }

  const LoadOptions& options_;
  storage::StoreUpdate& update_;
  Buffer<io::TimedRow> rows_;
  Buffer<EdgeIndex> edge_of_row_;
  IdList nodes_;                // All that there will be.
  std::size_t node_count_ = 0;  // So far.
  TagList tag_list_;            // These two likewise.
  std::size_t tag_count_ = 0;
  Buffer<EdgeKey> edges_;
  Buffer<Tag> tags_;                 // One for each, or none.
  Buffer<EdgeIndex> first_edge_of_;  // By source.
  Buffer<State> states_;
  // If rows with ends are appended. A stored edge is then like a row that never ends.
  Buffer<Weight> lasting_weights_;
  Queue due_;
  Queue stored_due_;  // Those of earlier loads, which may have had another expiry.
  std::vector<storage::Change> changes_;  // Since the latest version, each by its EdgeIndex.
  storage::Delta delta_;
  std::uint64_t idle_rows_ = 0;

  // Only if the update has no log.
  struct Life {
    storage::Lifetime span;
    Weight weight;
  };
  Buffer<Life> lives_;
  Buffer<EdgeIndex> edge_of_life_;
};

}  // namespace

std::uint64_t start_history(io::EdgeList list, const LoadOptions& options,
                            storage::StoreUpdate& update, Team& team) {
  IdList no_nodes{list.nodes.named};
  const bool has_rows = !list.rows.empty();
  RowPlayer player(std::move(list), options, std::move(no_nodes), {}, {}, update, team);
  const std::uint64_t idle_rows = player.play();
  player.finish_history();
  if (has_rows) player.store_load_end();
  return idle_rows;
}

std::uint64_t extend_history(io::EdgeList list, const LoadOptions& options,
                             const storage::StoreReader& store, storage::StoreUpdate& update,
                             Team& team) {
  if (list.rows.empty()) return 0;
  const storage::LoadEnd before = store.load_end().value_or(storage::LoadEnd{Time::min()});
  // The later rows may have changed nothing then, but could have undone this one.
  if (list.rows[0].time < before.last_row) {
    throw Error(
        ErrorCode::invalid_argument,
        fmt::format(
            "time cannot go backwards, and {} is before {}, up to which rows have been loaded",
            time_text(list.rows[0].time), time_text(before.last_row)));
  }
  if (!before.deadlines.empty() && !options.expire)
    give_notice(options.hooks,
                "earlier rows were loaded with an expiry, and these will never expire");
  RowPlayer player(std::move(list), options, store.nodes(0, store.latest().nodes),
                   store.tags(0, store.latest().tags), before.deadlines, update, team);
  player.start_from(store, before);
  const std::uint64_t idle_rows = player.play();
  player.store_load_end();
  return idle_rows;
}

}  // namespace gspdb
