#include "db/search/bit_search.hpp"

#include <bit>
#include <cassert>

#include "db/support/cloned.hpp"

namespace gspdb {

// This comes before a band rather than after it, since one may be interrupted.
void BitSearch::forget() {
  for (const Node node : touched_) states_[node] = {};
  touched_.clear();
  for (const auto& [node, column] : columns_) is_column_.reset(node);
  columns_.clear();
  arrivals_ = 0;
}

void BitSearch::fill(const GraphView& graph, Side side, const DistanceTable& table,
                     const LevelSearch& leading, std::span<const std::size_t> rows,
                     InterruptionPoll poll) {
  assert(graph.counts_hops() && rows.size() <= kMostRows);
  forget();
  graph_ = &graph;
  side_ = side;
  table_ = table;
  leading_ = &leading;
  states_.resize(std::max<std::size_t>(states_.size(), graph.node_limit()));
  arrived_.resize(states_.size() + 1);
  is_column_.cover(graph.node_limit());
  has_arrived_.cover(graph.node_limit());
  touched_.append(leading.reached());
  for (const Node node : table.columns) {
    columns_.emplace_back(node, columns_.size());
    is_column_.set(node);
  }
  std::ranges::sort(columns_);
  for (std::size_t bit = 0; bit < rows.size(); ++bit) {
    Bits source{};
    source[bit / 64] = std::uint64_t{1} << (bit % 64);
    if (leading_->has_reached(table_.rows[rows[bit]])) arrive(table_.rows[rows[bit]], source);
  }
  std::size_t cells_left = rows.size() * columns_.size();
  for (Distance level = 0; arrivals_ != 0; ++level) {
    make_frontier();
    cells_left -= record(rows, level);
    if (cells_left != 0 && level + 1 <= graph_->limit()) expand(poll);
  }
}

// It has no branch, since whether any source is new at a node cannot be predicted.
inline void BitSearch::arrive(Node node, const Bits& sources) {
  State state = states_[node];
  std::uint64_t had_fresh = 0;
  std::uint64_t has_fresh = 0;
  for (std::size_t word = 0; word < sources.size(); ++word) {
    had_fresh |= state.fresh[word];
    state.fresh[word] |= sources[word] & ~state.seen[word];
    has_fresh |= state.fresh[word];
  }
  states_[node].fresh = state.fresh;
  arrived_[arrivals_] = node;
  arrivals_ += static_cast<std::size_t>(had_fresh == 0) & static_cast<std::size_t>(has_fresh != 0);
}

GSPDB_CLONED void BitSearch::make_frontier() {
  const std::span<Node> nodes(arrived_.data(), std::exchange(arrivals_, 0));
  // A large frontier is put in order, so that its lists are read from front to back.
  if (nodes.size() > graph_->node_limit() / 256) {
    for (const Node node : nodes) has_arrived_.set(node);
    Node* sorted = nodes.data();
    for (Node first = 0; first < graph_->node_limit(); first += 64) {
      for (std::uint64_t rest = has_arrived_.reader().words[first / 64]; rest != 0;
           rest &= rest - 1)
        *sorted++ = first + static_cast<Node>(std::countr_zero(rest));
    }
    for (const Node node : nodes) has_arrived_.reset(node);
  }
  frontier_.resize(nodes.size());
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    prefetch(&states_[nodes[std::min(index + 16, nodes.size() - 1)]]);
    State& state = states_[nodes[index]];
    frontier_[index] = {std::exchange(state.fresh, {}), nodes[index]};
    for (std::size_t word = 0; word < state.seen.size(); ++word)
      state.seen[word] |= frontier_[index].sources[word];
  }
}

// Returns how many cells it has filled in.
std::size_t BitSearch::record(std::span<const std::size_t> rows, Distance level) const {
  std::size_t cells = 0;
  for (const Visit& visit : frontier_) {
    if (!is_column_.test(visit.node)) continue;
    auto column = std::ranges::lower_bound(columns_, std::pair(visit.node, std::size_t{0}));
    for (; column != columns_.end() && column->first == visit.node; ++column) {
      for (std::size_t word = 0; word < visit.sources.size(); ++word) {
        for (std::uint64_t rest = visit.sources[word]; rest != 0; rest &= rest - 1, ++cells)
          table_.at(rows[64 * word + std::countr_zero(rest)], column->second) = level;
      }
    }
  }
  return cells;
}

// Nearly every edge leads to a cache miss, so edges are gathered while their ends are fetched.
GSPDB_CLONED void BitSearch::expand(InterruptionPoll& poll) {
  std::array<std::pair<Node, const Bits*>, 64> gathered;
  std::size_t count = 0;
  const auto arrive_all = [&] {
    for (const auto& [node, sources] : std::span(gathered).first(count)) arrive(node, *sources);
    count = 0;
  };
  for (std::size_t index = 0; index < frontier_.size(); ++index, poll.step()) {
    graph_->prefetch_bounds(side_, frontier_[std::min(index + 16, frontier_.size() - 1)].node);
    graph_->prefetch_list(side_, frontier_[std::min(index + 8, frontier_.size() - 1)].node);
    const Visit& visit = frontier_[index];
    graph_->for_each(side_, visit.node, [&](Node next) {
      const std::size_t matters = leading_->has_reached(next) ? 1 : 0;
      prefetch(&states_[matters * next]);
      gathered[count] = {next, &visit.sources};
      count += matters;
      if (count == gathered.size()) arrive_all();
    });
  }
  arrive_all();
}

}  // namespace gspdb
