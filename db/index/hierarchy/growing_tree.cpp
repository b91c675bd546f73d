#include "db/index/hierarchy/growing_tree.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {
namespace {

// A new node joins a cell with a smaller front than this, and otherwise starts a cell below it.
constexpr std::size_t kRoomyFront = 32;

// The tree is given up once its widest front has grown by half, or its lengths have doubled. The
// two allowances keep that from happening to a small tree at once.
constexpr std::size_t kFrontAllowance = 128;
constexpr std::uint64_t kLengthAllowance = 1U << 20U;
constexpr std::uint32_t kDeepestCell = 256;

}  // namespace

CellId GrowingTree::cell_of_edge(Node source, Node target) const {
  const CellId first = home(source);
  const CellId second = home(target);
  return first == second || cell(first).depth > cell(second).depth ? first : second;
}

std::uint64_t GrowingTree::work_to_climb(Node node) const {
  // So few new lengths can make a climb dearer by only about a thousand edges.
  constexpr std::uint64_t kHarmlessLengths = 1U << 16U;
  if (new_lengths_ <= std::max(saved_.totals.lengths / 256, kHarmlessLengths))
    return saved_.totals.work_to_climb;
  std::uint64_t work = 0;
  for (CellId id = home(node); id != kNoCell; id = cell(id).parent)
    work += cell(id).work_to_climb();
  return work;
}

bool GrowingTree::admit(Node source, Node target) {
  assert(source != target);
  if (home(source) == kNoCell) std::swap(source, target);
  if (home(source) == kNoCell) add_own(add_cell(kRootCell), source);
  if (home(target) == kNoCell) house(target, home(source));

  const CellId above = lowest_above(home(source), home(target));
  if (home(target) == above) std::swap(source, target);
  if (home(source) != above) lift(source, above);
  carry(source, home(target), above);
  return !is_overgrown_;
}

std::vector<CellId> GrowingTree::settle() {
  std::ranges::sort(reshaped_);
  reshaped_.erase(std::unique(reshaped_.begin(), reshaped_.end()), reshaped_.end());
  std::vector<CellId> outdated = reshaped_;
  for (const CellId id : reshaped_) {
    for_each_child(id, [&](CellId child) { outdated.push_back(child); });
  }
  for (const CellId id : outdated) {
    Edited& child = edit(id);
    child.places.clear();
    for (const Node node : std::span(child.front).subspan(child.own)) {
      const Cell parent = cell(child.parent);
      child.places.push_back(static_cast<Place>(parent.place_of(node)));
      assert(child.places.back() < parent.size());
    }
  }
  return std::exchange(reshaped_, {});
}

// The reference lasts until the next cell is edited.
GrowingTree::Edited& GrowingTree::edit(CellId id) {
  if (const std::uint32_t* index = index_of_edited_.find(id)) return edited_[*index];
  const Cell saved = saved_.cell(id);
  edited_.push_back({saved.parent,
                     saved.depth,
                     saved.own,
                     {saved.front.begin(), saved.front.end()},
                     {saved.places_in_parent, saved.places_in_parent + saved.boundary()}});
  index_of_edited_[id] = static_cast<std::uint32_t>(edited_.size() - 1);
  return edited_.back();
}

// For a cell whose front is about to gain a node.
GrowingTree::Edited& GrowingTree::reshape(CellId id) {
  Edited& edited = edit(id);
  reshaped_.push_back(id);
  const CellTree::Totals& totals = saved_.totals;
  const std::size_t widest =
      std::min<std::size_t>(totals.widest_front * 3 / 2 + kFrontAllowance, kWidestFront);
  new_lengths_ += 2 * edited.front.size() + 1;
  is_overgrown_ = is_overgrown_ || edited.front.size() >= widest || edited.depth > kDeepestCell ||
                  new_lengths_ > totals.lengths + kLengthAllowance;
  return edited;
}

CellId GrowingTree::add_cell(CellId parent) {
  const auto id = static_cast<CellId>(cell_count());
  edited_.push_back({parent, cell(parent).depth + 1});
  index_of_edited_[id] = static_cast<std::uint32_t>(edited_.size() - 1);
  ++new_cells_;
  return id;
}

void GrowingTree::add_own(CellId id, Node node) {
  Edited& edited = reshape(id);
  edited.front.insert(edited.front.begin() + static_cast<std::ptrdiff_t>(edited.own++), node);
  new_homes_[node] = id;
}

void GrowingTree::add_boundary(CellId id, Node node) {
  Edited& edited = reshape(id);
  edited.front.push_back(node);
  if (edited.front.size() == edited.own + 1) edit(edited.parent).new_children.push_back(id);
}

// Finds a home for a new node, whose first neighbour is at home in the cell `near`.
void GrowingTree::house(Node node, CellId near) {
  const auto has_room = [&](CellId id) { return cell(id).size() < kRoomyFront; };
  if (near != kRootCell && has_room(near)) return add_own(near, node);
  // Many new nodes around one place share cells, since a parent reads all of its children.
  const std::vector<CellId>& children = edit(near).new_children;
  add_own(!children.empty() && has_room(children.back()) ? children.back() : add_cell(near), node);
}

// Puts the node on the boundaries from the cell `from` up to its home `to`.
void GrowingTree::carry(Node node, CellId from, CellId to) {
  for (CellId id = from; id != to; id = cell(id).parent) {
    // Then it is on all the boundaries above as well.
    if (const Cell here = cell(id); here.place_of(node) < here.size()) return;
    add_boundary(id, node);
  }
}

// Moves a node's home up. It stays in the fronts on the way, so each of its edges still has a cell.
void GrowingTree::lift(Node node, CellId to) {
  const CellId from = home(node);
  Edited& old_home = edit(from);
  std::erase(old_home.front, node);
  --old_home.own;
  carry(node, from, to);
  add_own(to, node);
}

CellId GrowingTree::lowest_above(CellId first, CellId second) const {
  while (first != second) {
    if (cell(first).depth < cell(second).depth) std::swap(first, second);
    first = cell(first).parent;
  }
  return first;
}

}  // namespace gspdb
