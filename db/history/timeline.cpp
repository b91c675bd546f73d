#include "db/history/timeline.hpp"

#include "db/support/hooks.hpp"

namespace gspdb {

Timeline::Timeline(const storage::StoreReader& store, std::uint64_t last, Scope scope,
                   const Hooks& hooks)
    : first_(store.header().oldest_version), last_(last) {
  const auto require_few = [](std::uint64_t count) {
    if (count >= INT32_MAX)
      throw Error(ErrorCode::limit,
                  "the history has over 2 billion versions or lifetimes of edges");
  };
  require_few(last_ - first_ + 2);
  const std::uint64_t nodes = store.latest().nodes;
  Buffer<std::uint32_t> keys;  // By event.
  InterruptionPoll poll(hooks);
  store.lifetimes_up_to(
      last, [&](storage::EdgeKey edge, storage::Lifetime life, storage::Weight weight) {
        poll.step();
        if (scope == Scope::changing_edges && life.added <= first_ && life.removed > last_) return;
        if (life.removed <= std::max(life.added, first_) ||
            std::max(storage::source_of(edge), storage::target_of(edge)) >= nodes)
          store.transaction().fail_damaged("the history of an edge is inconsistent");
        lives_.push_back({edge, weight});
        keys.push_back(key_of(life.removed, false));
        keys.push_back(key_of(life.added, true));
      });
  require_few(lives_.size());
  events_ = Groups::by_key(keys, std::size_t{key_of(last_ + 1, true)} + 1);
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
