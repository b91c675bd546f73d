// The store keeps history edge by edge. A Timeline has it version by version, in memory.
#pragma once

#include <span>
#include <vector>

#include <gspdb/types.hpp>

#include "db/support/counting_sort.hpp"
#include "storage/store_reader.hpp"

namespace gspdb {

class Timeline {
 public:
  // The start or the end of a life: twice its index, and one more for its start.
  using Event = std::uint32_t;

  enum class Scope { all_edges, changing_edges };

  // From the oldest retained version up to `last`. With `all_edges`, every edge of the oldest
  // version starts in that version.
  Timeline(const storage::StoreReader& store, std::uint64_t last, Scope scope, const Hooks& hooks);
  // The same with all edges, but as searches see them: each bundle is one edge, with the weight of
  // the lightest whose tag `counts`.
  Timeline(const storage::StoreReader& store, std::uint64_t last, const std::vector<bool>& counts,
           const Hooks& hooks);

  [[nodiscard]] std::uint64_t first() const { return first_; }
  [[nodiscard]] std::uint64_t last() const { return last_; }
  // Those of the versions from `from` up to and with `to`. In each version the ends come first.
  [[nodiscard]] std::span<const Event> events(std::uint64_t from, std::uint64_t to) const {
    return {events_.members.data() + events_.offsets[key_of(from, false)],
            events_.members.data() + events_.offsets[key_of(to + 1, false)]};
  }

  [[nodiscard]] storage::Change change_of(Event event) const {
    const auto [edge, weight] = lives_[event / 2];
    const storage::Tag tag = tags_.empty() ? 0 : tags_[event / 2];
    return event % 2 != 0 ? storage::Change{edge, storage::kAbsent, weight, tag}
                          : storage::Change{edge, weight, storage::kAbsent, tag};
  }

  // The balance of the changes from one version to another, which may be the older.
  [[nodiscard]] std::vector<storage::Change> changes(std::uint64_t from, std::uint64_t to) const;

 private:
  // One lifetime of an edge.
  struct Life {
    storage::EdgeKey edge;
    storage::Weight weight;
  };

  // `keys` gets those of the two events of each life.
  void add(storage::EdgeKey edge, storage::Lifetime life, storage::Weight weight,
           Buffer<std::uint32_t>& keys);
  void sort_events(const Buffer<std::uint32_t>& keys);
  void visit_lives(const storage::StoreReader& store, const Hooks& hooks,
                   const storage::LifetimeVisitor& visit) const;

  [[nodiscard]] std::uint32_t key_of(std::uint64_t version, bool starts) const {
    return static_cast<std::uint32_t>(2 * (std::clamp(version, first_, last_ + 1) - first_) +
                                      (starts ? 1 : 0));
  }

  std::uint64_t first_;
  std::uint64_t last_;
  Buffer<Life> lives_;
  Buffer<storage::Tag> tags_;  // One for each life, or none.
  Groups events_;
};

}  // namespace gspdb
