#include "storage/lmdb.hpp"

#include <endian.h>
#include <fcntl.h>
#include <lmdb.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cassert>
#include <cerrno>
#include <chrono>
#include <climits>
#include <cstring>
#include <memory>
#include <thread>

#include <fmt/format.h>

#include "storage/failure.hpp"
#include "storage/file.hpp"
#include "storage/hash.hpp"
#include "storage/page_check.hpp"

namespace gspdb::storage {
namespace {

constexpr std::array<const char*, kTables.size()> kTableNames{"meta", "versions", "nodes", "edges",
                                                              "log"};
constexpr unsigned kNoTable = UINT_MAX;
constexpr std::size_t kKeyBytes = 12;
constexpr std::size_t kChecksumBytes = 8;
constexpr std::size_t kMebibyte = std::size_t{1} << 20;

// From this version on, LMDB has another page header, and cannot read the files of 0.9.
constexpr int kFirstOtherLmdb = MDB_VERINT(0, 9, 90);
static_assert(MDB_VERSION_FULL < kFirstOtherLmdb,
              "gspdb needs LMDB 0.9.x, below 0.9.90: later ones write another file format");

// The library that was loaded need not be the one whose header was compiled.
void require_known_lmdb() {
  int major = 0;
  int minor = 0;
  int patch = 0;
  mdb_version(&major, &minor, &patch);
  if ((MDB_VERINT(major, minor, patch)) < kFirstOtherLmdb) return;
  throw Failure(Cause::io, fmt::format("the installed LMDB {}.{}.{} writes another file format; "
                                       "gspdb needs LMDB 0.9.x, below 0.9.90",
                                       major, minor, patch));
}

// Thrown to end a transaction that can succeed once the file is mapped anew.
struct NeedsRemap {
  bool full;
};

const char* name_of(Table table) { return kTableNames[static_cast<unsigned>(table)]; }

class StoredKey {
 public:
  explicit StoredKey(Key key) {
    const std::uint64_t number = htobe64(key.number);
    const std::uint32_t part = htobe32(key.part);
    std::memcpy(bytes_.data(), &number, sizeof number);
    std::memcpy(bytes_.data() + sizeof number, &part, sizeof part);
  }
  static Key decode(const MDB_val& stored) {
    Key key;
    std::memcpy(&key.number, stored.mv_data, sizeof key.number);
    std::memcpy(&key.part, static_cast<char*>(stored.mv_data) + sizeof key.number, sizeof key.part);
    return {be64toh(key.number), be32toh(key.part)};
  }
  MDB_val value() { return {bytes_.size(), bytes_.data()}; }

 private:
  std::array<char, kKeyBytes> bytes_{};
};

// Seeded with the record's place, so that a good value under the wrong key fails too.
std::uint64_t checksum(Table table, Key key, Bytes value) {
  const std::array<std::uint64_t, 3> place{static_cast<unsigned>(table), key.number, key.part};
  return hash_bytes(value.data(), value.size(), hash_bytes(place.data(), sizeof place));
}

Bytes bytes_of(const MDB_val& value) {
  return {static_cast<const std::byte*>(value.mv_data), value.mv_size};
}

class WholeFileLock {
 public:
  WholeFileLock(const File& file, bool wanted) : file_(file) {
    while (wanted && error_ == 0 && flock(file.descriptor(), LOCK_EX) != 0) {
      if (errno != EINTR) error_ = errno;
    }
  }
  WholeFileLock(const WholeFileLock&) = delete;
  WholeFileLock& operator=(const WholeFileLock&) = delete;
  ~WholeFileLock() { flock(file_.descriptor(), LOCK_UN); }

  void require_held() const {
    if (error_ != 0) fail_system("lock", file_.path().native(), error_);
  }

 private:
  const File& file_;
  int error_ = 0;
};

// Marks, for a scope, that this thread is reading.
class ReadInProgress {
 public:
  ReadInProgress(const Environment& environment, const Transaction& transaction)
      : environment_(environment),
        transaction_(transaction),
        outer_(std::exchange(innermost, this)) {}
  ReadInProgress(const ReadInProgress&) = delete;
  ReadInProgress& operator=(const ReadInProgress&) = delete;
  ~ReadInProgress() { innermost = outer_; }

  static const Transaction* of(const Environment& environment) {
    const ReadInProgress* read = innermost;
    while (read != nullptr && &read->environment_ != &environment) read = read->outer_;
    return read == nullptr ? nullptr : &read->transaction_;
  }

 private:
  static inline thread_local const ReadInProgress* innermost = nullptr;

  const Environment& environment_;
  const Transaction& transaction_;
  const ReadInProgress* outer_;
};

// LMDB would abort the process on a page that makes no sense.
void throw_on_assertion(MDB_env* handle, const char* /*message*/) {
  const auto& name = *static_cast<const std::string*>(mdb_env_get_userctx(handle));
  throw Failure(Cause::damaged, name + " is damaged: a page of the store is inconsistent");
}

}  // namespace

Transaction::Transaction(const Environment& environment, bool writes)
    : environment_(environment), keeps_writers_out_(writes) {
  const auto begin = [&] {
    return mdb_txn_begin(environment.handle(), nullptr, keeps_writers_out_ ? 0 : MDB_RDONLY,
                         &handle_);
  };
  int status = 0;
  while ((status = begin()) == MDB_READERS_FULL) {
    // Reads are short, so a slot is soon free unless a killed process holds it.
    mdb_reader_check(environment.handle(), nullptr);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  // LMDB knows its readers by their pids, and a process in another container has claimed ours.
  // A write transaction needs no such claim, and sees the same data.
  if (!writes && (status == EAGAIN || status == EACCES)) {
    keeps_writers_out_ = true;
    status = begin();
  }
  environment.check(status, "lock");
}

std::uint64_t Transaction::last_commit() const {
  return mdb_txn_id(handle_) - (keeps_writers_out_ ? 1 : 0);
}

Transaction::~Transaction() { mdb_txn_abort(handle_); }

void Transaction::fail_damaged(std::string_view cause) const { environment_.fail_damaged(cause); }

void Transaction::check_pages(std::size_t most_pages) const {
  const std::string flaw = flaw_in_trees(environment_.descriptor(), last_commit(), most_pages);
  if (!flaw.empty()) fail_damaged(flaw);
}

Bytes Transaction::verified(Table table, Key key, Bytes stored) const {
  std::uint64_t expected = 0;
  if (stored.size() >= kChecksumBytes && stored.size() <= environment_.mapped_bytes()) {
    std::memcpy(&expected, stored.data(), kChecksumBytes);
    const Bytes value = stored.subspan(kChecksumBytes);
    if (checksum(table, key, value) == expected) return value;
  }
  fail_damaged(
      fmt::format("record {} of table '{}' fails its checksum", key.number, name_of(table)));
}

std::optional<Bytes> Transaction::get(Table table, Key key) const {
  StoredKey stored(key);
  MDB_val wanted = stored.value();
  MDB_val value{};
  const int status = mdb_get(handle_, environment_.table_handle(table), &wanted, &value);
  if (status == MDB_NOTFOUND) return std::nullopt;
  environment_.check(status, "read");
  return verified(table, key, bytes_of(value));
}

void Transaction::scan(Table table, Key start, const std::function<bool(Key, Bytes)>& visit) const {
  MDB_cursor* cursor = nullptr;
  environment_.check(mdb_cursor_open(handle_, environment_.table_handle(table), &cursor), "read");
  const std::unique_ptr<MDB_cursor, void (*)(MDB_cursor*)> closer(cursor, mdb_cursor_close);

  StoredKey stored(start);
  MDB_val key = stored.value();
  MDB_val value{};
  int status = mdb_cursor_get(cursor, &key, &value, MDB_SET_RANGE);
  if (status == MDB_NOTFOUND) {
    status = mdb_cursor_get(cursor, &key, &value, MDB_LAST);
  } else if (status == 0 && std::memcmp(key.mv_data, stored.value().mv_data, kKeyBytes) != 0) {
    status = mdb_cursor_get(cursor, &key, &value, MDB_PREV);
    if (status == MDB_NOTFOUND) status = mdb_cursor_get(cursor, &key, &value, MDB_FIRST);
  }
  for (; status != MDB_NOTFOUND; status = mdb_cursor_get(cursor, &key, &value, MDB_NEXT)) {
    environment_.check(status, "read");
    if (key.mv_size != kKeyBytes) fail_damaged("a key of the store has the wrong length");
    const Key found = StoredKey::decode(key);
    if (!visit(found, verified(table, found, bytes_of(value)))) return;
  }
}

void Transaction::put(Table table, Key key, Bytes value) { store(table, key, value, 0); }

void Transaction::append(Table table, Key key, Bytes value) {
  store(table, key, value, MDB_APPEND);
}

void Transaction::store(Table table, Key key, Bytes value, unsigned flags) {
  StoredKey stored(key);
  MDB_val place = stored.value();
  MDB_val room{kChecksumBytes + value.size(), nullptr};
  environment_.check(
      mdb_put(handle_, environment_.table_handle(table), &place, &room, flags | MDB_RESERVE),
      "write");
  const std::uint64_t sum = checksum(table, key, value);
  std::memcpy(room.mv_data, &sum, kChecksumBytes);
  std::memcpy(static_cast<char*>(room.mv_data) + kChecksumBytes, value.data(), value.size());
  bytes_written_ += room.mv_size + kKeyBytes;
}

void Transaction::clear(Table table) {
  environment_.check(mdb_drop(handle_, environment_.table_handle(table), 0), "write");
}

// LMDB does not write a page that it allocates and frees in one transaction, so a sound file could
// end before its last page and be taken for a truncated one. Lengthening the file before the commit
// rules that out at every moment; afterwards it is cut to its exact length.
void Transaction::commit() {
  const int file = environment_.descriptor();
  const std::size_t ample = environment_.used_bytes() + 3 * bytes_written_ + kMebibyte;
  struct stat status {};
  fstat(file, &status);
  // Should this fail, either the commit fails too and says why, or the file is nearly at its limit.
  [[maybe_unused]] int failed =
      ftruncate(file, std::max(status.st_size, static_cast<off_t>(ample)));
  const int outcome = mdb_txn_commit(std::exchange(handle_, nullptr));
  if (outcome == 0) failed = ftruncate(file, static_cast<off_t>(environment_.used_bytes()));
  environment_.check(outcome, "write");
}

Environment::Environment(std::filesystem::path file, Access access, std::string name)
    : file_(std::move(file)), access_(access), name_(std::move(name)) {
  require_known_lmdb();
  while (handle_ == nullptr) open(0);
}

Environment::~Environment() { close(); }

// LMDB 0.9.26 to 0.9.31 destroy their shared mutexes on the last close, though another process may
// be opening the store just then. So closing takes its turn, as opening does.
void Environment::close() {
  if (handle_ == nullptr) return;
  const File store = File::try_open(file_, O_RDONLY);
  const WholeFileLock turn(store, store && access_ == Access::shared);
  abandon();
}

void Environment::abandon() { mdb_env_close(std::exchange(handle_, nullptr)); }

// The map is only a little larger than the file, so that it fits under an address space limit.
void Environment::open(std::size_t room) {
  const std::uint64_t length = FileState::of(file_).value_or(FileState{}).size;
  // LMDB would quietly make a new database of an empty file.
  if (length == 0 && access_ != Access::create) fail_damaged("the store file is empty or missing");
  const File store = File::open(file_, O_RDONLY);
  // The first to open the store resets LMDB's lock file, and only later fills it in. If it died in
  // between, a process that had been waiting would go on with transaction number 0. So open in
  // turn.
  const WholeFileLock turn(store, access_ == Access::shared);
  turn.require_held();
  if (access_ != Access::create) {
    if (has_later_lmdb_format(store.descriptor())) {
      throw Failure(Cause::newer_format, name_ +
                                             " has the file format of LMDB 1.0, which gspdb does "
                                             "not read; load it again from its source");
    }
    const std::string flaw = flaw_in_headers(store.descriptor());
    if (!flaw.empty()) fail_damaged(flaw);
  }
  const unsigned flags = access_ == Access::shared      ? 0
                         : access_ == Access::read_only ? MDB_RDONLY | MDB_NOLOCK
                                                        : MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOSYNC;
  const std::filesystem::path path = access_ == Access::create ? file_ : file_.parent_path();
  const std::size_t map_size = ((length + length / 4 + room) / kMebibyte + 16) * kMebibyte;
  try {
    check(mdb_env_create(&handle_), "open");
    mdb_env_set_userctx(handle_, &name_);
    mdb_env_set_assert(handle_, throw_on_assertion);
    mdb_env_set_maxdbs(handle_, kTables.size());
    mdb_env_set_mapsize(handle_, map_size);
    const int status = mdb_env_open(handle_, path.c_str(), flags | MDB_NOTLS, 0666);
    // The store's own header has passed, so these concern the lock file.
    if (status == MDB_INVALID || status == MDB_VERSION_MISMATCH) {
      throw Failure(Cause::io, name_ +
                                   ": its lock file is in use by another version of LMDB, or was "
                                   "overwritten; close it in every process");
    }
    check(status, "open");
    // Only now, since an overlay file system may give a file that is to be written another inode.
    fstat(descriptor(), &opened_.emplace());
    if (access_ == Access::shared) clear_up_after_the_dead();
    open_tables();
  } catch (const NeedsRemap&) {
    abandon();  // Another process has just made the file much larger; the caller tries again.
  } catch (...) {
    abandon();
    throw;
  }
}

// Frees killed readers' slots, and reveals a killed writer's last commit: see recover().
void Environment::clear_up_after_the_dead() const {
  mdb_reader_check(handle_, nullptr);
  MDB_envinfo info{};
  mdb_env_info(handle_, &info);
  if (Transaction(*this, false).last_commit() >= info.me_last_txnid) return;
  const Transaction abandoned(*this, true);
}

void Environment::open_tables() {
  const bool creates = access_ == Access::create;
  Transaction transaction(*this, creates);
  // All pages of a table that has hundreds of millions of edges, or some thousands of versions.
  constexpr std::size_t kPagesCheckedOnOpening = 128;
  if (!creates) transaction.check_pages(kPagesCheckedOnOpening);
  for (const Table table : kTables) {
    const int status = mdb_dbi_open(transaction.handle_, name_of(table), creates ? MDB_CREATE : 0,
                                    &tables_[static_cast<unsigned>(table)]);
    if (status == MDB_NOTFOUND && table == Table::meta) {
      throw Failure(Cause::not_a_database,
                    name_ + " is not a gspdb database: its LMDB file has no table 'meta'");
    }
    // A later format may have other tables; its header, which is read next, says so.
    if (status == MDB_NOTFOUND) tables_[static_cast<unsigned>(table)] = kNoTable;
    if (status != MDB_NOTFOUND) check(status, "open");
  }
  check(mdb_txn_commit(std::exchange(transaction.handle_, nullptr)), "open");
}

MDB_env* Environment::handle() const {
  mutex_.assume_held();
  assert(handle_ != nullptr);
  return handle_;
}

unsigned Environment::table_handle(Table table) const {
  mutex_.assume_held();
  const unsigned handle = tables_[static_cast<unsigned>(table)];
  if (handle == kNoTable) fail_damaged(fmt::format("the table '{}' is missing", name_of(table)));
  return handle;
}

int Environment::descriptor() const {
  int file = -1;
  mdb_env_get_fd(handle(), &file);
  return file;
}

std::size_t Environment::used_bytes() const {
  MDB_envinfo info{};
  MDB_stat pages{};
  mdb_env_info(handle(), &info);
  mdb_env_stat(handle(), &pages);
  return (info.me_last_pgno + 1) * pages.ms_psize;
}

std::size_t Environment::mapped_bytes() const {
  MDB_envinfo info{};
  mdb_env_info(handle(), &info);
  return info.me_mapsize;
}

// Reopening serves where mdb_env_set_mapsize() would not: when it fails it leaves no map behind,
// and it does not clear the state that a failed write of the header leaves.
void Environment::remap(std::size_t room) {
  const Lock lock(mutex_);
  check_place(true);
  close();
  open(room);
}

Environment::Place Environment::place() const {
  struct stat now {};
  if (!opened_) return Place::ours;
  if (stat(file_.c_str(), &now) != 0) {
    return errno == ENOENT || errno == ENOTDIR ? Place::empty : Place::ours;
  }
  return now.st_ino == opened_->st_ino && now.st_dev == opened_->st_dev ? Place::ours
                                                                        : Place::taken;
}

void Environment::check_place(bool writes) const {
  mutex_.assume_held();
  const Place now = place();
  if (now == Place::ours || (now == Place::empty && !writes)) return;
  throw Failure(
      Cause::unusable,
      name_ + " was deleted, moved or made anew after it was opened; close it and open it again");
}

void Environment::run_with_retries(std::size_t room, const std::function<void()>& attempt) {
  for (;;) {
    try {
      const SharedLock lock(mutex_);
      if (handle_ != nullptr && (room == 0 || used_bytes() + room <= mapped_bytes())) {
        return attempt();
      }
    } catch (const NeedsRemap& reason) {
      if (reason.full) room = 2 * room + 32 * kMebibyte;
    }
    remap(room);
  }
}

// A signal handler may run inside a hook, and so inside a read. Locking again could deadlock.
void Environment::read(const std::function<void(const Transaction&)>& body) {
  if (const Transaction* outer = ReadInProgress::of(*this)) return body(*outer);
  run_with_retries(0, [&] {
    check_place(false);
    const Transaction transaction(*this, false);
    const ReadInProgress mark(*this, transaction);
    body(transaction);
  });
}

void Environment::write(std::size_t expected_bytes, const std::function<void(Transaction&)>& body) {
  run_with_retries(expected_bytes + expected_bytes / 4, [&] {
    // The pages that a killed reader held could otherwise never be reused.
    if (access_ == Access::shared) mdb_reader_check(handle(), nullptr);
    Transaction transaction(*this, true);
    body(transaction);
    transaction.commit();
    check_place(true);
  });
}

void Environment::recover() {
  run_with_retries(0, [&] {
    const Transaction abandoned(*this, true);
    MDB_envinfo info{};
    mdb_env_info(handle(), &info);
    if (abandoned.last_commit() == info.me_last_txnid) return;
    throw Failure(Cause::io,
                  name_ + ": LMDB's lock file is out of step; close it in every process");
  });
}

void Environment::require_in_place() {
  if (ReadInProgress::of(*this) != nullptr) {
    throw Failure(Cause::busy, name_ + " cannot be changed from inside a call that is reading it");
  }
  const SharedLock lock(mutex_);
  check_place(true);
}

bool Environment::is_out_of_place() {
  const SharedLock lock(mutex_);
  return place() != Place::ours;
}

void Environment::follow_replacement() {
  if (ReadInProgress::of(*this) != nullptr) return;
  if (const SharedLock lock(mutex_); place() != Place::taken) return;
  const Lock lock(mutex_);
  close();
  opened_.reset();
  open(0);
}

void Environment::while_closed(const std::function<void()>& swap_file) {
  const Lock lock(mutex_);
  check_place(true);  // Or the swap would overwrite another database.
  close();
  opened_.reset();
  swap_file();  // If it throws, the next transaction opens whichever file is there.
  open(0);
}

void Environment::fail_damaged(std::string_view cause) const {
  throw Failure(Cause::damaged, fmt::format("{} is damaged: {}", name_, cause));
}

void Environment::check(int status, std::string_view action) const {
  switch (status) {
    case MDB_SUCCESS:
      return;
    case MDB_MAP_FULL:
    case MDB_MAP_RESIZED:
    case MDB_PANIC:
      throw NeedsRemap{status == MDB_MAP_FULL};
    case MDB_DBS_FULL:
    case MDB_TLS_FULL:
    case MDB_TXN_FULL:
    case MDB_BAD_RSLOT:
      throw Failure(Cause::io,
                    fmt::format("cannot {} {}: {}", action, name_, mdb_strerror(status)));
    default:
      // LMDB's other codes of its own are negative, and all mean that a page makes no sense.
      if (status < 0) fail_damaged(mdb_strerror(status));
      fail_system(action, name_, status);
  }
}

}  // namespace gspdb::storage
