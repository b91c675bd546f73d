// Reads the changes between two versions. The edge table has them by edge, and so must be read
// whole for the smallest step. Whoever takes a second small step within it will take more, and gets
// a Timeline.
#pragma once

#include <memory>

#include "db/history/timeline.hpp"
#include "storage/mutex.hpp"

namespace gspdb {

// The most changes that ChangeReader::read() gives for these two, in either order.
std::uint64_t changes_between(const storage::StoreReader& store, const storage::VersionRecord& one,
                              const storage::VersionRecord& other);

// Thread-safe.
class ChangeReader {
 public:
  // See StoreReader::changes().
  std::vector<storage::Change> read(const storage::StoreReader& store,
                                    const storage::VersionRecord& from,
                                    const storage::VersionRecord& to, const Hooks& hooks);

 private:
  // Null the first time that it is asked about this edge table.
  std::shared_ptr<const Timeline> timeline_of(const storage::StoreReader& store,
                                              const Hooks& hooks);

  Mutex mutex_;
  // The table's oldest version, and the fingerprint of its last.
  std::pair<std::uint64_t, std::uint64_t> table_ GSPDB_GUARDED_BY(mutex_);
  std::shared_ptr<const Timeline> timeline_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb
