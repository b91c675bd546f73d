// Keeping the store file open: its locks, the size of its map, and its replacement by another.
#include <fcntl.h>
#include <lmdb.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include <cassert>
#include <cerrno>
#include <climits>
#include <utility>

#include <fmt/format.h>

#include "storage/failure.hpp"
#include "storage/file.hpp"
#include "storage/lmdb.hpp"
#include "storage/page_check.hpp"

namespace gspdb::storage {
namespace {

constexpr unsigned kNoTable = UINT_MAX;
constexpr std::size_t kMebibyte = std::size_t{1} << 20;

// From this version on, LMDB has another page header, and cannot read the files of 0.9.
constexpr int kFirstOtherLmdb = MDB_VERINT(0, 9, 90);
static_assert(MDB_VERSION_FULL < kFirstOtherLmdb,
              "gspdb needs LMDB 0.9.x, below 0.9.90: later ones write another file format");

// LMDB calls a write that was cut short an input/output error or, in a new file, a full disk.
int true_cause(int status, const std::filesystem::path& file) {
  if (status != EIO && status != ENOSPC) return status;
  rlimit limit{};
  const std::optional<FileState> state = FileState::of(file);
  if (state && getrlimit(RLIMIT_FSIZE, &limit) == 0 && state->size >= limit.rlim_cur) return EFBIG;
  struct statvfs disk {};
  const bool is_full = statvfs(file.c_str(), &disk) == 0 && disk.f_blocks != 0 &&
                       disk.f_bavail * disk.f_frsize < kMebibyte;
  return is_full ? ENOSPC : status;
}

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

Environment::Environment(std::filesystem::path file, Access access, std::string name,
                         const CopyLock* copies)
    : file_(std::move(file)), access_(access), name_(std::move(name)), copies_(copies) {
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

// Beside another copy of the library, the handle is left open. That happens only when the map has
// to grow, since the Directory itself then stays open.
void Environment::abandon() {
  MDB_env* handle = std::exchange(handle_, nullptr);
  if (copies_ != nullptr && !copies_->try_to_be_alone()) return;
  mdb_env_close(handle);
  lock_file_ = {};
  if (copies_ != nullptr) copies_->share();
}

// LMDB resets its lock file unless another process has a lock on the first byte. Another copy of
// the library in this process would not see LMDB's own lock there, but it does see this one.
void Environment::mark_in_use() {
  if (lock_file_) return;
  lock_file_ = File::open_unshared(file_.parent_path() / kLmdbLockFile, O_RDONLY);
  lock_file_.wait_for_lock(0, LockKind::shared);
}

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
  const std::filesystem::path path = (flags & MDB_NOSUBDIR) != 0 ? file_ : file_.parent_path();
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
    if (access_ == Access::shared) {
      mark_in_use();
      clear_up_after_the_dead();
    }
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
  if (Transaction(*this, Transaction::Kind::glance).last_commit() >= info.me_last_txnid) return;
  const Transaction abandoned(*this, Transaction::Kind::write);
}

void Environment::open_tables() {
  const bool creates = access_ == Access::create;
  Transaction transaction(*this, creates ? Transaction::Kind::write : Transaction::Kind::glance);
  // All pages of a table that has hundreds of millions of edges, or some thousands of versions.
  constexpr std::size_t kPagesCheckedOnOpening = 128;
  if (!creates) transaction.check_pages(kPagesCheckedOnOpening);
  for (const Table table : kTables) {
    const int status =
        mdb_dbi_open(transaction.handle_, table_name(table), creates ? MDB_CREATE : 0,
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
  if (handle == kNoTable) fail_damaged(fmt::format("the table '{}' is missing", table_name(table)));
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

bool Environment::has_room(std::size_t room) const {
  return handle_ != nullptr && (room == 0 || used_bytes() + room <= mapped_bytes());
}

void Environment::run_with_retries(std::size_t room, const std::function<void()>& attempt) {
  const bool excludes_reads = access_ == Access::in_memory && room != 0;
  for (;;) {
    try {
      if (excludes_reads) {
        const Lock lock(mutex_);
        if (has_room(room)) return attempt();
      } else if (const SharedLock lock(mutex_); has_room(room)) {
        return attempt();
      }
    } catch (const NeedsRemap& reason) {
      if (reason.full) room = 2 * room + 32 * kMebibyte;
    }
    remap(room);
  }
}

// A signal handler may run inside a hook, and so inside a read. Locking again could deadlock.
bool Environment::read(const std::function<void(const Transaction&)>& body) try {
  if (const Transaction* outer = ReadInProgress::of(*this)) return body(*outer), true;
  run_with_retries(0, [&] {
    check_place(false);
    const Transaction transaction(*this, Transaction::Kind::read);
    const ReadInProgress mark(*this, transaction);
    body(transaction);
  });
  return true;
} catch (const Transaction::PidTaken&) {
  return false;
}

void Environment::write(std::size_t expected_bytes, const std::function<void(Transaction&)>& body) {
  run_with_retries(expected_bytes + expected_bytes / 4 + 1, [&] {
    // The pages that a killed reader held could otherwise never be reused.
    if (access_ == Access::shared) mdb_reader_check(handle(), nullptr);
    Transaction transaction(*this, Transaction::Kind::write);
    body(transaction);
    transaction.commit();
    check_place(true);
  });
}

void Environment::recover() {
  if (access_ == Access::in_memory) return;  // No other process writes it.
  run_with_retries(0, [&] {
    const Transaction abandoned(*this, Transaction::Kind::write);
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
      fail_system(action, name_, action == "read" ? status : true_cause(status, file_));
  }
}

}  // namespace gspdb::storage
