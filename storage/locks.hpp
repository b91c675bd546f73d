// The locks by which threads and processes share a database. Each is one byte of the lock file, and
// ends with its process however that ends.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <string_view>

#include "storage/file.hpp"

namespace gspdb::storage {

inline constexpr const char* kLockFile = "gspdb.lock";

// Shared while the database is open, and exclusive to swap the store file.
inline constexpr unsigned kPresenceByte = 0;

// How long to wait for a lock, and what to do meanwhile. `poll` may throw to give up.
struct Patience {
  std::chrono::milliseconds timeout{0};
  std::function<void()> poll;
};

// Throws `busy`, and names the `holder`.
void take_exclusive(const File& file, unsigned byte, const Patience& patience,
                    std::string_view holder);

// Keeps a byte locked for a scope. Unlocking is explicit, because the file may stay open.
class HeldLock {
 public:
  HeldLock(const File& file, unsigned byte, LockKind afterwards = LockKind::none)
      : file_(file), byte_(byte), afterwards_(afterwards) {}
  HeldLock(const HeldLock&) = delete;
  HeldLock& operator=(const HeldLock&) = delete;
  ~HeldLock() { file_.relax_lock(byte_, afterwards_); }

 private:
  const File& file_;
  unsigned byte_;
  LockKind afterwards_;
};

// The right to write, which one holder among all threads and processes has. Any thread may drop it.
class WriterLock {
 public:
  // Throws `busy`.
  WriterLock(const std::filesystem::path& lock_file, const Patience& patience);

 private:
  friend class CommitLock;
  File file_;
  std::chrono::milliseconds timeout_;
  HeldLock held_;
};

// For a read that LMDB's lock file does not protect: that of a process without write permission, or
// of one whose pid is taken in another container. It keeps commits out.
class ReaderLock {
 public:
  explicit ReaderLock(const std::filesystem::path& lock_file);

 private:
  File file_;
  HeldLock held_;
};

// Waits for those reads, for as long as the writer would wait for another, and keeps new ones out.
class CommitLock {
 public:
  // Throws `busy`.
  explicit CommitLock(const WriterLock& writer, const std::function<void()>& poll = {});

 private:
  HeldLock gate_;
  HeldLock held_;
};

// The right to build the snapshot that is saved. It only spares work, since a snapshot is replaced
// atomically. A builder that nobody waits for gives way to one that somebody does.
class BuildLock {
 public:
  explicit BuildLock(const std::filesystem::path& lock_file);
  BuildLock(const BuildLock&) = delete;
  BuildLock& operator=(const BuildLock&) = delete;
  ~BuildLock();

  [[nodiscard]] bool try_take() const;
  // Asks the holder to give way, and waits. When patience runs out, it goes on without the lock.
  void insist(const Patience& patience) const;
  // Whether another builder insists.
  [[nodiscard]] bool is_wanted() const;

  // `lock_file` may be closed.
  static bool is_held(const File& lock_file);

 private:
  File file_;
};

// A process may have several copies of this library, such as the Python package's and that of the
// SQLite extension. Each then opens LMDB for itself. But LMDB's locks belong to the process, so one
// copy that closed LMDB's lock file would leave the other's reads unprotected. This lock lets a
// copy find out whether it may.
class CopyLock {
 public:
  // Waits while another copy is closing.
  explicit CopyLock(const std::filesystem::path& lock_file);

  // Fails if another copy has the database open. Otherwise it keeps them out until share().
  [[nodiscard]] bool try_to_be_alone() const noexcept;
  void share() const noexcept { file_.relax_lock(byte_, LockKind::shared); }

 private:
  File file_;
  unsigned byte_;
};

}  // namespace gspdb::storage
