// The three ways in which the store changes: a first version, later versions, and folding the log.
// Each is prepared as records beforehand, so that its transaction is short and can be run again.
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
  std::vector<EdgeKey> added;
  std::vector<EdgeKey> removed;
  // In a weighted database, one for each of those.
  std::vector<Weight> added_weights;
  std::vector<Weight> removed_weights;

  [[nodiscard]] bool empty() const {
    return new_nodes.size() == 0 && added.empty() && removed.empty();
  }
};

// Records to be written in one transaction.
class StoreUpdate {
 public:
  // Replaces everything by a new database. The edges are sorted, and each stands once.
  static StoreUpdate first_version(const IdList& nodes, SortedEdges edges, Features features = {});

  // Moves the log into the edge table, and forgets the versions before `keep_from`. If it drops
  // a node, the others get new numbers and every version a new fingerprint, so that no snapshot or
  // graph in memory is taken for one of the new history.
  static StoreUpdate fold(const StoreReader& store, std::uint64_t keep_from, bool drops_isolated,
                          const std::function<void(std::uint64_t edges_done)>& progress);

  // Starts from `latest`, for add_version() to follow on.
  explicit StoreUpdate(const VersionRecord& latest) : follows_(latest), latest_(latest) {}
  void add_version(const Delta& delta);

  [[nodiscard]] const VersionRecord& latest() const { return latest_; }
  [[nodiscard]] bool empty() const { return entries_.empty(); }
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
  void add(Table table, Key key, Record record);
  void add_nodes(const IdList& ids, std::uint64_t first_number);

  std::optional<VersionRecord> follows_;  // Unset where every table is rewritten,
  Header new_header_;                     // under this header.
  VersionRecord latest_;
  std::vector<Entry> entries_;
  std::size_t bytes_ = 0;
};

}  // namespace gspdb::storage
