#include "storage/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <new>

#if defined(__SANITIZE_THREAD__)
#define GSPDB_THREAD_SANITIZER
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define GSPDB_THREAD_SANITIZER
#endif
#endif

namespace gspdb::storage {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kMappedFrom = std::size_t{32} << 10;
constexpr std::size_t kLargePage = std::size_t{2} << 20;

std::size_t round_up(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

bool is_mapped(std::size_t capacity) { return capacity + kOverrunBytes >= kMappedFrom; }

// The bytes that can be touched without a fault or a report.
std::size_t extent(std::size_t capacity) {
  if (capacity == 0) return 0;
  return is_mapped(capacity) ? whole_pages(capacity + kOverrunBytes) : capacity + kOverrunBytes;
}

void* allocate(std::size_t bytes) {
  if (bytes >= kMappedFrom) {
    void* data = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return data == MAP_FAILED ? nullptr : data;
  }
  void* data = std::aligned_alloc(kCacheLine, bytes);
  return data == nullptr ? nullptr : std::memset(data, 0, bytes);
}

// ThreadSanitizer does not see mremap(). It would take one thread's use of the addresses that
// another has given up for a race, so there the pages are copied instead.
void* remap(void* data, std::size_t bytes, std::size_t new_bytes) {
#ifdef GSPDB_THREAD_SANITIZER
  void* moved = allocate(new_bytes);
  if (moved == nullptr) return nullptr;
  std::memcpy(moved, data, bytes);
  munmap(data, bytes);
  return moved;
#else
  void* moved = mremap(data, bytes, new_bytes, MREMAP_MAYMOVE);
  return moved == MAP_FAILED ? nullptr : moved;
#endif
}

}  // namespace

Memory::~Memory() {
  unpoison(data_, extent(capacity_));  // Poison would outlast the mapping.
  if (is_mapped(capacity_)) {
    munmap(data_, capacity_ + kOverrunBytes);
  } else if (capacity_ != 0) {
    std::free(data_);
  }
}

// The advice is for all of it. On a part it would split the mapping, which mremap() then refuses.
void Memory::make_dense() {
  touch_ = Touch::dense;
  if (capacity_ + kOverrunBytes >= kLargePage)
    madvise(data_, capacity_ + kOverrunBytes, MADV_HUGEPAGE);
}

void Memory::populate(std::size_t first, std::size_t last) const {
  assert(first <= last && last <= capacity_);
  if (!is_mapped(capacity_)) return;
  [[maybe_unused]] const std::size_t start = whole_pages(first);
#ifdef MADV_POPULATE_WRITE
  if (start < last)
    madvise(static_cast<std::byte*>(data_) + start, last - start, MADV_POPULATE_WRITE);
#endif
}

void Memory::grow(std::size_t bytes, std::size_t used) {
  assert(used <= capacity_ && capacity_ < bytes);
  unpoison(data_, extent(capacity_));
  const std::size_t wanted = std::max(bytes, capacity_ + capacity_ / 2) + kOverrunBytes;
  // The kernel aligns a mapping for large pages only if it consists of whole ones.
  const std::size_t total = round_up(wanted, wanted >= kLargePage ? kLargePage : kCacheLine);
  if (is_mapped(capacity_)) {
    void* moved = remap(data_, capacity_ + kOverrunBytes, total);
    if (moved == nullptr) throw std::bad_alloc();
    data_ = moved;
  } else {
    void* fresh = allocate(total);
    if (fresh == nullptr) throw std::bad_alloc();
    std::memcpy(fresh, data_, capacity_);
    if (capacity_ != 0) std::free(data_);
    data_ = fresh;
  }
  capacity_ = total - kOverrunBytes;
  poison(static_cast<std::byte*>(data_) + used, extent(capacity_) - used);
  if (touch_ == Touch::dense) make_dense();
}

}  // namespace gspdb::storage
