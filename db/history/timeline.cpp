#include "db/history/timeline.hpp"

#include "db/support/hooks.hpp"
#include "db/support/lightest_sweep.hpp"

namespace gspdb {
namespace {

void require_few(std::uint64_t count) {
  if (count < INT32_MAX) return;
  throw Error(ErrorCode::limit, "the history has over 2 billion versions or lifetimes of edges");
}

}  // namespace

void Timeline::visit_lives(const storage::StoreReader& store, const Hooks& hooks,
                           const storage::LifetimeVisitor& visit) const {
  require_few(last_ - first_ + 2);
  const storage::VersionRecord latest = store.latest();
  InterruptionPoll poll(hooks);
  store.lifetimes_up_to(
      last_, [&](storage::TaggedEdge edge, storage::Lifetime life, storage::Weight weight) {
        poll.step();
        if (life.removed <= std::max(life.added, first_) || !latest.can_have(edge))
          store.transaction().fail_damaged("the history of an edge is inconsistent");
        visit(edge, life, weight);
      });
}

void Timeline::add(storage::EdgeKey edge, storage::Lifetime life, storage::Weight weight,
                   Buffer<std::uint32_t>& keys) {
  lives_.push_back({edge, weight});
  keys.push_back(key_of(life.removed, false));
  keys.push_back(key_of(life.added, true));
}

void Timeline::sort_events(const Buffer<std::uint32_t>& keys) {
  require_few(lives_.size());
  events_ = Groups::by_key(keys, std::size_t{key_of(last_ + 1, true)} + 1);
}

Timeline::Timeline(const storage::StoreReader& store, std::uint64_t last, Scope scope,
                   const Hooks& hooks)
    : first_(store.header().oldest_version), last_(last) {
  Buffer<std::uint32_t> keys;
  visit_lives(store, hooks,
              [&](storage::TaggedEdge edge, storage::Lifetime life, storage::Weight weight) {
                if (scope == Scope::changing_edges && life.added <= first_ && life.removed > last_)
                  return;
                add(edge.pair, life, weight, keys);
                if (store.features().tagged()) tags_.push_back(edge.tag);
              });
  sort_events(keys);
}

Timeline::Timeline(const storage::StoreReader& store, std::uint64_t last,
                   const std::vector<bool>& counts, const Hooks& hooks)
    : first_(store.header().oldest_version), last_(last) {
  Buffer<std::uint32_t> keys;
  storage::EdgeKey pair = 0;
  LightestSweep<std::uint64_t> sweep(storage::kNever);
  const auto end_bundle = [&] {
    storage::Lifetime life;
    storage::Weight so_far = storage::kAbsent;
    sweep.run([&](std::uint64_t version, storage::Weight weight) {
      if (weight == so_far) return;
      if (so_far != storage::kAbsent) add(pair, {life.added, version}, so_far, keys);
      life.added = version;
      so_far = weight;
    });
    if (so_far != storage::kAbsent) add(pair, life, so_far, keys);
  };
  visit_lives(store, hooks,
              [&](storage::TaggedEdge edge, storage::Lifetime life, storage::Weight weight) {
                if (edge.pair != pair) end_bundle();
                pair = edge.pair;
                if (counts[edge.tag]) sweep.add(std::max(life.added, first_), life.removed, weight);
              });
  end_bundle();
  sort_events(keys);
}

std::vector<storage::Change> Timeline::changes(std::uint64_t from, std::uint64_t to) const {
  std::vector<storage::Change> changes;
  for (const Event event : events(std::min(from, to) + 1, std::max(from, to)))
    changes.push_back(change_of(event));
  if (to < from) storage::invert(changes);
  storage::keep_net_changes(changes);
  return changes;
}

}  // namespace gspdb
