// A saved tree of cells, with the changes that new edges and nodes have made to its shape.
//
// Most new edges need none, since their ends are in one front already. Otherwise one end moves up
// to the lowest cell that is above both, and joins the boundaries on the way down to each. Nothing
// is ever taken out of a front, so the shape after some changes also fits the graph before them.
#pragma once

#include <vector>

#include "db/index/hierarchy/cell_tree.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

// Const members may be called from many threads at once.
class GrowingTree {
 public:
  // `saved` must outlive this.
  explicit GrowingTree(const CellTree& saved) : saved_(saved) {}

  [[nodiscard]] const CellTree& saved() const { return saved_; }
  [[nodiscard]] std::size_t cell_count() const { return saved_.cells.size() + new_cells_; }

  // Valid until the shape changes.
  [[nodiscard]] Cell cell(CellId id) const {
    const Edited* edited = find_edited(id);
    if (edited == nullptr) return saved_.cell(id);
    return {edited->parent, edited->depth, edited->own, edited->front, edited->places.data()};
  }
  // kNoCell for a new node that has had no edge to another.
  [[nodiscard]] CellId home(Node node) const {
    if (const CellId* moved = new_homes_.find(node)) return *moved;
    return node < saved_.homes.size() ? saved_.homes[node] : kNoCell;
  }
  // The cell whose lengths begin with this edge: the lower of the two homes, which must exist.
  [[nodiscard]] CellId cell_of_edge(Node source, Node target) const;

  // Of climbing from a node's home to the root. While the shape has hardly changed, it is the saved
  // average.
  [[nodiscard]] std::uint64_t work_to_climb(Node node) const;

  // Visits the children that have a boundary.
  template <class Visit>
  void for_each_child(CellId id, const Visit& visit) const {
    if (id < saved_.cells.size()) {
      const CellTree::Entry& entry = saved_.cells[id];
      for (CellId child = 0; child < entry.children; ++child) visit(entry.first_child + child);
    }
    if (const Edited* edited = find_edited(id)) std::ranges::for_each(edited->new_children, visit);
  }

  // Makes room for an edge between two different nodes. Returns false if the tree has then grown so
  // wide or deep that it must not be used any more.
  [[nodiscard]] bool admit(Node source, Node target);
  // Must follow admit() before the tree is read. Returns the cells whose fronts have changed.
  std::vector<CellId> settle();

 private:
  struct Edited {
    CellId parent;
    std::uint32_t depth;
    std::size_t own = 0;
    std::vector<Node> front;
    std::vector<Place> places;
    std::vector<CellId> new_children;
  };

  [[nodiscard]] const Edited* find_edited(CellId id) const {
    const std::uint32_t* index = index_of_edited_.find(id);
    return index == nullptr ? nullptr : &edited_[*index];
  }
  Edited& edit(CellId id);
  Edited& reshape(CellId id);
  CellId add_cell(CellId parent);
  void add_own(CellId id, Node node);
  void add_boundary(CellId id, Node node);
  void house(Node node, CellId near);
  void carry(Node node, CellId from, CellId to);
  void lift(Node node, CellId to);
  [[nodiscard]] CellId lowest_above(CellId first, CellId second) const;

  const CellTree& saved_;
  std::vector<Edited> edited_;
  FlatMap index_of_edited_;
  FlatMap new_homes_;
  CellId new_cells_ = 0;
  std::vector<CellId> reshaped_;  // Since settle().
  std::uint64_t new_lengths_ = 0;
  bool is_overgrown_ = false;
};

}  // namespace gspdb
