// Computes the lengths of one cell, from its own edges and its children's summaries.
//
// Those are entered into a square matrix over the front. The own nodes are then eliminated in
// order, as in the algorithm of Floyd and Warshall: every later pair may go by way of each. An own
// node's row and column end up with the shortest paths whose inner nodes come before it, which are
// the hierarchy's shortcuts. What is left among the boundary is the cell's "summary": the shortest
// paths through the whole subtree. Sparse linear solvers call this the multifrontal method (Duff
// and Reid, 1983).
#pragma once

#include <cassert>

#include "db/graph/graph_view.hpp"
#include "db/index/hierarchy/cell_tree.hpp"
#include "db/index/hierarchy/lengths.hpp"
#include "db/support/cloned.hpp"

namespace gspdb {

// One thread's reusable scratch space.
template <class Length>
class alignas(64) FrontMatrix {
 public:
  // Starts on a cell, with the edges that its own nodes have within the front.
  [[gnu::flatten]] void start(const Cell& cell, const GraphView& graph) {
    cell_ = cell;
    do_weights_fit_ = true;
    work_ = cell.work_to_compute();
    for (const Side side : kSides) prefetch_edges(graph, side);
    stride_ = padded(cell.size());
    matrix_.resize(stride_ * cell.size());
    std::ranges::fill(matrix_, kInfinite<Length>);
    places_.resize(std::max<std::size_t>(places_.size(), graph.node_limit()));
    for (std::size_t place = 0; place < cell.size(); ++place) {
      places_[cell.front[place]] = static_cast<Place>(place);
    }
    for (std::size_t own = 0; own < cell.own; ++own) {
      enter_edges(graph, kForward, own);
      enter_edges(graph, kBackward, own);
      row(own)[own] = 0;
    }
  }

  template <class Stored>
  void add_child(const Cell& child, const Stored* lengths) {
    const std::span<const Place> places(child.places_in_parent, child.boundary());
    work_ += kWorkPerChild;
    const Stored* next = lengths + child.summary();
    for (const Place from : places) {
      Length* into = row(from);
      for (const Place to : places) into[to] = std::min(into[to], widened<Length>(*next++));
    }
  }

  // Writes the cell's lengths. Returns false if any does not fit their type.
  GSPDB_CLONED bool finish(Length* lengths) {
    eliminate();
    const std::size_t size = cell_.size();
    for (std::size_t own = 0; own < cell_.own; ++own) {
      std::copy_n(row(own), size, lengths + cell_.row(kForward, own));
      Length* column = lengths + cell_.row(kBackward, own);
      for (std::size_t from = 0; from < size; ++from) column[from] = row(from)[own];
    }
    Length* summary = lengths + cell_.summary();
    for (std::size_t from = cell_.own; from < size; ++from) {
      summary = std::copy_n(row(from) + cell_.own, cell_.boundary(), summary);
    }
    // A length that was added to another is still there, unless a shorter one has replaced it. So
    // checking afterwards will do.
    Flags too_long = 0;
    for (const Length length : matrix_) too_long |= Flags{is_too_long(length)};
    return too_long == 0 && do_weights_fit_;
  }

  // Since start(), in edges of a plain search.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  using Flags = std::conditional_t<std::is_integral_v<Length>, Length, std::uint64_t>;  // As wide.

  static constexpr std::uint64_t kWorkPerChild = 20;

  Length* row(std::size_t place) { return matrix_.data() + place * stride_; }

  void prefetch_edges(const GraphView& graph, Side side) const {
    const std::span<const Node> own = cell_.front.first(cell_.own);
    for (const Node node : own) graph.prefetch_bounds(side, node);
    for (const Node node : own) graph.prefetch_list(side, node);
  }

  void enter_edges(const GraphView& graph, Side side, std::size_t own) {
    const auto enter = [&](Node neighbour, Length length) {
      ++work_;
      // places_ is never cleared, so it may be left over from another cell.
      const std::size_t place = places_[neighbour];
      if (place >= cell_.size() || cell_.front[place] != neighbour) return;
      Length& known = side == kForward ? row(own)[place] : row(place)[own];
      known = std::min(known, length);
    };
    const Node node = cell_.front[own];
    if (graph.counts_hops())
      return graph.for_each(side, node, [&](Node neighbour) { enter(neighbour, 1); });
    graph.for_each_arc(side, node, kAbsent, [&](Node neighbour, Weight weight) {
      if (is_length<Length>(weight)) return enter(neighbour, static_cast<Length>(weight));
      do_weights_fit_ = do_weights_fit_ && neighbour == node;
    });
  }

  // A few rows at a time, so that they stay in the first cache while all the pivots pass.
  void eliminate() {
    constexpr std::size_t kRowsTogether = 16;
    const std::size_t size = cell_.size();
    for (std::size_t first = 0; first < size; first += kRowsTogether) {
      const std::size_t last = std::min(first + kRowsTogether, size);
      for (std::size_t pivot = 0; pivot < std::min(cell_.own, last); ++pivot) {
        for (std::size_t from = std::max(first, pivot + 1); from < last; ++from) {
          relax_row(row(from), pivot, row(pivot), size);
        }
      }
    }
  }

  Cell cell_{};
  bool do_weights_fit_ = true;
  std::size_t stride_ = 0;
  std::uint64_t work_ = 0;
  Buffer<Length> matrix_;
  Buffer<Place> places_{0, Touch::sparse};  // By node.
};

}  // namespace gspdb
