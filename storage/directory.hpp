// A database directory, which processes and threads share, or the same files in memory.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "storage/file.hpp"
#include "storage/lmdb.hpp"
#include "storage/locks.hpp"
#include "storage/store_reader.hpp"
#include "storage/store_writer.hpp"

namespace gspdb::storage {

// Thread-safe. A process has one for each database, however its path is spelt, as LMDB requires.
class Directory {
 public:
  static std::shared_ptr<Directory> open(const std::filesystem::path& path);

  // Whether `path` holds a store, sound or not. Throws if it holds something else.
  static bool holds_store(const std::filesystem::path& path);

  // Makes a database, which appears whole or not at all. Throws already_exists.
  static void create(const std::filesystem::path& path, const StoreUpdate& content);
  // Puts `content` in place of a store that is too damaged to open.
  static void overwrite(const std::filesystem::path& path, const StoreUpdate& content,
                        const Patience& patience);

  explicit Directory(const std::filesystem::path& path);
  // For a `store` that is a File::in_memory().
  Directory(std::string name, File store);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool writable() const { return writable_; }
  [[nodiscard]] bool in_memory() const { return path_.empty(); }
  // Empty in memory, where each handle keeps its snapshot as it was built.
  [[nodiscard]] const std::filesystem::path& snapshot_path() const { return snapshot_path_; }
  [[nodiscard]] std::uint64_t store_bytes() const;
  // Whether its files were deleted, so that what is now at `path` is another database.
  [[nodiscard]] bool is_superseded_in(const std::filesystem::path& path);

  // False while another copy of the library in this process has it open. See CopyLock.
  [[nodiscard]] bool may_close() const { return !copies_ || copies_->try_to_be_alone(); }

  void read(const std::function<void(const StoreReader&)>& body);

  void require_writable() const;
  // Throws read_only or busy.
  [[nodiscard]] std::unique_ptr<WriterLock> lock_for_writing(const Patience& patience);
  // One atomic, durable transaction.
  void write(const WriterLock& lock, std::span<const StoreUpdate> updates);

  // Not yet taken.
  [[nodiscard]] BuildLock build_lock() const { return BuildLock(lock_path_); }
  // Whether any thread or process holds that.
  [[nodiscard]] bool is_building_snapshot() const { return BuildLock::is_held(presence_); }

  // Writes an update that replaces every table. If no other process has the database open it goes
  // into a new file, which gives the old one's space back, and the result is true.
  bool replace(const WriterLock& lock, const StoreUpdate& update);

  // Makes a new database at `destination` with the same content, or else with `content`, and
  // returns its version. `add_snapshot` is given the path at which it may write one.
  std::uint64_t copy_to(const std::filesystem::path& destination,
                        const std::optional<StoreUpdate>& content,
                        const std::function<void(const std::filesystem::path&)>& add_snapshot);

  // Removes what killed processes have left half-written.
  void clear_abandoned_files() const;

  static std::filesystem::path snapshot_in(const std::filesystem::path& directory);

 private:
  Environment& stand_in() GSPDB_EXCLUDES(mutex_);
  bool prepare_for_writing();
  std::uint64_t copy_store(const std::filesystem::path& file);

  std::string name_;
  File store_in_memory_;
  File lock_in_memory_;
  std::filesystem::path path_;
  std::filesystem::path store_path_;
  std::filesystem::path lock_path_;
  std::filesystem::path snapshot_path_;
  std::optional<CopyLock> copies_;
  bool writable_ = false;
  std::atomic<bool> name_is_durable_ = false;
  File presence_;
  std::uint64_t lmdb_lock_inode_ = 0;
  std::optional<Environment> environment_;  // After presence_, so that it closes first.
  Mutex mutex_;
  // For reads without LMDB's lock file, while a process in another container has our pid there.
  std::optional<Environment> stand_in_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb::storage
