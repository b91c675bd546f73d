// The changes that lead from one snapshot's version to others, kept in memory. With them a graph
// can be moved between any two of those versions without the store, which a View may outlive.
//
// They form a tree. Its trunk leads from the snapshot to the newest version so far, and a branch
// leads off to each older one that was asked for.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "db/graph/adjacency.hpp"
#include "storage/mutex.hpp"
#include "storage/net_change.hpp"

namespace gspdb {

// Thread-safe.
class ChangeTrail {
  struct Branch {
    std::shared_ptr<Branch> parent;
    std::size_t fork = 0;     // The position in the parent at which it starts.
    std::uint64_t start = 0;  // The changes between the snapshot and that.
    unsigned level = 0;
    Buffer<storage::Change> changes;  // The trail's mutex guards them.
  };

 public:
  // Where a version lies. It keeps the changes that lead there.
  struct Mark {
    // The changes to replay on the snapshot.
    [[nodiscard]] std::uint64_t depth() const { return branch->start + position; }
    [[nodiscard]] bool is(const storage::VersionRecord& other) const {
      return version.version == other.version && version.fingerprint == other.fingerprint;
    }
    // Branches of branches are limited, since every route climbs through them.
    [[nodiscard]] bool may_branch() const { return branch->level < 32; }

    std::shared_ptr<Branch> branch;
    std::size_t position = 0;
    storage::VersionRecord version;
    // Of any version on the way here. That may lead through later ones, which have more.
    std::uint64_t most_nodes = 0;
  };

  // The changes between two marks, which must outlive it.
  class Route {
   public:
    [[nodiscard]] std::uint64_t size() const { return size_; }

   private:
    friend class ChangeTrail;
    // Towards the snapshot, the changes are undone.
    struct Leg {
      const Branch* branch;
      std::size_t from;
      std::size_t to;
    };

    std::vector<Leg> legs_;  // The last comes first.
    std::uint64_t size_ = 0;
  };

  ChangeTrail(const storage::VersionRecord& snapshot_version, const BaseGraph& graph);

  [[nodiscard]] const Mark& root() const { return root_; }
  [[nodiscard]] Mark newest() const;
  // The store numbers below this have known ids.
  [[nodiscard]] std::uint64_t known_nodes() const;
  // The same for tags. It must know those of a version before it is extended to that.
  [[nodiscard]] std::uint64_t known_tags() const;
  // `tags` starts with the store number `first`, which is at most known_tags().
  void learn_tags(std::uint64_t first, const TagList& tags);
  // All that it knows from this number on, which the snapshot must lack.
  [[nodiscard]] TagList tags_from(std::uint64_t first) const;

  // `changes` lead from `from` to `version`. `nodes` has the ids of the store numbers from
  // `first_node`, which is at most known_nodes(), up to those of the version.
  Mark extend(const Mark& from, const storage::VersionRecord& version,
              std::span<const storage::Change> changes, std::uint64_t first_node,
              const IdList& nodes);

  static Route route(const Mark& from, const Mark& to);
  // Takes up to so many changes off the start of the route. It gives none only at the end.
  void take(Route& route, std::size_t most, std::vector<storage::Change>& changes) const;
  // Of these store numbers, which the snapshot must lack.
  [[nodiscard]] IdList nodes(std::uint64_t first, std::uint64_t last) const;

 private:
  const Mark root_;
  const std::uint64_t saved_tags_;
  mutable Mutex mutex_;
  Mark newest_ GSPDB_GUARDED_BY(mutex_);
  IdList new_nodes_ GSPDB_GUARDED_BY(mutex_);
  std::vector<std::pair<std::string, std::string>> new_tags_ GSPDB_GUARDED_BY(mutex_);
};

using Mark = ChangeTrail::Mark;

}  // namespace gspdb
