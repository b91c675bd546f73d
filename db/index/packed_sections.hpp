// In the code, each setting and each figure of the plan is a section of its own, holding one 64-bit
// number. Snapshot format 1 packs those that its first release knew into two sections, "settings"
// and "plan". These functions convert, so that every release reads every other's snapshots. Numbers
// that came later are saved as they are.
#pragma once

#include "storage/snapshot_file.hpp"

namespace gspdb {

storage::SnapshotContent pack_sections(storage::SnapshotContent content);
// Throws storage::Failure if a packed section has the wrong size.
storage::SnapshotContent unpack_sections(storage::SnapshotContent content);

}  // namespace gspdb
