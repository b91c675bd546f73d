// Reading and writing the named sections of a snapshot. A section holds an Array, a text or one
// plain struct. Arrays are never copied: a loaded one points into the mapped file.
#pragma once

#include <cassert>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "db/support/memory.hpp"
#include "storage/failure.hpp"
#include "storage/snapshot_file.hpp"

namespace gspdb {

// Both classes put `prefix` before every name.
class SectionWriter {
 public:
  explicit SectionWriter(storage::SnapshotContent& content, std::string prefix = "")
      : content_(content), prefix_(std::move(prefix)) {}

  template <class T>
  void put(std::string_view name, const Array<T>& array) {
    [[maybe_unused]] const bool is_new =
        content_.sections.emplace(prefix_ + std::string(name), array.template as<std::byte>())
            .second;
    assert(is_new);
  }
  void put(std::string_view name, const std::string& text) {
    put(name, Array(Buffer<char>::copy_of(text)));
  }
  template <class T>
  void put(std::string_view name, const T& value) {
    static_assert(std::has_unique_object_representations_v<T>, "padding would be saved");
    put(name, Array(Buffer<T>::filled(1, value)));
  }

 private:
  storage::SnapshotContent& content_;
  std::string prefix_;
};

// An absent section reads as an empty one. What does not fit throws storage::Failure.
class SectionReader {
 public:
  explicit SectionReader(const storage::SnapshotContent& content, std::string prefix = "")
      : content_(content), prefix_(std::move(prefix)) {}

  static void require(bool fits) {
    if (!fits) throw storage::Failure(storage::Cause::damaged, "its sections do not fit together");
  }

  [[nodiscard]] bool has(std::string_view name) const {
    return content_.sections.contains(prefix_ + std::string(name));
  }

  template <class T>
  void get(std::string_view name, Array<T>& array) const {
    const auto found = content_.sections.find(prefix_ + std::string(name));
    const Array<std::byte> bytes =
        found == content_.sections.end() ? Array<std::byte>() : found->second;
    require(bytes.size() % sizeof(T) == 0);
    array = bytes.as<T>();
  }
  void get(std::string_view name, std::string& text) const {
    Array<char> letters;
    get(name, letters);
    text.assign(letters.begin(), letters.end());
  }
  template <class T>
  void get(std::string_view name, T& value) const {
    Array<std::byte> bytes;
    get(name, bytes);
    require(bytes.size() == sizeof value);
    std::memcpy(&value, bytes.data(), sizeof value);
  }

 private:
  const storage::SnapshotContent& content_;
  std::string prefix_;
};

}  // namespace gspdb
