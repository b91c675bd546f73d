// Any bytes are refused, or give a snapshot whose every array can be read.
#include <sys/mman.h>
#include <unistd.h>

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

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace gspdb;
  static const int file = memfd_create("snapshot", 0);
  std::string bytes(data, data + size);
  if (size != 0 && data[size - 1] % 4 != 0) seal_header(bytes);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), size, 0) != static_cast<ssize_t>(size))
    std::abort();
  const FoundSnapshot found =
      open_snapshot("/proc/self/fd/" + std::to_string(file), storage::Verify::always);
  if (!found.snapshot) return 0;
  for (const auto& [name, section] : found.snapshot->to_content().sections) {
    storage::hash_bytes(section.data(), section.size());
  }
  if (found.snapshot->describe().empty()) std::abort();
  return 0;
}
