// Tells AddressSanitizer which bytes must not be touched. It tracks whole allocations by itself,
// but cannot know where an array ends inside unused capacity or inside a mapped file. In other
// builds these functions cost nothing.
#pragma once

#include <cstddef>

#if defined(__SANITIZE_ADDRESS__)
#define GSPDB_ADDRESS_SANITIZER
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define GSPDB_ADDRESS_SANITIZER
#endif
#endif

#ifdef GSPDB_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>
#endif

namespace gspdb::storage {

// This many bytes past the end of any Buffer or Array exist, so that a wide load needs no special
// case for the last few elements. Only functions marked GSPDB_UNCHECKED_READS may read them.
inline constexpr std::size_t kOverrunBytes = 64;

// How far a mapping of `bytes` can at least be read without a fault, which is how far to poison it.
constexpr std::size_t whole_pages(std::size_t bytes) { return (bytes + 4095) / 4096 * 4096; }

#ifdef GSPDB_ADDRESS_SANITIZER

// The sanitizer tracks words of 8 bytes, and can forbid only the end of one. So the range is
// extended to the end of its last word.
inline void poison(const void* begin, std::size_t bytes) {
  const auto end = reinterpret_cast<std::size_t>(begin) + bytes;
  if (bytes != 0) __asan_poison_memory_region(begin, bytes + (8 - end % 8) % 8);
}
inline void unpoison(const void* begin, std::size_t bytes) {
  __asan_unpoison_memory_region(begin, bytes);
}
#define GSPDB_UNCHECKED_READS [[gnu::no_sanitize_address]]

#else

inline void poison(const void* /*begin*/, std::size_t /*bytes*/) {}
inline void unpoison(const void* /*begin*/, std::size_t /*bytes*/) {}
#define GSPDB_UNCHECKED_READS

#endif

// Reads a value that may reach past the end of a Buffer or Array. The caller ignores that part.
// It does not call memcpy(), which the sanitizer would check.
template <class T>
GSPDB_UNCHECKED_READS T load_overrunning(const void* address) {
  static_assert(sizeof(T) <= kOverrunBytes);
  struct [[gnu::packed, gnu::may_alias]] Unaligned {
    T value;
  };
  return static_cast<const Unaligned*>(address)->value;
}

}  // namespace gspdb::storage
