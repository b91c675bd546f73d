// Files, directories and their locks, with every error checked.
#pragma once

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <utility>

namespace gspdb::storage {

// What git records about a file to tell that it has not changed.
struct FileState {
  std::uint64_t inode = 0;
  std::uint64_t size = 0;
  std::int64_t modified = 0;
  std::int64_t changed = 0;

  // Nothing if there is no such file.
  static std::optional<FileState> of(const std::filesystem::path& path);
  static FileState of(const struct stat& status);
  friend bool operator==(const FileState&, const FileState&) = default;
};

enum class LockKind { shared, exclusive, none };

class File {
 public:
  File() = default;
  // `flags` are those of open(2).
  static File open(const std::filesystem::path& path, int flags);
  // The same, but gives a closed File and leaves errno set where open() would throw.
  static File try_open(const std::filesystem::path& path, int flags);

  // As try_open(), for a file that is to be locked. A child of fork() does not inherit it, and so
  // cannot keep the lock alive after this process has gone.
  static File try_open_unshared(const std::filesystem::path& path, int flags);
  static File open_unshared(const std::filesystem::path& path, int flags);
  // Handlers of fork() that are registered after this call may hold a lock that is held around
  // those two.
  static void prepare_for_fork();

  // An empty file that has no name, and ends with the process. Its path() works in this process,
  // for as long as this is open.
  static File in_memory();
  // Makes path() lead to another such file.
  void become(const File& other) const;

  File(File&& other) noexcept
      : descriptor_(std::exchange(other.descriptor_, -1)),
        is_unshared_(other.is_unshared_),
        path_(std::move(other.path_)) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    std::swap(is_unshared_, other.is_unshared_);
    std::swap(path_, other.path_);
    return *this;
  }
  ~File();

  explicit operator bool() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] struct stat status() const;
  [[nodiscard]] FileState state() const { return FileState::of(status()); }

  void write(std::span<const std::byte> bytes) const;
  void sync() const;

  // Takes or converts a lock on one byte, without waiting. It belongs to this open file, so
  // it also excludes other threads, and it ends with the process however that ends.
  [[nodiscard]] bool try_lock(unsigned byte, LockKind kind) const;
  void wait_for_lock(unsigned byte, LockKind kind) const;
  // Whether another open file has any lock on the byte. False on a closed File.
  [[nodiscard]] bool is_locked_by_other(unsigned byte) const noexcept;
  // Weakens or drops a lock, which cannot fail. Does nothing on a closed File.
  void relax_lock(unsigned byte, LockKind kind) const noexcept;

 private:
  int descriptor_ = -1;
  bool is_unshared_ = false;
  std::filesystem::path path_;
};

// A whole file, mapped for reading.
class Mapping {
 public:
  Mapping(const File& file, std::size_t size);
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;
  ~Mapping();

  [[nodiscard]] std::span<const std::byte> bytes() const {
    return {static_cast<const std::byte*>(address_), size_};
  }

 private:
  void* address_;
  std::size_t size_;
};

// A file or directory that is filled under a temporary name and then renamed to its destination,
// so that it appears whole or not at all. It is locked while in use; what a killed process leaves
// is therefore recognised and removed by clear_abandoned().
class Staged {
 public:
  enum class Kind { file, directory };

  Staged(std::filesystem::path destination, Kind kind);
  Staged(const Staged&) = delete;
  Staged& operator=(const Staged&) = delete;
  ~Staged();

  [[nodiscard]] const File& file() const { return file_; }
  [[nodiscard]] const std::filesystem::path& path() const { return file_.path(); }

  // Syncs, renames and syncs the parent: the order that survives a power cut.
  enum class Replace { existing, nothing };
  void publish(Replace replace);

  static void clear_abandoned(const std::filesystem::path& destination) noexcept;
  static bool is_temporary_name(const std::string& name);

 private:
  void take_over_permissions() const;

  std::filesystem::path destination_;
  File file_;
};

}  // namespace gspdb::storage
