// The bundles of a changing graph: saved_bundles.hpp says what those are.
//
// A change names one edge, or a few, and goes through here before the overlay sees it. That is then
// told the new weight of the whole bundle. A bundle is copied out of the snapshot when it first
// changes. Each of its edges is then a "strand", which carries the moments between which it exists,
// so that queries from anywhere in a window can run at once.
#pragma once

#include <cassert>
#include <cstdint>
#include <span>
#include <vector>

#include "db/graph/edge_change.hpp"
#include "db/support/flat_map.hpp"

namespace gspdb {

// What a change has done to one edge of a bundle.
struct StrandChange {
  Query ends;
  Tag tag;
  Stamp stamp;  // That of the change.
  Weight before;
  Weight after;
};

// Const members may be called from many threads at once.
class Bundles {
 public:
  // An edge that has come, gone or got a new weight.
  struct Touch {
    Query ends;
    Tag tag;
    Moment moment;
  };

  // `base` must outlive this.
  explicit Bundles(const BaseGraph& base) : base_(base), tags_(base.tags) {}

  [[nodiscard]] const TagTable& tags() const { return tags_; }
  TagTable& tags() { return tags_; }
  // Whether some bundle may have several edges.
  [[nodiscard]] bool may_have_several() const {
    return has_several_ || !base_.bundles.tags.empty();
  }
  // All since the snapshot, in order.
  [[nodiscard]] std::span<const Touch> touches() const { return touches_; }

  // Stamps count from here. Nothing earlier than the moment before can be asked about any more.
  void set_window_start(Moment start) { window_start_ = start; }
  [[nodiscard]] Moment moment(Stamp stamp) const { return window_start_ + stamp; }

  // Calls `visit(tag, weight)` for the edges of a pair, in no order, until it returns true.
  template <class Visit>
  void for_each(const Query& ends, Moment moment, const Visit& visit) const {
    if (const std::uint32_t* found = bundle_of_.find(storage::edge_key(ends.source, ends.target))) {
      for (Link link = bundles_[*found - 1].first; link != kNoLink; link = strands_[link].next) {
        const Strand& strand = strands_[link];
        if (strand.begin <= moment && moment < strand.end && visit(strand.tag, strand.weight))
          return;
      }
    } else {
      for_each_saved(ends.source, base_.position_of(kForward, ends.source, ends.target), visit);
    }
  }

  // Both take a change that is located, and leave the bundle's new weight in it. Its stamp in the
  // window is `stamp`. They append what they do to `effects`, and the first even if that is
  // nothing. It gives one edge the change's weight, which may be kAbsent.
  void set(EdgeChange& change, Stamp stamp, Tag tag, Buffer<StrandChange>& effects);
  // It removes the edges that have this type and this key, as far as those are not empty.
  void remove(EdgeChange& change, Stamp stamp, TagText like, Buffer<StrandChange>& effects);
  // The same for the one edge with this tag.
  void remove(EdgeChange& change, Stamp stamp, Tag tag, Buffer<StrandChange>& effects) {
    if (is_known(change)) set(change, stamp, tag, effects);
  }
  // Calls `apply(change)` for each, while it fetches what set() and remove() will read.
  // `tags` is empty, or has that of each change where it is known.
  template <class Apply>
  void for_each_change(std::span<EdgeChange> changes, std::span<const Tag> tags,
                       const Apply& apply) const {
    assert(tags.empty() || tags.size() == changes.size());
    constexpr std::size_t kAhead = 12;
    for (std::size_t index = 0; index < changes.size(); ++index) {
      if (index + kAhead < changes.size()) prefetch(changes[index + kAhead]);
      if (!thick_.empty() && index + kAhead / 2 < tags.size())
        prefetch_in_thick(changes[index + kAhead / 2], tags[index + kAhead / 2]);
      apply(changes[index]);
    }
  }

 private:
  using Link = std::uint32_t;  // An index into strands_.
  static constexpr Link kNoLink = UINT32_MAX;
  // A bundle with more strands than this is "thick", and is never read whole for one change.
  static constexpr std::uint32_t kMostThin = 16;

  struct Strand {
    Tag tag;
    Link next;
    Weight weight;
    Moment begin;
    Moment end;  // kForever while it is "open".
  };
  struct Bundle {
    Link first = kNoLink;
    std::uint32_t strands = 0;
    std::uint32_t tidy_at = kMostThin;  // So many strands call for tidy().
    std::uint32_t thick = 0;            // One more than an index into thick_, or 0.
  };
  struct Thick {
    FlatMap open;  // From a tag to its open strand.
    // With weights: a heap that has every open strand, the lightest first.
    std::vector<std::pair<Weight, Link>> lightest;
  };

  template <class Visit>
  void for_each_saved(Node source, Position position, const Visit& visit) const {
    if (position == kNoPosition) return;
    base_.bundles.for_each(
        position, [&] { return base_.weight_at(kForward, source, position); }, visit);
  }

  void prefetch(const EdgeChange& change) const;
  void prefetch_in_thick(const EdgeChange& change, Tag tag) const;
  [[nodiscard]] bool is_known(const EdgeChange& change) const;
  Bundle& bundle_for(const EdgeChange& change);
  [[nodiscard]] Link find_open(const Bundle& bundle, Tag tag) const;
  [[nodiscard]] std::vector<Tag> open_tags_like(const Bundle& bundle, TagText like) const;
  Weight lightest(const Bundle& bundle);
  void set_in(Bundle& bundle, const EdgeChange& change, Stamp stamp, Tag tag,
              Buffer<StrandChange>& effects);
  void add_strand(Bundle& bundle, Tag tag, Weight weight, Moment begin);
  void note_open(Thick& thick, Link link) const;
  void tidy(Bundle& bundle);

  const BaseGraph& base_;
  TagTable tags_;
  FlatMap bundle_of_;  // By pair: one more than an index into bundles_.
  Buffer<Bundle> bundles_;
  Buffer<Strand> strands_;
  Link free_ = kNoLink;  // The first of the strands that no bundle has.
  std::vector<Thick> thick_;
  Buffer<Touch> touches_;
  Moment window_start_ = 0;
  bool has_several_ = false;
};

}  // namespace gspdb
