#include "db/graph/id_table.hpp"

#include <fmt/format.h>

#include "db/support/limits.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostSlots = std::size_t{1} << 32;

// A direct table may have this many entries for each node, which is about what hashing would take.
constexpr std::uint64_t kDirectEntriesPerNode = 4;

std::uint64_t slot_for(std::uint64_t hash, std::size_t number) {
  return (hash >> 32U << 32U) | (number + 1);
}

}  // namespace

void check_node_count(std::uint64_t nodes) {
  if (nodes <= kMaxNodes) return;
  throw Error(ErrorCode::limit, fmt::format("a graph can have at most {} nodes", kMaxNodes));
}

IdTable::IdTable(IdList ids) : ids_(std::move(ids)), slots_(ids_.size() * 7 / 4 + 16) {
  IdLookup::Hashes hashes;
  for (std::size_t first = 0; first < ids_.size(); first += hashes.size()) {
    const std::size_t count = std::min(hashes.size(), ids_.size() - first);
    for (std::size_t index = 0; index < count; ++index) {
      hashes[index] =
          ids_.named ? hash_id(ids_.name(first + index)) : hash_id(ids_.values[first + index]);
      prefetch(&slots_[scale_to(hashes[index], slots_.size())]);
    }
    for (std::size_t index = 0; index < count; ++index) {
      place(slot_for(hashes[index], first + index));
    }
  }
}

void IdTable::place(std::uint64_t slot) {
  slots_[lookup().probe(slot, [](std::uint32_t) { return false; })] = slot;
}

// Gives the slot to the newest id.
std::uint32_t IdTable::occupy(std::size_t index, std::uint64_t hash) {
  check_node_count(ids_.size());
  slots_[index] = slot_for(hash, ids_.size() - 1);
  if (5 * ids_.size() > 3 * slots_.size()) {
    const auto old =
        std::exchange(slots_, Buffer<std::uint64_t>(std::min(kMostSlots, 4 * ids_.size())));
    slots_.populate();  // A page that is read before it is written would fault twice.
    for (const std::uint64_t slot : old) {
      if (slot != 0) place(slot);
    }
  }
  return static_cast<std::uint32_t>(ids_.size() - 1);
}

IdMap IdMap::build(const IdList& ids, Buffer<StoreNumber> store_numbers, Buffer<Node> nodes) {
  IdList ordered{ids.named};
  ordered.values.reserve(ids.size());
  ordered.text.reserve(ids.text.size());
  for (const StoreNumber number : store_numbers) ordered.append(ids, number, number + 1);

  IdMap map;
  const std::uint64_t largest = ids.size() == 0 ? 0 : std::ranges::max(ids.values);
  if (!ids.named && largest / kDirectEntriesPerNode <= ids.size()) {
    auto direct = Buffer<Node>::filled(largest + 2, kNoNode);
    for (Node node = 0; node < ordered.size(); ++node) direct[ordered.values[node]] = node;
    map.direct = std::move(direct);
  } else {
    IdTable table(std::move(ordered));
    map.slots = std::move(table.slots_);
    ordered = std::move(table).take_ids();
  }
  map.values = std::move(ordered.values);
  map.text = std::move(ordered.text);
  map.store_numbers = std::move(store_numbers);
  map.nodes = std::move(nodes);
  return map;
}

}  // namespace gspdb
