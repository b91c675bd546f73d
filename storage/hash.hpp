// XXH3, the one hash that the formats use: for checksums, fingerprints and the table of names.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gspdb::storage {

std::uint64_t hash_bytes(const void* bytes, std::size_t size, std::uint64_t seed = 0);

// Unpredictable, for identities and temporary names.
std::uint64_t random_number();

}  // namespace gspdb::storage
