#include "db/index/hierarchy/dissection.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>

#include "db/index/separator.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {
namespace {

// Each cell on a query's way costs a few cache misses, but a cell's lengths grow with the square of
// its front. These two sizes balance that.
constexpr Member kLargestLeaf = 20;
constexpr std::size_t kFewestOwnNodes = 8;

// A cell while it is being made.
struct Draft {
  CellId parent = kNoCell;
  std::uint32_t depth = 0;
  CellId first_child = 0;
  std::uint32_t children = 0;
  std::size_t own = 0;
  std::vector<Node> front;
};

// What is left to cut below one cell. A leaf may hold several pieces; any other has one.
using Pieces = std::vector<Piece>;

// Moves separators into the draft until it has enough nodes. Returns false if one is too wide.
bool take_separators(Draft& draft, Pieces& pieces, std::size_t widest_separator,
                     const Hooks& hooks) {
  // A smaller piece is cut sooner than anybody would notice.
  constexpr Member kSlowPiece = 10'000;
  for (bool is_first = true; draft.front.size() < kFewestOwnNodes; is_first = false) {
    const auto largest = std::ranges::max_element(pieces, {}, &Piece::size);
    if (largest == pieces.end()) break;
    if (largest->size() <= kLargestLeaf) {
      if (!is_first) break;
      for (const Piece& piece : std::exchange(pieces, {})) {
        draft.front.insert(draft.front.end(), piece.nodes.begin(), piece.nodes.end());
      }
      break;
    }
    const Piece piece = std::move(*largest);
    pieces.erase(largest);
    const std::optional<std::vector<Member>> separator =
        piece.size() < kSlowPiece ? find_separator(piece, widest_separator)
                                  : find_separator(piece, widest_separator, hooks);
    if (!separator) return false;
    for (const Member member : *separator) draft.front.push_back(piece.nodes[member]);
    for (Piece& part : piece.without(*separator)) pieces.push_back(std::move(part));
  }
  draft.own = draft.front.size();
  return true;
}

class Dissector {
 public:
  Dissector(const BaseGraph& graph, Team& team, const Hooks& hooks)
      : graph_(graph), team_(team), hooks_(hooks), homes_(graph.node_count()) {}

  bool cut(std::size_t widest_separator) {
    const Hooks no_hooks;
    drafts_.emplace_back();
    std::vector<Pieces> level;
    add_children(kRootCell, Piece::of_whole(graph_).without({}), level);
    drafts_[kRootCell].children = 0;
    while (!level.empty()) {
      const auto first = static_cast<CellId>(drafts_.size() - level.size());
      std::atomic<bool> fits = true;
      team_.run(level.size(), [&](std::size_t index, unsigned worker) {
        if (worker == 0) report_progress(hooks_, {"hierarchy", "nodes", owned_, homes_.size()});
        if (fits && !take_separators(drafts_[first + index], level[index], widest_separator,
                                     worker == 0 ? hooks_ : no_hooks)) {
          fits = false;
        }
      });
      if (!fits) return false;
      std::vector<Pieces> next_level;
      for (CellId id = first; id < first + level.size(); ++id) {
        for (const Node node : drafts_[id].front) homes_[node] = id;
        owned_ += drafts_[id].own;
        add_children(id, std::move(level[id - first]), next_level);
      }
      level = std::move(next_level);
    }
    assert(owned_ == graph_.node_count());
    return true;
  }

  // From the leaves up. Returns false if a front is too wide, or all together are too long.
  bool add_boundaries() {
    std::uint64_t total = 0;
    for (auto id = static_cast<CellId>(drafts_.size()); id-- > 0;) {
      const std::vector<Node> boundary = boundary_of(id);
      std::vector<Node>& front = drafts_[id].front;
      front.insert(front.end(), boundary.begin(), boundary.end());
      total += front.size();
      if (front.size() > kWidestFront || total > UINT32_MAX) return false;
    }
    return true;
  }

  CellTree pack() && {
    Buffer<CellTree::Entry> cells;
    Buffer<Node> fronts;
    for (const Draft& draft : drafts_) {
      cells.push_back({0, static_cast<std::uint32_t>(fronts.size()), draft.parent,
                       draft.first_child, draft.children, draft.depth,
                       static_cast<Place>(draft.own), static_cast<Place>(draft.front.size())});
      fronts.append(draft.front);
    }
    Buffer<Place> places = places_in_parents(cells, fronts);
    const CellTree::Totals totals = place_lengths(cells);
    return {totals, std::move(cells), std::move(fronts), std::move(places), std::move(homes_)};
  }

 private:
  // Pieces that are too small for a leaf of their own share one.
  void add_children(CellId parent, Pieces pieces, std::vector<Pieces>& level) {
    drafts_[parent].first_child = static_cast<CellId>(drafts_.size());
    std::ranges::stable_sort(pieces, std::greater(), &Piece::size);
    std::size_t room = 0;
    for (Piece& piece : pieces) {
      if (piece.size() > room) {
        drafts_.push_back({parent, drafts_[parent].depth + 1});
        ++drafts_[parent].children;
        level.emplace_back();
        room = std::max(piece.size(), kLargestLeaf);
      }
      room -= piece.size();
      level.back().push_back(std::move(piece));
    }
  }

  // The children must have their boundaries. A higher cell has a lower number.
  [[nodiscard]] std::vector<Node> boundary_of(CellId id) const {
    const Draft& draft = drafts_[id];
    std::vector<Node> boundary;
    const auto offer = [&](Node node) {
      if (homes_[node] < id) boundary.push_back(node);
    };
    for (const Node node : draft.front) {
      for (const Adjacency& edges : graph_.sides) edges.for_each(node, offer);
    }
    for (const Draft& child : std::span(drafts_).subspan(draft.first_child, draft.children)) {
      std::ranges::for_each(std::span(child.front).subspan(child.own), offer);
    }
    std::ranges::sort(boundary);
    boundary.erase(std::unique(boundary.begin(), boundary.end()), boundary.end());
    return boundary;
  }

  [[nodiscard]] Buffer<Place> places_in_parents(std::span<const CellTree::Entry> cells,
                                                std::span<const Node> fronts) const {
    Buffer<Place> places(fronts.size());
    Buffer<Place> place_of(graph_.node_count());
    for (const CellTree::Entry& cell : cells) {
      for (Place place = 0; place < cell.size; ++place) {
        place_of[fronts[cell.first_node + place]] = place;
      }
      for (const CellTree::Entry& child : cells.subspan(cell.first_child, cell.children)) {
        for (std::size_t place = child.own; place < child.size; ++place) {
          places[child.first_node + place] = place_of[fronts[child.first_node + place]];
        }
      }
    }
    return places;
  }

  // Gives each cell its stretch of the lengths, and adds up the totals on the way.
  CellTree::Totals place_lengths(std::span<CellTree::Entry> cells) const {
    CellTree::Totals totals{};
    std::vector<std::uint64_t> work_to_root;
    for (const Draft& draft : drafts_) {
      const Cell cell{draft.parent, draft.depth, draft.own, draft.front};
      cells[work_to_root.size()].first_length = totals.lengths;
      work_to_root.push_back(
          cell.parent == kNoCell ? 0 : work_to_root[cell.parent] + cell.work_to_climb());
      totals.lengths += cell.length_count();
      totals.widest_front = std::max<std::uint64_t>(totals.widest_front, cell.size());
      totals.work_to_compute += cell.work_to_compute();
      totals.work_to_climb += cell.own * work_to_root.back();
    }
    totals.work_to_climb /= std::max<Node>(graph_.node_count(), 1);
    return totals;
  }

  const BaseGraph& graph_;
  Team& team_;
  const Hooks& hooks_;
  std::vector<Draft> drafts_;
  Buffer<CellId> homes_;
  std::uint64_t owned_ = 0;  // Nodes that have a home so far.
};

}  // namespace

std::optional<CellTree> dissect(const BaseGraph& graph, std::size_t widest_separator, Team& team,
                                const Hooks& hooks) {
  Dissector dissector(graph, team, hooks);
  if (!dissector.cut(widest_separator) || !dissector.add_boundaries()) return std::nullopt;
  return std::move(dissector).pack();
}

}  // namespace gspdb
