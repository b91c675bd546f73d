#include "db/engine/change_reader.hpp"

namespace gspdb {
namespace {

std::uint64_t changes_made_between(const storage::VersionRecord& one,
                                   const storage::VersionRecord& other) {
  return std::max(one.changes_so_far, other.changes_so_far) -
         std::min(one.changes_so_far, other.changes_so_far);
}

}  // namespace

// The edge table gives only the balance, in which an edge that has come and gone does not appear.
std::uint64_t changes_between(const storage::StoreReader& store, const storage::VersionRecord& one,
                              const storage::VersionRecord& other) {
  const auto& [older, newer] = std::minmax(one, other, [](const auto& first, const auto& second) {
    return first.version < second.version;
  });
  const std::uint64_t folded = store.header().folded_version;
  if (older.version >= folded) return changes_made_between(older, newer);
  const storage::VersionRecord table_end = newer.version > folded ? store.version(folded) : newer;
  return std::min(changes_made_between(older, table_end), older.edges + table_end.edges) +
         changes_made_between(table_end, newer);
}

std::shared_ptr<const Timeline> ChangeReader::timeline_of(const storage::StoreReader& store,
                                                          const Hooks& hooks) {
  const std::uint64_t folded = store.header().folded_version;
  const std::pair table(store.header().oldest_version, store.version(folded).fingerprint);
  const Lock lock(mutex_);
  if (std::exchange(table_, table) != table) return timeline_ = nullptr;
  if (!timeline_)
    timeline_ =
        std::make_shared<const Timeline>(store, folded, Timeline::Scope::changing_edges, hooks);
  return timeline_;
}

std::vector<storage::Change> ChangeReader::read(const storage::StoreReader& store,
                                                const storage::VersionRecord& from,
                                                const storage::VersionRecord& to,
                                                const Hooks& hooks) {
  const std::uint64_t folded = store.header().folded_version;
  // Sorting a change takes about as long as reading sixteen entries of the table.
  const auto is_short = [&] {
    const storage::VersionRecord end = store.version(folded);
    return changes_made_between(from, to) <= 64 + (end.edges + end.changes_so_far / 2) / 16;
  };
  const bool is_small_step =
      from.version != to.version && std::max(from.version, to.version) <= folded && is_short();
  const std::shared_ptr<const Timeline> timeline =
      is_small_step ? timeline_of(store, hooks) : nullptr;
  return timeline ? timeline->changes(from.version, to.version)
                  : store.changes(from.version, to.version);
}

}  // namespace gspdb
