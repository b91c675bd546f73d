// Flat arrays of plain values, in memory that we own (Buffer) or that may be a mapped file (Array).
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>

#include "storage/poison.hpp"

namespace gspdb::storage {

// How much of a buffer will be touched. Large pages make a dense buffer cheaper to fill and to
// read at random, but would make each touch of a sparse one clear two megabytes.
enum class Touch { dense, sparse };

// Zeroed bytes on a 64-byte boundary. Large ones come straight from the kernel, so pages cost
// nothing until touched and growing copies nothing.
class Memory {
 public:
  Memory() = default;
  explicit Memory(Touch touch) : touch_(touch) {}
  Memory(Memory&& other) noexcept { swap(other); }
  Memory& operator=(Memory&& other) noexcept {
    Memory(std::move(other)).swap(*this);
    return *this;
  }
  ~Memory();

  // Keeps the content, and poisons all that follows the first `used` bytes. Throws std::bad_alloc.
  void grow(std::size_t bytes, std::size_t used);
  void make_dense();
  // Touches the pages of these bytes in one call, which is cheaper than a fault for each. A page
  // that is read before it is written would even fault twice, and the second fault interrupts every
  // other thread. This changes no content, and many threads may call it at once.
  void populate(std::size_t first, std::size_t last) const;
  [[nodiscard]] void* data() const { return data_; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }

 private:
  void swap(Memory& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(capacity_, other.capacity_);
    std::swap(touch_, other.touch_);
  }

  // So that even an empty buffer has an address, and may be overrun.
  alignas(64) static inline std::array<std::byte, kOverrunBytes> nothing{};

  void* data_ = nothing.data();
  std::size_t capacity_ = 0;
  Touch touch_ = Touch::dense;
};

// Like std::vector, except that resize() writes nothing: an element is zero until first written,
// and keeps its old value if the buffer shrinks and grows again. To fill a buffer through a
// pointer, resize it to the most that may come and afterwards to what came: what lies past size()
// is poisoned.
template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  Buffer() = default;
  explicit Buffer(std::size_t size, Touch touch = Touch::dense) : memory_(touch) { resize(size); }
  static Buffer filled(std::size_t size, const T& value) {
    Buffer buffer(size);
    std::fill(buffer.begin(), buffer.end(), value);
    return buffer;
  }
  static Buffer copy_of(std::span<const T> values) {
    Buffer buffer;
    buffer.append(values);
    return buffer;
  }
  Buffer(Buffer&& other) noexcept
      : memory_(std::move(other.memory_)), size_(std::exchange(other.size_, 0)) {}
  Buffer& operator=(Buffer&& other) noexcept {
    memory_ = std::move(other.memory_);
    size_ = std::exchange(other.size_, 0);
    return *this;
  }
  ~Buffer() = default;

  void reserve(std::size_t size) {
    if (size * sizeof(T) > memory_.capacity()) [[unlikely]] {
      memory_.grow(size * sizeof(T), size_ * sizeof(T));
    }
  }
  void resize(std::size_t size) {
    reserve(size);
    set_size(size);
  }
  void clear() { set_size(0); }
  void make_dense() { memory_.make_dense(); }
  // For the elements from `first` up to `last`, which must have been reserved.
  void populate(std::size_t first, std::size_t last) const {
    memory_.populate(first * sizeof(T), last * sizeof(T));
  }
  void populate() const { populate(0, size_); }
  // For scratch space that is read before it is written, and that a lone query may hardly use.
  void populate_if_small() const {
    constexpr std::size_t kMostBytes = std::size_t{2} << 20;
    if (size_ * sizeof(T) <= kMostBytes) populate();
  }
  void push_back(T value) { *extend(1) = value; }
  T pop_back() {
    const T last = back();
    set_size(size_ - 1);
    return last;
  }
  void append(std::span<const T> values) {
    std::copy(values.begin(), values.end(), extend(values.size()));
  }
  // Grows by `count` elements, and returns the first of them.
  T* extend(std::size_t count) {
    const std::size_t first = size_;
    resize(first + count);
    return data() + first;
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T* data() { return static_cast<T*>(memory_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(memory_.data()); }
  T* begin() { return data(); }
  T* end() { return data() + size_; }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size_; }
  T& back() {
    assert(!empty());
    return data()[size_ - 1];
  }
  T& operator[](std::size_t index) { return data()[index]; }
  const T& operator[](std::size_t index) const { return data()[index]; }

 private:
  void set_size(std::size_t size) {
    if (size > size_) unpoison(end(), (size - size_) * sizeof(T));
    if (size < size_) poison(data() + size, (size_ - size) * sizeof(T));
    size_ = size;
  }

  Memory memory_;
  std::size_t size_ = 0;
};

// An immutable array that keeps its memory alive. Code that reads one cannot tell whether it was
// built or mapped.
template <class T>
class Array {
 public:
  using value_type = T;

  Array() = default;
  Array(Buffer<T>&& buffer) {
    auto owner = std::make_shared<const Buffer<T>>(std::move(buffer));
    values_ = {owner->data(), owner->size()};
    owner_ = std::move(owner);
  }
  Array(std::span<const T> values, std::shared_ptr<const void> owner)
      : values_(values), owner_(std::move(owner)) {}

  // The same memory as elements of another type.
  template <class Other>
  [[nodiscard]] Array<Other> as() const {
    return {{reinterpret_cast<const Other*>(data()), values_.size_bytes() / sizeof(Other)}, owner_};
  }

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] bool empty() const { return values_.empty(); }
  [[nodiscard]] const T* data() const { return values_.data(); }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size(); }
  const T& operator[](std::size_t index) const { return values_[index]; }

 private:
  std::span<const T> values_;
  std::shared_ptr<const void> owner_;
};

}  // namespace gspdb::storage
