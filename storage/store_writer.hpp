// The ways in which the store changes: a first version or history, later versions, and folding the
// log. Each is prepared as records beforehand, so that its transaction is short and can be run
// again.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "storage/lmdb.hpp"
#include "storage/records.hpp"
#include "storage/store_reader.hpp"

namespace gspdb::storage {

// How one version differs from the one before. The edges are sorted, and each stands once in a
// list. One that gets a new weight stands in both.
struct Delta {
  IdList new_nodes;
  EdgeRun added;  // Neither has lifetimes.
  EdgeRun removed;
  TagList new_tags;  // They alone make no version.

  [[nodiscard]] bool empty() const {
    return new_nodes.size() == 0 && added.edges.empty() && removed.edges.empty();
  }
  // Takes an edge's net change, if that is one. The edge must follow those that it has.
  void add(const Change& change, Features features);
  void clear();
};

// A delta with its records for the log. Unlike adding a version, making those needs no order.
struct PackedDelta {
  static PackedDelta of(Delta delta);

  Delta delta;
  std::vector<Record> log;
};

// Records to be written in one transaction.
class StoreUpdate {
 public:
  // Replaces everything by a new database. The edges are sorted, and each stands once.
  static StoreUpdate first_version(const IdList& nodes, SortedEdges edges, Features features = {},
                                   std::optional<Time> time = {}, const TagList& tags = {});

  // The same for one whose versions come from add_version(), and go straight into the edge table.
  // finish_history() must follow them, with all the nodes and tags, and the lifetimes in order.
  static StoreUpdate begin_history(bool named, Features features);
  void finish_history(const IdList& nodes, const TagList& tags,
                      const std::function<void(const LifetimeVisitor&)>& for_each_lifetime);

  // Moves the log into the edge table, and forgets the versions before `keep_from`. If it drops
  // a node or a tag, the others get new numbers and every version a new fingerprint, so that no
  // snapshot or graph in memory is taken for one of the new history.
  static StoreUpdate fold(const StoreReader& store, std::uint64_t keep_from, bool drops_isolated,
                          const std::function<void(std::uint64_t edges_done)>& progress);

  // The database as it stood at a retained version, with its log folded.
  static StoreUpdate cut_after(const StoreReader& store, std::uint64_t version);

  // Starts from `latest`, for add_version() to follow on.
  StoreUpdate(const VersionRecord& latest, Features features)
      : follows_(latest), new_header_{.features = features}, latest_(latest) {}
  // The time must not precede the latest version's. If only that has one, the clock gives it.
  void add_version(const Delta& delta, std::optional<Time> time = {});
  void add_version(PackedDelta packed, std::optional<Time> time);
  // Both replace that of the store.
  void set_load_end(const LoadEnd& end);
  void set_load_hints(const LoadHints& hints);

  // What the versions that were added have changed, together.
  struct Totals {
    std::uint64_t versions = 0;
    std::uint64_t added = 0;  // These two leave out the edges that only got a new weight.
    std::uint64_t removed = 0;
    std::uint64_t reweighted = 0;
  };
  [[nodiscard]] const Totals& totals() const { return totals_; }
  [[nodiscard]] Features features() const { return new_header_.features; }
  [[nodiscard]] bool has_log() const { return follows_.has_value(); }

  [[nodiscard]] const VersionRecord& latest() const { return latest_; }
  [[nodiscard]] bool empty() const { return entries_.empty() && open_run_.empty(); }
  [[nodiscard]] std::size_t bytes() const { return bytes_; }

  // Throws `busy` rather than fork history if the store is not at the version that this follows.
  void apply(Transaction& transaction) const;

 private:
  struct Entry {
    Table table;
    Key key;
    Record record;
  };

  StoreUpdate() = default;
  static StoreUpdate rewrite(const StoreReader& store, std::uint64_t oldest, std::uint64_t latest,
                             bool drops_isolated,
                             const std::function<void(std::uint64_t edges_done)>& progress);
  void add(Table table, Key key, Record record);
  void add_nodes(const IdList& ids, std::uint64_t first_number);
  void add_tags(const TagList& tags, std::uint64_t first_number);
  void add_record(const VersionRecord& version);
  void advance(const Delta& delta, std::optional<Time> time);
  void add_log(std::vector<Record> log);
  void add_edge_table(const std::function<void(const LifetimeVisitor&)>& for_each_lifetime);

  std::optional<VersionRecord> follows_;  // Unset where every table is rewritten,
  Header new_header_;                     // under this header. Its features always hold.
  VersionRecord latest_;
  std::vector<Entry> entries_;
  std::vector<VersionRecord> open_run_;  // Timed versions that are in no entry yet.
  Totals totals_;
  bool has_load_end_ = false;
  std::size_t bytes_ = 0;
};

}  // namespace gspdb::storage
