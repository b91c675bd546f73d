// The nodes, edges and history in the store, as of one transaction.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "storage/lmdb.hpp"
#include "storage/net_change.hpp"
#include "storage/records.hpp"

namespace gspdb::storage {

using LifetimeVisitor = std::function<void(TaggedEdge, Lifetime, Weight)>;

// In the table of versions, a key has this part if its value is a run of them.
inline constexpr std::uint32_t kVersionRunPart = 1;
// In the meta table, a LoadEnd has the first number, and LoadHints the second. A run of tags has
// the third plus its first tag.
inline constexpr std::uint64_t kLoadEndNumber = 1;
inline constexpr std::uint64_t kLoadHintsNumber = 2;
inline constexpr std::uint64_t kFirstTagNumber = std::uint64_t{1} << 32U;

// For one thread. Throws `damaged` wherever a record is missing or disagrees with its version's
// counts. Versions that it is asked about must be retained.
class StoreReader {
 public:
  // Throws newer_format.
  explicit StoreReader(const Transaction& transaction);

  [[nodiscard]] const Transaction& transaction() const { return transaction_; }
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] bool weighted() const { return header_.features.weighted; }
  [[nodiscard]] Features features() const { return header_.features; }
  [[nodiscard]] bool retains(std::uint64_t version) const {
    return header_.oldest_version <= version && version <= header_.version;
  }
  [[nodiscard]] VersionRecord version(std::uint64_t version) const;
  [[nodiscard]] VersionRecord latest() const { return version(header_.version); }

  // The ids of the nodes numbered from `first` up to `last`.
  [[nodiscard]] IdList nodes(std::uint64_t first, std::uint64_t last) const;
  // The same for tags.
  [[nodiscard]] TagList tags(std::uint64_t first, std::uint64_t last) const;
  // Of all tags, sorted, and each once.
  [[nodiscard]] std::vector<std::string> type_names() const;

  // Visits the edges of a version in order, some thousands at a time.
  void edges(std::uint64_t version, const std::function<void(SortedEdges)>& visit) const;

  // The changes that, made in order, turn version `from` into `to`, which may be the older one.
  // With weights they are the net ones.
  // Reads the whole edge table if either is older than the folded version.
  [[nodiscard]] std::vector<Change> changes(std::uint64_t from, std::uint64_t to) const;

  // Visits every lifetime of every edge, in order of edge and then of time.
  void lifetimes(const LifetimeVisitor& visit) const { lifetimes_up_to(header_.version, visit); }
  // The same, but it may be unaware of the versions after this one.
  void lifetimes_up_to(std::uint64_t version, const LifetimeVisitor& visit) const;

  // Nothing unless timed rows were loaded.
  [[nodiscard]] std::optional<LoadEnd> load_end() const;
  [[nodiscard]] LoadHints load_hints() const;

 private:
  // A whole log may be held in memory, so a plain one has no room for weights and tags.
  struct LogEntry {
    [[nodiscard]] TaggedEdge tagged() const { return {edge}; }

    EdgeKey edge;
    std::uint64_t version : 63;
    bool added : 1;
  };
  struct LongLogEntry : LogEntry {
    [[nodiscard]] TaggedEdge tagged() const { return {edge, tag}; }

    Weight weight;
    Tag tag;
  };

  // Reads the nodes or tags from `first` up to `last`, whose runs are numbered from `offset`.
  template <class List>
  List read_runs(List empty, Table table, std::uint64_t offset, std::uint64_t first,
                 std::uint64_t last, void (*decode)(Bytes, List&)) const;
  void scan_edge_table(const std::function<void(const EdgeRun&)>& visit) const;
  // The entries of the versions after `from`, up to and including `to`.
  void scan_log(std::uint64_t from, std::uint64_t to,
                const std::function<void(const LongLogEntry&)>& visit) const;
  template <class Entry, class Visit>
  void merge_table_with_log(std::uint64_t version, const Visit& visit) const;
  template <class Visit>
  void visit_lifetimes(std::uint64_t version, const Visit& visit) const {
    weighted() || features().tagged() ? merge_table_with_log<LongLogEntry>(version, visit)
                                      : merge_table_with_log<LogEntry>(version, visit);
  }

  const Transaction& transaction_;
  Header header_;
  mutable std::vector<VersionRecord> last_run_;  // The one that was read last.
};

}  // namespace gspdb::storage
