#include "db/engine/change_trail.hpp"

#include <algorithm>
#include <cassert>

namespace gspdb {

ChangeTrail::ChangeTrail(const storage::VersionRecord& snapshot_version, const BaseGraph& graph)
    : root_{std::make_shared<Branch>(), 0, snapshot_version, snapshot_version.nodes},
      saved_tags_(graph.tags.tags.ends.size()),
      newest_(root_),
      new_nodes_{graph.named} {}

Mark ChangeTrail::newest() const {
  const Lock lock(mutex_);
  return newest_;
}

std::uint64_t ChangeTrail::known_nodes() const {
  const Lock lock(mutex_);
  return root_.version.nodes + new_nodes_.size();
}

std::uint64_t ChangeTrail::known_tags() const {
  const Lock lock(mutex_);
  return saved_tags_ + new_tags_.size();
}

void ChangeTrail::learn_tags(std::uint64_t first, const TagList& tags) {
  const Lock lock(mutex_);
  assert(first <= saved_tags_ + new_tags_.size());
  for (std::size_t index = saved_tags_ + new_tags_.size() - first; index < tags.size(); ++index)
    new_tags_.emplace_back(tags[index].type, tags[index].key);
}

TagList ChangeTrail::tags_from(std::uint64_t first) const {
  const Lock lock(mutex_);
  TagList tags;
  for (std::size_t index = first - saved_tags_; index < new_tags_.size(); ++index)
    tags.push_back({new_tags_[index].first, new_tags_[index].second});
  return tags;
}

Mark ChangeTrail::extend(const Mark& from, const storage::VersionRecord& version,
                         std::span<const storage::Change> changes, std::uint64_t first_node,
                         const IdList& nodes) {
  const Lock lock(mutex_);
  const std::uint64_t known = root_.version.nodes + new_nodes_.size();
  assert(first_node <= known);
  // So that a lack of memory leaves no half of a name.
  new_nodes_.values.reserve(new_nodes_.size() + nodes.size());
  new_nodes_.append(nodes, known - first_node, nodes.size());

  const bool is_on_trunk = from.branch == root_.branch;
  const bool goes_on =
      is_on_trunk ? from.is(newest_.version) && version.version > from.version.version : true;
  Mark mark{from.branch, from.position, version, std::max(from.most_nodes, version.nodes)};
  if (!goes_on || from.position != from.branch->changes.size()) {
    mark.branch = std::make_shared<Branch>(
        Branch{from.branch, from.position, from.depth(), from.branch->level + 1});
  }
  mark.branch->changes.append(changes);
  mark.position = mark.branch->changes.size();
  if (mark.branch == root_.branch) newest_ = mark;
  return mark;
}

// It leads up from one mark to the branch that both have above them, and down to the other.
ChangeTrail::Route ChangeTrail::route(const Mark& from, const Mark& to) {
  Route route;
  std::vector<Route::Leg> upwards;
  Route::Leg start{from.branch.get(), from.position, 0};
  Route::Leg end{to.branch.get(), 0, to.position};
  while (start.branch != end.branch) {
    if (start.branch->level >= end.branch->level) {
      upwards.push_back(start);
      start = {start.branch->parent.get(), start.branch->fork, 0};
    } else {
      route.legs_.push_back(end);
      end = {end.branch->parent.get(), 0, end.branch->fork};
    }
  }
  route.legs_.push_back({start.branch, start.from, end.to});
  route.legs_.insert(route.legs_.end(), upwards.rbegin(), upwards.rend());
  for (const auto& [branch, first, last] : route.legs_)
    route.size_ += std::max(first, last) - std::min(first, last);
  return route;
}

void ChangeTrail::take(Route& route, std::size_t most,
                       std::vector<storage::Change>& changes) const {
  changes.clear();
  while (!route.legs_.empty() && route.legs_.back().from == route.legs_.back().to)
    route.legs_.pop_back();
  if (route.legs_.empty()) return;
  auto& [branch, from, to] = route.legs_.back();
  const std::size_t stop = from < to ? std::min(to, from + most) : from - std::min(most, from - to);
  {
    const Lock lock(mutex_);
    const storage::Change* all = branch->changes.data();
    changes.assign(all + std::min(from, stop), all + std::max(from, stop));
  }
  if (stop < from) storage::invert(changes);
  from = stop;
  route.size_ -= changes.size();
}

IdList ChangeTrail::nodes(std::uint64_t first, std::uint64_t last) const {
  const Lock lock(mutex_);
  IdList ids{new_nodes_.named};
  if (first < last) ids.append(new_nodes_, first - root_.version.nodes, last - root_.version.nodes);
  return ids;
}

}  // namespace gspdb
