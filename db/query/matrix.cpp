#include "db/query/matrix.hpp"

#include "db/query/parallel_queries.hpp"
#include "db/search/ball.hpp"
#include "db/search/bit_search.hpp"
#include "db/search/level_search.hpp"
#include "db/support/cores.hpp"
#include "db/support/random.hpp"

namespace gspdb {
namespace {

// A price is work, in edges of a plain search. This is that of a method which cannot be used.
constexpr double kNoPrice = std::numeric_limits<double>::infinity();

// The constants below were fitted to measured times.
constexpr double kWorkPerPair = 100;  // Besides its search.
// A pair's search reads edges and labels here and there, and a small sample misses the slow ones.
constexpr double kWorkPerPairEdge = 2;
constexpr double kWorkPerBitEdge = 2;  // A BitSearch's edge moves a whole cache line.

// What one search from a row to its columns has cost.
struct Sweep {
  bool is_finished = true;
  std::uint64_t work = 0;
  std::uint64_t top_down_work = 0;  // With weights, the same.
  std::size_t levels = 0;           // Only for hops.
};

std::size_t any_index(std::size_t size, Random& random) {
  return random.below(static_cast<std::uint32_t>(std::min<std::size_t>(size, UINT32_MAX)));
}

class MatrixFiller {
 public:
  MatrixFiller(const MatrixContext& context, const DistanceTable& table)
      : context_(context),
        graph_(context.graph),
        side_(table.rows.size() <= table.columns.size() ? kForward : kBackward),
        table_(table),
        swept_(side_ == kForward ? table : table.transposed()) {}

  void fill() {
    constexpr std::size_t kTooFewToChoose = 32;
    if (table_.size() < kTooFewToChoose && !forced_matrix_method) return fill_by_pairs();
    // Indexes may spend on their upkeep what they save, which is at most the sweeps.
    const PreparedGraph prepared =
        context_.prepare(std::min(table_.size(), 2 * swept_.rows.size()));
    price_index(prepared);
    price_pairs(prepared);
    price_searches();
    if (forced_matrix_method && price(*forced_matrix_method) != kNoPrice)
      price(*forced_matrix_method) = -1;
    while (!fill_by(cheapest())) price(cheapest()) = kNoPrice;
  }

 private:
  template <class Scratch>
  Scratch& scratch(unsigned worker) {
    return context_.solvers[worker].workspace().scratch<Scratch>();
  }
  double& price(MatrixMethod method) { return prices_[static_cast<std::size_t>(method)]; }
  [[nodiscard]] MatrixMethod cheapest() const {
    return static_cast<MatrixMethod>(std::ranges::min_element(prices_) - prices_.begin());
  }
  [[nodiscard]] OperationKind kind_of_query() const {
    return graph_.counts_hops() ? OperationKind::distance : OperationKind::cost;
  }
  [[nodiscard]] double whole_sweep() const {
    const std::uint64_t per_node =
        graph_.counts_hops() ? LevelSearch::kWorkPerNode : Ball::kWorkPerHeaped;
    return static_cast<double>(graph_.rough_edge_count() + per_node * graph_.node_limit());
  }

  // Its rows are where the paths start in the stored graph.
  [[nodiscard]] DistanceTable as_stored() const {
    return graph_.way(kForward) == kForward ? table_ : table_.transposed();
  }

  void price_index(const PreparedGraph& prepared) {
    if (graph_.filter() != nullptr) return;
    moment_ = prepared.changing.moment(kLatest);
    for (const PreparedGraph::Use& use : prepared.indexes()) {
      const TableIndex* tables = use.index->tables(prepared.changing, graph_);
      if (tables == nullptr || moment_ >= use.validity.until) continue;
      index_ = tables;
      price(MatrixMethod::index) = index_->price(as_stored());
    }
  }

  void price_pairs(const PreparedGraph& prepared) {
    const std::size_t most_samples = std::clamp<std::size_t>(table_.size() / 32, 1, 256);
    Solver& solver = context_.solvers.front();
    solver.attach(prepared);
    const std::uint64_t before = solver.work();
    const auto spent = [&] { return static_cast<double>(solver.work() - before); };
    Random random(1);
    const auto any_of = [&](std::span<const Node> nodes) {
      return nodes[any_index(nodes.size(), random)];
    };
    const double allowed = std::min(whole_sweep(), price(MatrixMethod::index) / 16);
    std::size_t samples = 0;
    do {
      const Query ends{any_of(table_.rows), any_of(table_.columns)};
      graph_.counts_hops() ? solver.solve(OperationKind::distance, ends) : solver.rough_cost(ends);
    } while (++samples < most_samples && spent() < allowed);
    solver.report_work();
    price(MatrixMethod::pairs) =
        static_cast<double>(table_.size()) *
        (kWorkPerPair + kWorkPerPairEdge * spent() / static_cast<double>(samples));
  }

  // The trial sweeps fill in their rows. They go on until they have read about as much as a few
  // whole ones would, but may cost only a small part of the best price so far.
  void price_searches() {
    for (std::size_t row = 0; row < swept_.rows.size(); ++row)
      (graph_.rough_degree(side_, swept_.rows[row]) == 0 ? idle_rows_ : open_rows_).push_back(row);
    const auto rows = static_cast<double>(open_rows_.size());
    const double allowed = forced_matrix_method ? kNoPrice : price(cheapest()) / 16;
    const double enough = forced_matrix_method ? 1 : whole_sweep() * std::min(rows / 128, 2.0);
    Random random(1);
    Sweep sum;
    std::uint64_t widest = 0;
    double done = 0;
    for (; !open_rows_.empty() && static_cast<double>(sum.top_down_work) < enough; ++done) {
      std::swap(open_rows_[any_index(open_rows_.size(), random)], open_rows_.back());
      const Sweep sweep = sweep_row(open_rows_.back(), 0, allowed - static_cast<double>(sum.work));
      sum = {sweep.is_finished, sum.work + sweep.work, sum.top_down_work + sweep.top_down_work,
             std::max(sum.levels, sweep.levels)};
      widest = std::max(widest, sweep.top_down_work);
      if (!sweep.is_finished) break;
      open_rows_.pop_back();
    }
    const auto rows_left = static_cast<double>(open_rows_.size());
    if (done == 0) {
      price(MatrixMethod::sweeps) = rows_left * whole_sweep();
      return;
    }
    price(MatrixMethod::sweeps) = rows_left * static_cast<double>(sum.work) / done;
    if (graph_.counts_hops() && rows_left != 0)
      price_bits(rows_left * static_cast<double>(sum.top_down_work) / done,
                 static_cast<double>(widest * sum.levels));
  }

  // A band reads a node's edges once for each level in which some source comes to it. That is in
  // about half of the levels, or once for each source if those are fewer. The widest sweep stands
  // for all that a band reaches.
  void price_bits(double top_down_work, double widest_times_levels) {
    // Every thread takes as long as one that has a band.
    const auto bands =
        static_cast<double>(std::max<std::size_t>(band_count(), context_.team.size()));
    const double shared = bands * widest_times_levels / 2;
    price(MatrixMethod::bits) =
        bands * whole_sweep() + kWorkPerBitEdge * std::min(shared, top_down_work);
  }
  [[nodiscard]] std::size_t band_count() const {
    return (open_rows_.size() - 1) / BitSearch::kMostRows + 1;
  }

  // Returns false if the method turns out to be of no use.
  bool fill_by(MatrixMethod method) {
    switch (method) {
      case MatrixMethod::pairs:
        fill_by_pairs();
        break;
      case MatrixMethod::index:
        return index_->fill(as_stored(), {moment_, graph_.limit(), context_.team, context_.hooks});
      case MatrixMethod::sweeps:
        sweep_rows(idle_rows_);
        sweep_rows(open_rows_);
        break;
      case MatrixMethod::bits:
        return fill_by_bits();
    }
    return true;
  }

  void fill_by_pairs() {
    constexpr std::size_t kRound = 16384;
    const std::size_t width = table_.columns.size();
    TaskList list;
    for (std::size_t first = 0; first < table_.size(); first += list.all().size()) {
      const PreparedGraph prepared = context_.prepare(table_.size() - first);
      list.reset(std::min(prepared.meter.is_outdated() ? WorkMeter::kProbingQueries : kRound,
                          table_.size() - first),
                 context_.team.size(), !graph_.counts_hops());
      const auto for_each_cell = [&](const auto& visit) {
        std::size_t row = first / width;
        std::size_t column = first % width;
        for (Task& task : list.all()) {
          visit(task, row, column);
          if (++column == width) column = 0, ++row;
        }
      };
      for_each_cell([&](Task& task, std::size_t row, std::size_t column) {
        task = {{table_.rows[row], table_.columns[column]}, kind_of_query()};
      });
      solve_in_parallel(prepared, list, list.all(), 0, context_.solvers, context_.team,
                        context_.hooks);
      for_each_cell([&](const Task& task, std::size_t row, std::size_t column) {
        if (task.result != kNoPath && list.cost(task) <= graph_.limit())
          table_.at(row, column) = list.cost(task);
      });
    }
  }

  bool fill_by_bits() try {
    static const std::uint64_t spare_bytes = usable_memory() / 4;
    const std::size_t fitting = spare_bytes / (BitSearch::kBytesPerNode * graph_.node_limit());
    if (fitting < context_.team.size()) return false;
    sweep_rows(idle_rows_);
    auto& leading = scratch<LevelSearch>(0);
    leading.start(graph_, opposite(side_), swept_.columns, InterruptionPoll(context_.hooks));
    while (leading.advance()) {
    }
    Team& team = context_.team;
    const std::size_t height =
        (open_rows_.size() - 1) / std::max<std::size_t>(band_count(), team.size()) + 1;
    team.for_ranges(
        open_rows_.size(), height, [&](std::size_t begin, std::size_t end, unsigned worker) {
          scratch<BitSearch>(worker).fill(graph_, side_, swept_, leading,
                                          std::span(open_rows_).subspan(begin, end - begin),
                                          poll_of_worker(worker, context_.hooks));
        });
    return true;
  } catch (const std::bad_alloc&) {
    return false;
  }

  void sweep_rows(std::span<const std::size_t> rows) {
    context_.team.run(rows.size(), [&](std::size_t index, unsigned worker) {
      sweep_row(rows[index], worker, kNoPrice);
    });
  }

  // It stops once it has come to every column, or has cost more than is `allowed`.
  Sweep sweep_row(std::size_t row, unsigned worker, double allowed) {
    const InterruptionPoll poll = poll_of_worker(worker, context_.hooks);
    return graph_.counts_hops() ? sweep_levels(scratch<LevelSearch>(worker), row, poll, allowed)
                                : sweep_weights(scratch<Ball>(worker), row, poll, allowed);
  }

  Sweep sweep_levels(LevelSearch& search, std::size_t row, InterruptionPoll poll,
                     double allowed) const {
    search.start(graph_, side_, swept_.rows.subspan(row, 1), poll);
    for (const Node column : swept_.columns) {
      while (!search.has_reached(column) && search.advance()) {
        if (static_cast<double>(search.work()) > allowed)
          return {false, search.work(), search.top_down_work()};
      }
      if (!search.has_reached(column)) break;
    }
    for (std::size_t column = 0; column < swept_.columns.size(); ++column) {
      if (search.has_reached(swept_.columns[column]))
        swept_.at(row, column) = search.level_of(swept_.columns[column]);
    }
    return {true, search.work() + swept_.columns.size(), search.top_down_work(),
            search.level_starts().size()};
  }

  Sweep sweep_weights(Ball& ball, std::size_t row, InterruptionPoll poll, double allowed) const {
    ball.start(graph_, side_, swept_.rows.subspan(row, 1));
    for (std::size_t column = 0; column < swept_.columns.size(); ++column) {
      for (; ball.cost(swept_.columns[column]) > ball.radius(); ball.grow()) {
        if (static_cast<double>(ball.work()) > allowed) return {false, ball.work()};
        poll.step();
      }
      swept_.at(row, column) = checked_cost(ball.cost(swept_.columns[column]));
    }
    return {true, ball.work() + swept_.columns.size(), ball.work()};
  }

  const MatrixContext& context_;
  const GraphView& graph_;
  Side side_;  // Of the sweeps.
  DistanceTable table_;
  DistanceTable swept_;                 // Its rows are where the sweeps start.
  std::vector<std::size_t> idle_rows_;  // The rows of swept_ that have no edge to start on.
  std::vector<std::size_t> open_rows_;  // The others, unless they are filled in.
  std::array<double, 4> prices_{kNoPrice, kNoPrice, kNoPrice, kNoPrice};  // By method.
  const TableIndex* index_ = nullptr;
  Moment moment_ = 0;
};

}  // namespace

void fill_distances(const MatrixContext& context, const DistanceTable& table) {
  if (table.size() != 0) MatrixFiller(context, table).fill();
}

}  // namespace gspdb
