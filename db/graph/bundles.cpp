#include "db/graph/bundles.hpp"

#include <algorithm>
#include <functional>

namespace gspdb {

void Bundles::prefetch(const EdgeChange& change) const {
  bundle_of_.prefetch(storage::edge_key(change.source, change.target));
  const Position position = change.positions[kForward];
  if (position == kNoPosition) return;
  gspdb::prefetch(&base_.bundles.slots[position]);
  if (base_.features.weighted)
    gspdb::prefetch(&base_.arc_in_order(kForward, change.source, position));
}

void Bundles::prefetch_in_thick(const EdgeChange& change, Tag tag) const {
  const std::uint32_t* number = bundle_of_.find(storage::edge_key(change.source, change.target));
  if (number == nullptr || bundles_[*number - 1].thick == 0) return;
  thick_[bundles_[*number - 1].thick - 1].open.prefetch(tag);
}

// Whether the pair has ever had an edge.
bool Bundles::is_known(const EdgeChange& change) const {
  return change.positions[kForward] != kNoPosition ||
         bundle_of_.find(storage::edge_key(change.source, change.target)) != nullptr;
}

Bundles::Bundle& Bundles::bundle_for(const EdgeChange& change) {
  std::uint32_t& number = bundle_of_[storage::edge_key(change.source, change.target)];
  if (number != 0) return bundles_[number - 1];
  bundles_.push_back({});
  number = static_cast<std::uint32_t>(bundles_.size());
  Bundle& bundle = bundles_.back();
  for_each_saved(change.source, change.positions[kForward],
                 [&](Tag tag, Weight weight) { return add_strand(bundle, tag, weight, 0), false; });
  return bundle;
}

Bundles::Link Bundles::find_open(const Bundle& bundle, Tag tag) const {
  if (bundle.thick != 0) {
    const Link* found = thick_[bundle.thick - 1].open.find(tag);
    return found == nullptr ? kNoLink : *found;
  }
  Link link = bundle.first;
  while (link != kNoLink && (strands_[link].tag != tag || strands_[link].end != kForever))
    link = strands_[link].next;
  return link;
}

Weight Bundles::lightest(const Bundle& bundle) {
  if (bundle.thick == 0) {
    Weight lightest = kAbsent;
    std::uint32_t open = 0;
    for (Link link = bundle.first; link != kNoLink; link = strands_[link].next) {
      if (strands_[link].end != kForever) continue;
      lightest = std::min(lightest, strands_[link].weight);
      ++open;
    }
    has_several_ = has_several_ || open > 1;
    return lightest;
  }
  has_several_ = true;
  auto& [open, heap] = thick_[bundle.thick - 1];
  if (open.empty()) return kAbsent;
  if (!base_.features.weighted) return 1;
  for (; strands_[heap.front().second].end != kForever; heap.pop_back())
    std::pop_heap(heap.begin(), heap.end(), std::greater());
  return heap.front().first;
}

void Bundles::note_open(Thick& thick, Link link) const {
  thick.open[strands_[link].tag] = link;
  if (!base_.features.weighted) return;
  thick.lightest.emplace_back(strands_[link].weight, link);
  std::push_heap(thick.lightest.begin(), thick.lightest.end(), std::greater());
}

void Bundles::add_strand(Bundle& bundle, Tag tag, Weight weight, Moment begin) {
  if (free_ == kNoLink) {
    check_edge_count(strands_.size() + 1);
    free_ = static_cast<Link>(strands_.size());
    strands_.push_back({.next = kNoLink});
  }
  const Link link = std::exchange(free_, strands_[free_].next);
  strands_[link] = {tag, std::exchange(bundle.first, link), weight, begin, kForever};
  ++bundle.strands;
  if (bundle.thick != 0) note_open(thick_[bundle.thick - 1], link);
}

// Frees the strands that nobody can ask about any more. That is done whenever their number has
// doubled, and so takes constant time for each.
void Bundles::tidy(Bundle& bundle) {
  for (Link* link = &bundle.first; *link != kNoLink;) {
    Strand& strand = strands_[*link];
    if (strand.end >= window_start_) {
      link = &strand.next;
      continue;
    }
    const Link freed = std::exchange(*link, strand.next);
    strand.next = std::exchange(free_, freed);
    --bundle.strands;
  }
  bundle.tidy_at = std::max(kMostThin, 2 * bundle.strands);
  if (bundle.thick == 0 && bundle.tidy_at == kMostThin) return;
  if (bundle.thick == 0) {
    thick_.emplace_back();
    bundle.thick = static_cast<std::uint32_t>(thick_.size());
  }
  Thick& thick = thick_[bundle.thick - 1];
  thick.lightest.clear();  // It may have freed strands.
  for (Link link = bundle.first; link != kNoLink; link = strands_[link].next) {
    if (strands_[link].end == kForever) note_open(thick, link);
  }
}

void Bundles::set_in(Bundle& bundle, const EdgeChange& change, Stamp stamp, Tag tag,
                     Buffer<StrandChange>& effects) {
  if (bundle.strands >= bundle.tidy_at) tidy(bundle);
  const Query ends{change.source, change.target};
  const Link old = find_open(bundle, tag);
  const Weight before = old == kNoLink            ? kAbsent
                        : base_.features.weighted ? strands_[old].weight
                                                  : 1;
  effects.push_back({ends, tag, change.stamp, before, change.weight});
  if (before == change.weight) return;
  touches_.push_back({ends, tag, moment(stamp)});
  if (old != kNoLink) {
    strands_[old].end = moment(stamp);
    if (bundle.thick != 0) thick_[bundle.thick - 1].open.erase(tag);
  }
  if (change.adds()) add_strand(bundle, tag, change.weight, moment(stamp));
}

void Bundles::set(EdgeChange& change, Stamp stamp, Tag tag, Buffer<StrandChange>& effects) {
  Bundle& bundle = bundle_for(change);
  set_in(bundle, change, stamp, tag, effects);
  change.weight = lightest(bundle);
}

// A key without its type is looked up under each type, where that is quicker than the bundle is.
std::vector<Tag> Bundles::open_tags_like(const Bundle& bundle, TagText like) const {
  std::vector<Tag> found;
  if (!like.key.empty() && bundle.thick != 0 && tags_.type_count() < bundle.strands) {
    assert(like.type.empty());
    for (std::size_t type = 0; type < tags_.type_count(); ++type) {
      const Tag tag = tags_.find(static_cast<TypeNumber>(type), like.key);
      if (tag != kNoTag && find_open(bundle, tag) != kNoLink) found.push_back(tag);
    }
    return found;
  }
  for (Link link = bundle.first; link != kNoLink; link = strands_[link].next) {
    if (strands_[link].end != kForever) continue;
    const auto [type, key] = tags_[strands_[link].tag];
    if ((like.type.empty() || like.type == type) && (like.key.empty() || like.key == key))
      found.push_back(strands_[link].tag);
  }
  return found;
}

void Bundles::remove(EdgeChange& change, Stamp stamp, TagText like, Buffer<StrandChange>& effects) {
  assert(!change.adds());
  if (!is_known(change)) return;
  Bundle& bundle = bundle_for(change);
  if (bundle.strands >= bundle.tidy_at) tidy(bundle);
  const Features features = base_.features;
  if (like.type.empty() != features.typed && like.key.empty() != features.keyed) {
    const Tag tag = tags_.find(like);
    if (tag != kNoTag) set_in(bundle, change, stamp, tag, effects);
  } else {
    for (const Tag tag : open_tags_like(bundle, like)) set_in(bundle, change, stamp, tag, effects);
  }
  change.weight = lightest(bundle);
}

}  // namespace gspdb
