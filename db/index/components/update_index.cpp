#include "db/index/components/update_index.hpp"

#include <cassert>
#include <utility>

namespace gspdb {

Component UpdateIndex::root(Component component, Moment moment) const {
  for (;;) {
    const auto found = links_.find(component);
    if (found == links_.end() || found->second.moment >= moment) return component;
    component = found->second.parent;
  }
}

UpdateIndex::Link& UpdateIndex::link_of(Component component) {
  return links_.try_emplace(component, Link{component, 1, kForever}).first->second;
}

void UpdateIndex::merge(Component first, Component second, Moment moment) {
  assert(moment >= last_merge_);
  last_merge_ = moment;
  if (first == second) return;
  Link* larger = &link_of(root(first, kForever));
  Link* smaller = &link_of(root(second, kForever));
  if (larger == smaller) return;
  if (larger->size < smaller->size) std::swap(larger, smaller);
  larger->size += smaller->size;
  smaller->parent = larger->parent;
  smaller->moment = moment;
}

}  // namespace gspdb
