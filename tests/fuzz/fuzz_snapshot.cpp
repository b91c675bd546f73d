// Any bytes are refused, or give a snapshot whose arrays have the right sizes, which is saved as it
// was read, and in which no changed bit goes unnoticed.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "db/engine/snapshot_cache.hpp"
#include "storage/hash.hpp"

namespace {

// Makes the header's checksum right, so that the fuzzer gets past it to the code behind.
void seal_header(std::string& file) {
  std::array<std::uint32_t, 2> table{};  // The number of segments less one, and the first's words.
  if (file.size() < 2 * sizeof table) return;
  std::memcpy(table.data(), file.data(), sizeof table);
  const std::uint64_t header = 8 * ((std::uint64_t{table[0]} + 3) / 2 + table[1]);
  if (header > file.size() - 8) return;
  const std::uint64_t checksum = gspdb::storage::hash_bytes(file.data(), header);
  std::memcpy(&file[file.size() - 8], &checksum, 8);
}

using gspdb::Snapshot;

void require(bool holds) {
  if (!holds) std::abort();
}

std::shared_ptr<const Snapshot> open_bytes(const std::string& bytes) {
  // A new file each time, because the last one may still be mapped.
  const int file = memfd_create("snapshot", 0);
  require(write(file, bytes.data(), bytes.size()) == std::ssize(bytes));
  const std::string path = "/proc/self/fd/" + std::to_string(file);
  auto snapshot = gspdb::open_snapshot(path, gspdb::storage::Verify::always).snapshot;
  close(file);
  return snapshot;
}

// This reads every byte of every array, so the sanitizer also sees whether they lie in the file.
bool have_same_sections(const Snapshot& first, const Snapshot& second) {
  const auto same = [](const auto& one, const auto& other) {
    return one.first == other.first && std::ranges::equal(one.second, other.second);
  };
  return std::ranges::equal(first.to_content().sections, second.to_content().sections, same);
}

// Queries index these arrays by node with no further check.
void require_an_entry_for_each_node(const Snapshot& snapshot) {
  const auto sections = snapshot.to_content().sections;
  const std::size_t nodes = snapshot.graph.node_count();
  for (const char* name :
       {"ids.nodes", "ids.store_numbers", "scc.component_of", "components.component_of"}) {
    require(sections.at(name).size() == 4 * nodes);
  }
  for (const char* name :
       {"graph.out.through", "graph.out.dead_ends", "graph.in.through", "graph.in.dead_ends"}) {
    require(sections.at(name).size() == 4 * (nodes + 2));
  }
  for (const char* name :
       {"reachability_labels.labels", "hub_distances.labels", "landmarks.labels"}) {
    require(!sections.contains(name) || sections.at(name).empty() ||
            sections.at(name).size() == 64 * nodes);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string bytes(data, data + size);
  if (size != 0 && data[size - 1] % 4 != 0) seal_header(bytes);
  const std::shared_ptr<const Snapshot> snapshot = open_bytes(bytes);
  if (!snapshot) return 0;
  require_an_entry_for_each_node(*snapshot);
  require(have_same_sections(*snapshot, Snapshot::from_content(snapshot->to_content())));

  // The flipped bit may lie in a part that no section uses any more. Otherwise it must be noticed.
  bytes[gspdb::storage::hash_bytes(data, size) % size] ^= 0x10;
  const std::shared_ptr<const Snapshot> flipped = open_bytes(bytes);
  require(!flipped || have_same_sections(*snapshot, *flipped));
  return 0;
}
