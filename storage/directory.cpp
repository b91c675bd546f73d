#include "storage/directory.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <tuple>

#include <fmt/format.h>

#include "storage/failure.hpp"
#include "storage/memory_names.hpp"
#include "storage/mutex.hpp"

namespace gspdb::storage {
namespace {

namespace fs = std::filesystem;

constexpr const char* kStoreFile = "data.mdb";
constexpr const char* kSnapshotFile = "snapshot.capnp";

bool may_write(const fs::path& path) {
  return faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) == 0 || errno == ENOENT;
}

// LMDB writes its lock file through a mapping, which raises SIGBUS on a full disk unless the blocks
// are there. No environment of this process may be open: closing the file would drop its locks.
bool prepare_lock_files(const fs::path& directory) {
  constexpr off_t kLmdbLockBytes = 8192;
  const File lmdb_lock = File::try_open(directory / kLmdbLockFile, O_RDWR | O_CREAT);
  return lmdb_lock && File::try_open(directory / kLockFile, O_RDWR | O_CREAT) &&
         (lmdb_lock.status().st_blocks * 512 >= kLmdbLockBytes ||
          posix_fallocate(lmdb_lock.descriptor(), 0, kLmdbLockBytes) == 0);
}

fs::path absolute_path(const fs::path& path) {
  const fs::path whole = fs::weakly_canonical(fs::absolute(path));
  return whole.has_filename() ? whole : whole.parent_path();
}

// What an interrupted create() leaves in a directory that was empty does not count.
bool is_vacant(const fs::path& path) {
  if (!fs::exists(path)) return true;
  return fs::is_directory(path) &&
         std::ranges::all_of(fs::directory_iterator(path), [](const fs::directory_entry& entry) {
           const std::string name = entry.path().filename();
           return name == "lost+found" || Staged::is_temporary_name(name);
         });
}

void write_store(const fs::path& file, const std::string& name, const StoreUpdate& content) {
  Environment(file, Environment::Access::create, name)
      .write(content.bytes(), [&](Transaction& transaction) { content.apply(transaction); });
}

// Calls `fill` with the store file of a new database, and makes that database appear.
void create_database(const fs::path& path, const std::function<void(const fs::path&)>& fill) {
  if (is_in_memory(path)) {
    File store = File::in_memory();
    fill(store.path());
    return add_in_memory(path, std::make_shared<Directory>(path, std::move(store)));
  }
  const fs::path destination = absolute_path(path);
  if (!is_vacant(destination)) {
    throw Failure(Cause::already_exists, path.string() + " already exists");
  }
  if (fs::exists(destination)) {
    // An empty directory may be a mount point or someone's working directory, so it is kept.
    Staged store(destination / kStoreFile, Staged::Kind::file);
    fill(store.path());
    return store.publish(Staged::Replace::nothing);
  }
  Staged directory(destination, Staged::Kind::directory);
  const File store = File::open(directory.path() / kStoreFile, O_RDWR | O_CREAT);
  fill(store.path());
  store.sync();
  prepare_lock_files(directory.path());
  directory.publish(Staged::Replace::nothing);
}

// The open directories of this process. A child of fork() has another pid, so it starts afresh.
class Registry {
 public:
  static Registry& instance() {
    static Registry& registry = *new Registry;  // Never destroyed: handles may outlive main().
    return registry;
  }

  std::shared_ptr<Directory> open(const fs::path& path) {
    File handle = File::open(path, O_PATH | O_DIRECTORY);
    const struct stat status = handle.status();
    const Entries::iterator entry =
        acquire({getpid(), status.st_dev, status.st_ino}, std::move(handle), path);
    // The lock is released first, since the deleter runs at once if this allocation fails.
    return {entry->second.directory.get(), [this, entry](Directory*) { release(entry); }};
  }

 private:
  using Identity = std::tuple<pid_t, dev_t, ino_t>;
  struct Entry {
    File handle;  // Keeps the inode number from being reused.
    std::unique_ptr<Directory> directory;
    unsigned users = 0;
  };
  // A directory that was emptied and filled again has an entry for each database, the newest last.
  using Entries = std::multimap<Identity, Entry>;

  Registry() {
    File::prepare_for_fork();
    pthread_atfork(before_fork, after_fork, after_fork);
  }
  // The lock passes from one call to the other, which the analysis cannot follow.
  static void before_fork() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex_.lock(); }
  static void after_fork() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex_.unlock(); }

  Entries::iterator acquire(const Identity& identity, File handle, const fs::path& path) {
    const Lock lock(mutex_);
    auto [first, entry] = entries_.equal_range(identity);
    if (first == entry || (--entry)->second.directory->is_superseded_in(path)) {
      entry =
          entries_.emplace(identity, Entry{std::move(handle), std::make_unique<Directory>(path)});
    }
    ++entry->second.users;
    return entry;
  }

  void release(Entries::iterator entry) {
    // Closing an inherited environment would clear the parent's entries in LMDB's reader table.
    if (std::get<0>(entry->first) != getpid()) return;
    const Lock lock(mutex_);
    if (--entry->second.users == 0 && entry->second.directory->may_close()) entries_.erase(entry);
  }

  Mutex mutex_;
  Entries entries_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace

bool Directory::holds_store(const fs::path& path) {
  if (is_in_memory(path)) return find_in_memory(path) != nullptr;
  if (fs::is_directory(path) && fs::exists(path / kStoreFile)) return true;
  if (is_vacant(path)) return false;
  if (!fs::is_directory(path)) {
    throw Failure(Cause::not_a_database,
                  path.string() + " is a file, and a gspdb database is a directory");
  }
  if (fs::exists(path / kLockFile) && fs::exists(path / kLmdbLockFile)) return true;
  throw Failure(Cause::not_a_database,
                fmt::format("{} is not a gspdb database: it has no {}", path.string(), kStoreFile));
}

std::shared_ptr<Directory> Directory::open(const fs::path& path) {
  if (is_in_memory(path)) {
    if (std::shared_ptr<Directory> directory = find_in_memory(path)) return directory;
    throw Failure(Cause::not_found, "there is no database at " + path.string() +
                                        ": one in memory ends with its last handle");
  }
  if (holds_store(path)) return Registry::instance().open(path);
  if (fs::exists(path)) {
    throw Failure(Cause::not_a_database, path.string() + " is not a gspdb database: it is empty");
  }
  throw Failure(Cause::not_found, "there is no database at " + path.string());
}

void Directory::create(const fs::path& path, const StoreUpdate& content) {
  create_database(path, [&](const fs::path& file) { write_store(file, path.string(), content); });
}

void Directory::overwrite(const fs::path& path, const StoreUpdate& content,
                          const Patience& patience) {
  const fs::path directory = absolute_path(path);
  Staged store(directory / kStoreFile, Staged::Kind::file);
  write_store(store.path(), path.string(), content);
  const File lock = File::open(directory / kLockFile, O_RDWR | O_CREAT);
  take_exclusive(lock, kPresenceByte, patience, "others to close it");
  const HeldLock held(lock, kPresenceByte);
  store.publish(Staged::Replace::existing);
}

fs::path Directory::snapshot_in(const fs::path& directory) {
  return absolute_path(directory) / kSnapshotFile;
}

Directory::Directory(const fs::path& path)
    : name_(path.string()),
      path_(absolute_path(path)),
      store_path_(path_ / kStoreFile),
      lock_path_(path_ / kLockFile),
      snapshot_path_(path_ / kSnapshotFile),
      writable_(prepare_for_writing()),
      presence_(File::try_open(lock_path_, writable_ ? O_RDWR : O_RDONLY)) {
  if (presence_) presence_.wait_for_lock(kPresenceByte, LockKind::shared);
  if (writable_) {
    environment_.emplace(store_path_, Environment::Access::shared, name_, &*copies_);
  } else {
    const ReaderLock commits_kept_out(lock_path_);
    environment_.emplace(store_path_, Environment::Access::read_only, name_);
  }
  lmdb_lock_inode_ = FileState::of(path_ / kLmdbLockFile).value_or(FileState{}).inode;
  read([](const StoreReader&) {});  // Refuses a newer format at once.
}

Directory::Directory(std::string name, File store)
    : name_(std::move(name)),
      store_in_memory_(std::move(store)),
      lock_in_memory_(File::in_memory()),
      store_path_(store_in_memory_.path()),
      lock_path_(lock_in_memory_.path()),
      writable_(true),
      name_is_durable_(true),
      presence_(File::open(lock_path_, O_RDWR)) {
  environment_.emplace(store_path_, Environment::Access::in_memory, name_);
}

// Returns false if this process cannot write.
bool Directory::prepare_for_writing() {
  if (!may_write(path_) || !may_write(store_path_)) return false;
  // Another copy of the library that has it open has prepared the lock files already.
  if (!copies_.emplace(lock_path_).try_to_be_alone() && fs::exists(path_ / kLmdbLockFile))
    return true;
  const bool is_prepared = prepare_lock_files(path_);
  copies_->share();
  if (!is_prepared) copies_.reset();
  return is_prepared;
}

// Only if the lock files have gone too. Two environments on one would drop each other's locks.
bool Directory::is_superseded_in(const fs::path& path) {
  const std::uint64_t lmdb_lock = FileState::of(path / kLmdbLockFile).value_or(FileState{}).inode;
  return presence_ && presence_.status().st_nlink == 0 && lmdb_lock != lmdb_lock_inode_ &&
         environment_->is_out_of_place();
}

std::uint64_t Directory::store_bytes() const {
  return FileState::of(store_path_).value_or(FileState{}).size;
}

void Directory::read(const std::function<void(const StoreReader&)>& body) {
  const auto read_store = [&](const Transaction& transaction) { body(StoreReader(transaction)); };
  if (writable_ && environment_->read(read_store)) return;
  const ReaderLock commits_kept_out(lock_path_);
  Environment& unlocked = writable_ ? stand_in() : *environment_;
  // This process may have swapped the store. So may others, if it has no lock file to be seen in.
  if (writable_ || !presence_) unlocked.follow_replacement();
  unlocked.read(read_store);
}

// Reading inside a write transaction would do too, but others wait for that with no timeout.
Environment& Directory::stand_in() {
  const Lock lock(mutex_);
  if (!stand_in_) stand_in_.emplace(store_path_, Environment::Access::read_only, name_);
  return *stand_in_;
}

void Directory::require_writable() const {
  if (writable_) return;
  throw Failure(Cause::read_only,
                name_ + " is read-only: its files or its file system cannot be written");
}

std::unique_ptr<WriterLock> Directory::lock_for_writing(const Patience& patience) {
  require_writable();
  environment_->require_in_place();
  auto lock = std::make_unique<WriterLock>(lock_path_, patience);
  const CommitLock readers_kept_out(*lock, patience.poll);
  environment_->recover();
  return lock;
}

void Directory::write(const WriterLock& lock, std::span<const StoreUpdate> updates) {
  // A process may have died between renaming the store into place and syncing that.
  if (!name_is_durable_) File::open(path_, O_RDONLY | O_DIRECTORY).sync();
  name_is_durable_ = true;
  std::size_t bytes = 0;
  for (const StoreUpdate& update : updates) bytes += update.bytes();
  const CommitLock readers_kept_out(lock);
  environment_->write(bytes, [&](Transaction& transaction) {
    for (const StoreUpdate& update : updates) update.apply(transaction);
  });
}

// Record by record rather than page by page, so that damage is noticed instead of copied.
std::uint64_t Directory::copy_store(const fs::path& file) {
  Environment copy(file, Environment::Access::create, name_);
  std::uint64_t version = 0;
  read([&](const StoreReader& store) {
    version = store.header().version;
    copy.write(store_bytes(), [&](Transaction& destination) {
      for (const Table table : kTables) {
        store.transaction().scan(table, {}, [&](Key key, Bytes value) {
          destination.append(table, key, value);
          return true;
        });
      }
    });
  });
  return version;
}

bool Directory::replace(const WriterLock& lock, const StoreUpdate& update) {
  if (in_memory()) {
    const File store = File::in_memory();
    write_store(store.path(), name_, update);
    environment_->while_closed([&] { store_in_memory_.become(store); });
    return true;
  }
  if (presence_.try_lock(kPresenceByte, LockKind::exclusive)) {
    presence_.relax_lock(kPresenceByte, LockKind::shared);  // Others may open it meanwhile.
    Staged store(store_path_, Staged::Kind::file);
    write_store(store.path(), name_, update);
    store.file().sync();
    if (presence_.try_lock(kPresenceByte, LockKind::exclusive)) {
      const HeldLock held(presence_, kPresenceByte, LockKind::shared);
      const CommitLock readers_kept_out(lock);
      environment_->while_closed([&] { store.publish(Staged::Replace::existing); });
      return true;
    }
  }
  write(lock, {&update, 1});
  return false;
}

std::uint64_t Directory::copy_to(const fs::path& destination,
                                 const std::optional<StoreUpdate>& content,
                                 const std::function<void(const fs::path&)>& add_snapshot) {
  std::uint64_t version = 0;
  fs::path pending;
  create_database(destination, [&](const fs::path& file) {
    if (content) write_store(file, destination.string(), *content);
    version = content ? content->latest().version : copy_store(file);
    if (is_in_memory(destination)) return;
    // In a directory that others can see, only the store may appear first.
    if (Staged::is_temporary_name(file.parent_path().filename())) {
      add_snapshot(file.parent_path() / kSnapshotFile);
    } else {
      pending = file.parent_path() / kSnapshotFile;
    }
  });
  if (!pending.empty()) add_snapshot(pending);
  return version;
}

void Directory::clear_abandoned_files() const {
  if (in_memory()) return;
  for (const fs::path& file : {store_path_, snapshot_path_}) {
    Staged::clear_abandoned(file);
  }
}

}  // namespace gspdb::storage
