#pragma once

#include <gspdb/types.hpp>

#include "db/support/executor.hpp"
#include "db/support/memory.hpp"
#include "storage/records.hpp"

namespace gspdb::io {

// Sorts edges whose ends are below `node_count`, and keeps one of each.
void sort_and_drop_repeats(Buffer<storage::EdgeKey>& edges, std::size_t node_count, Team& team,
                           const Hooks& hooks);
// The same for edges that have a weight each, or none at all, and likewise a tag. Of those with the
// same ends and tag, it keeps the lightest.
void sort_and_drop_repeats(Buffer<storage::EdgeKey>& edges, Buffer<storage::Weight>& weights,
                           Buffer<storage::Tag>& tags, std::size_t node_count, Team& team,
                           const Hooks& hooks);

}  // namespace gspdb::io
