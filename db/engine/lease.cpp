// The members of GraphPool::Lease.
#include <cassert>
#include <utility>

#include "db/engine/graph_pool.hpp"

namespace gspdb {

void Lease::swap(Lease& other) noexcept {
  std::swap(pool_, other.pool_);
  std::swap(place_, other.place_);
  std::swap(slot_, other.slot_);
  std::swap(hold_, other.hold_);
  std::swap(is_shared_, other.is_shared_);
}

GraphPool::Lease::~Lease() {
  if (pool_) pool_->end_lease(*this, nullptr);
}

LoadedGraph& Lease::graph() const { return *slot_->graph; }

bool Lease::give_back_unmoved() noexcept {
  if (!slot_->mark.is(graph().version)) return false;
  give_back(slot_->mark);
  return true;
}

void Lease::give_back(const Mark& mark) noexcept {
  assert(!is_shared_ && mark.is(graph().version) && !graph().indexed.changing().has_open_window());
  std::exchange(pool_, nullptr)->end_lease(*this, &mark);
}

}  // namespace gspdb
