#include "storage/hash.hpp"

#include <random>

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace gspdb::storage {

std::uint64_t hash_bytes(const void* bytes, std::size_t size, std::uint64_t seed) {
  return bytes == nullptr ? XXH3_64bits_withSeed("", 0, seed)
                          : XXH3_64bits_withSeed(bytes, size, seed);
}

std::uint64_t random_number() {
  std::random_device device;
  return std::uniform_int_distribution<std::uint64_t>()(device);
}

}  // namespace gspdb::storage
