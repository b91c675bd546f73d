// LMDB with its pitfalls handled: the map grows by itself, a truncated file is an error rather than
// a signal, and every value carries a checksum.
#pragma once

#include <sys/stat.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "storage/locks.hpp"
#include "storage/mutex.hpp"

struct MDB_env;
struct MDB_txn;

namespace gspdb::storage {

enum class Table : unsigned { meta, versions, nodes, edges, log };
inline constexpr std::array kTables{Table::meta, Table::versions, Table::nodes, Table::edges,
                                    Table::log};

constexpr const char* table_name(Table table) {
  constexpr std::array<const char*, kTables.size()> kNames{"meta", "versions", "nodes", "edges",
                                                           "log"};
  return kNames[static_cast<unsigned>(table)];
}

inline constexpr const char* kLmdbLockFile = "lock.mdb";

// Stored big-endian, so that LMDB's byte order is numeric order.
struct Key {
  std::uint64_t number = 0;
  std::uint32_t part = 0;
};

using Bytes = std::span<const std::byte>;

class Environment;

// Values that it hands out have passed their checksum, and are valid until the next write.
class Transaction {
 public:
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction();

  [[nodiscard]] std::optional<Bytes> get(Table table, Key key) const;
  // Visits records in order while `visit` returns true, from the last one at or before `start`.
  void scan(Table table, Key start, const std::function<bool(Key, Bytes)>& visit) const;

  // Says that a value will not be read again soon, so that it need not count as this process's
  // memory.
  void release(Bytes value) const;

  void put(Table table, Key key, Bytes value);
  // The key must follow all others, which lets LMDB fill its pages.
  void append(Table table, Key key, Bytes value);
  void clear(Table table);

  // Throws `damaged` if one of the first `most_pages` of any table would make LMDB crash.
  void check_pages(std::size_t most_pages = SIZE_MAX) const;
  [[noreturn]] void fail_damaged(std::string_view cause) const;

 private:
  friend class Environment;
  // LMDB knows its readers by their pids, and a process in another container may have claimed
  // ours. A read then throws PidTaken. A glance, which is over at once, keeps writers out instead.
  enum class Kind { read, glance, write };
  struct PidTaken {};

  Transaction(const Environment& environment, Kind kind);
  [[nodiscard]] std::uint64_t last_commit() const;
  void store(Table table, Key key, Bytes value, unsigned flags);
  [[nodiscard]] Bytes verified(Table table, Key key, Bytes stored) const;
  void commit();

  const Environment& environment_;
  bool keeps_writers_out_;  // It is a write transaction to LMDB, even if it only reads.
  MDB_txn* handle_ = nullptr;
  std::size_t bytes_written_ = 0;
};

// One open store file. Thread-safe. For each file, a process may have only one with Access::shared:
// see Directory.
class Environment {
 public:
  enum class Access {
    shared,     // Reads and writes, with LMDB's lock file.
    read_only,  // With no lock file: the caller keeps writers out during each read.
    create,     // A new, empty file that nobody else knows. The caller syncs it.
    in_memory,  // Likewise unknown, but filled. With no lock file, a write waits for all reads.
  };

  // `name` is what errors call the database. With `copies`, it never closes under another copy.
  Environment(std::filesystem::path file, Access access, std::string name,
              const CopyLock* copies = nullptr);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment();

  // Throws `unusable` if the file was deleted, or another has taken its name. Nobody would see a
  // commit then, so write() checks this too. read() goes on with a file that was merely deleted.
  void require_in_place();
  [[nodiscard]] bool is_out_of_place();

  // A read inside `body` shares its transaction. With Access::shared, this returns false instead
  // if a process in another container has claimed our pid.
  bool read(const std::function<void(const Transaction&)>& body);
  // Commits durably. `body` runs again whenever the map had to grow; `expected_bytes` avoids that.
  void write(std::size_t expected_bytes, const std::function<void(Transaction&)>& body);

  // A writer killed just after its commit leaves that commit hidden from readers until the next
  // write begins. A writer calls this before it reads the version that it will follow.
  void recover();
  // Opens the file again if another has taken its name.
  void follow_replacement();

  // Calls `swap_file` with the file closed and no transaction running.
  void while_closed(const std::function<void()>& swap_file);

 private:
  friend class Transaction;

  void open(std::size_t room) GSPDB_REQUIRES(mutex_);
  void clear_up_after_the_dead() const GSPDB_REQUIRES(mutex_);
  void open_tables() GSPDB_REQUIRES(mutex_);
  void mark_in_use() GSPDB_REQUIRES(mutex_);
  void close() GSPDB_REQUIRES(mutex_);
  void abandon() GSPDB_REQUIRES(mutex_);
  enum class Place { ours, empty, taken };  // What now stands under the file's name.
  [[nodiscard]] Place place() const GSPDB_REQUIRES_SHARED(mutex_);
  void check_place(bool writes) const;
  void remap(std::size_t room) GSPDB_EXCLUDES(mutex_);
  [[nodiscard]] bool has_room(std::size_t room) const GSPDB_REQUIRES_SHARED(mutex_);
  // Calls `attempt` with mutex_ held. Only a write, which has `room`, may need it exclusively.
  void run_with_retries(std::size_t room, const std::function<void()>& attempt)
      GSPDB_EXCLUDES(mutex_);
  // These two are for a Transaction or an attempt, which exist only while mutex_ is held.
  [[nodiscard]] MDB_env* handle() const;
  [[nodiscard]] unsigned table_handle(Table table) const;
  void check(int status, std::string_view action) const;
  [[nodiscard]] int descriptor() const;
  [[nodiscard]] std::size_t used_bytes() const;
  [[nodiscard]] std::size_t mapped_bytes() const;
  [[noreturn]] void fail_damaged(std::string_view cause) const;

  std::filesystem::path file_;
  Access access_;
  std::string name_;
  const CopyLock* copies_;
  SharedMutex mutex_;  // Shared by transactions; exclusive to remap or reopen.
  std::optional<struct stat> opened_ GSPDB_GUARDED_BY(mutex_);  // Nothing if any file will do.
  MDB_env* handle_ GSPDB_GUARDED_BY(mutex_) = nullptr;
  File lock_file_ GSPDB_GUARDED_BY(mutex_);  // See mark_in_use().
  std::array<unsigned, kTables.size()> tables_ GSPDB_GUARDED_BY(mutex_){};
};

}  // namespace gspdb::storage
