// Operations as they were written, before their ids are looked up in a graph.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/workload.hpp>

#include "db/support/memory.hpp"
#include "db/support/message.hpp"
#include "storage/records.hpp"

namespace gspdb::io {

// An integer id itself, or the place of a name in a NamePool.
using RawId = std::uint64_t;

// Names of at most kMaxNameBytes, kept end to end.
class NamePool {
 public:
  RawId add(std::string_view name) {
    const RawId id = (RawId{bytes_.size()} << kLengthBits) | name.size();
    bytes_.append(name);
    return id;
  }
  std::string_view operator[](RawId id) const {
    return {bytes_.data() + (id >> kLengthBits), id & ((RawId{1} << kLengthBits) - 1)};
  }
  // Returns what must be added to an id of `other` to make it one of this pool.
  RawId append(const NamePool& other) {
    const RawId shift = RawId{bytes_.size()} << kLengthBits;
    bytes_.append(other.bytes_);
    return shift;
  }
  void clear() { bytes_.clear(); }

 private:
  static constexpr unsigned kLengthBits = 24;
  std::string bytes_;
};

struct RawOperation {
  RawId from;
  RawId to;
  OperationKind kind;
};

// Either is an empty name where there is none.
struct RawTag {
  RawId type = 0;
  RawId key = 0;
};

// The notice for OperationBlock::has_ignored_weights.
inline constexpr std::string_view kIgnoredWeights =
    "this database has no weights, so the number after an added edge is ignored; `load " OPTION(
        "--weighted") "` makes one that has";

// Batches that arrived together. Operations after the last batch's end belong to an unfinished one.
struct OperationBlock {
  // The whole batches from the operation `begin` up to `end`, as a block of their own.
  [[nodiscard]] OperationBlock part(std::size_t begin, std::size_t end) const {
    const auto part_of = [&]<class Item>(const Buffer<Item>& items) {
      return items.empty() ? Buffer<Item>()
                           : Buffer<Item>::copy_of({items.data() + begin, items.data() + end});
    };
    OperationBlock block{part_of(operations),
                         {},
                         names,
                         part_of(weights),
                         has_special_changes,
                         has_ignored_weights,
                         part_of(lines),
                         doubt,
                         part_of(tags),
                         tag_names};
    for (const std::size_t batch_end : batch_ends) {
      if (batch_end > begin && batch_end <= end) block.batch_ends.push_back(batch_end - begin);
    }
    return block;
  }
  [[nodiscard]] storage::TagText tag(std::size_t operation) const {
    return {tag_names[tags[operation].type], tag_names[tags[operation].key]};
  }

  Buffer<RawOperation> operations;
  std::vector<std::size_t> batch_ends;  // Rising strictly.
  NamePool names;
  Buffer<Cost> weights;              // For a weighted database, one for each operation.
  bool has_special_changes = false;  // See is_special_change().
  bool has_ignored_weights = false;  // For a database without weights.
  Buffer<std::uint64_t> lines;       // If the dialect keeps them, one for each operation.
  std::optional<std::string> doubt;  // A warning that some weight may have been misread.
  Buffer<RawTag> tags;               // For a database with types or keys, one for each operation.
  NamePool tag_names;
};

}  // namespace gspdb::io
