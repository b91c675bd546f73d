#include "storage/file.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <vector>

#include <fmt/format.h>

#include "storage/failure.hpp"
#include "storage/hash.hpp"
#include "storage/mutex.hpp"
#include "storage/poison.hpp"

namespace gspdb::storage {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kTemporaryMark = ".gspdb-tmp-";

std::int64_t nanoseconds(const timespec& time) {
  return time.tv_sec * 1'000'000'000 + time.tv_nsec;
}

struct flock lock_on(unsigned byte, LockKind kind) {
  struct flock lock {};
  lock.l_type = kind == LockKind::shared      ? F_RDLCK
                : kind == LockKind::exclusive ? F_WRLCK
                                              : F_UNLCK;
  lock.l_start = byte;
  lock.l_len = 1;
  return lock;
}

int set_lock(int descriptor, int command, unsigned byte, LockKind kind) {
  struct flock lock = lock_on(byte, kind);
  return fcntl(descriptor, command, &lock);
}

// The descriptors that a child of fork() gives up at once.
class UnsharedFiles {
 public:
  static UnsharedFiles& instance() {
    // Never destroyed: handles may outlive main().
    static UnsharedFiles& files = *new UnsharedFiles;
    return files;
  }

  int open(const fs::path& path, int flags) {
    const Lock lock(mutex_);
    descriptors_.reserve(descriptors_.size() + 1);
    const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
    if (descriptor >= 0) descriptors_.push_back(descriptor);
    return descriptor;
  }
  // Comes before closing, which can take long for a file that was deleted.
  void forget(int descriptor) {
    const Lock lock(mutex_);
    std::erase(descriptors_, descriptor);
  }

 private:
  UnsharedFiles() { pthread_atfork(before_fork, in_parent, in_child); }
  // The lock passes from one call to another, which the analysis cannot follow.
  static void before_fork() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex_.lock(); }
  static void in_parent() GSPDB_LOCKING(no_thread_safety_analysis) { instance().mutex_.unlock(); }
  // The numbers stay taken, since a File that the child has inherited will close its own.
  static void in_child() GSPDB_LOCKING(no_thread_safety_analysis) {
    UnsharedFiles& files = instance();
    const int nothing = files.descriptors_.empty() ? -1 : ::open("/", O_PATH | O_CLOEXEC);
    for (const int descriptor : files.descriptors_) dup3(nothing, descriptor, O_CLOEXEC);
    if (nothing >= 0) close(nothing);
    files.descriptors_.clear();
    files.mutex_.unlock();
  }

  Mutex mutex_;
  std::vector<int> descriptors_ GSPDB_GUARDED_BY(mutex_);
};

std::string temporary_prefix(const fs::path& destination) {
  constexpr std::size_t kLongestStem = 200;  // Leaves room for the rest within NAME_MAX.
  return fmt::format(".{}{}", destination.filename().string().substr(0, kLongestStem),
                     kTemporaryMark);
}

File create_temporary(const fs::path& destination, Staged::Kind kind) {
  const fs::path path = destination.parent_path() /
                        fmt::format("{}{:016x}", temporary_prefix(destination), random_number());
  File file;
  if (kind == Staged::Kind::file) {
    file = File::try_open_unshared(path, O_RDWR | O_CREAT | O_EXCL);
  } else if (mkdir(path.c_str(), 0777) == 0) {
    file = File::try_open_unshared(path, O_RDONLY | O_DIRECTORY);
  }
  if (!file) fail_system("create", destination.native(), errno);
  return file;
}

}  // namespace

std::optional<FileState> FileState::of(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return std::nullopt;
  return of(status);
}

FileState FileState::of(const struct stat& status) {
  return {status.st_ino, static_cast<std::uint64_t>(status.st_size), nanoseconds(status.st_mtim),
          nanoseconds(status.st_ctim)};
}

File File::try_open(const fs::path& path, int flags) {
  File file;
  file.path_ = path;
  file.descriptor_ = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
  return file;
}

File File::open(const fs::path& path, int flags) {
  File file = try_open(path, flags);
  if (!file) fail_system("open", path.native(), errno);
  return file;
}

File File::try_open_unshared(const fs::path& path, int flags) {
  File file;
  file.path_ = path;
  file.is_unshared_ = true;
  file.descriptor_ = UnsharedFiles::instance().open(path, flags);
  return file;
}

File File::open_unshared(const fs::path& path, int flags) {
  File file = try_open_unshared(path, flags);
  if (!file) fail_system("open", path.native(), errno);
  return file;
}

File File::in_memory() {
  File file;
  file.descriptor_ = memfd_create("gspdb", MFD_CLOEXEC);
  if (!file) fail_system("create", "a file in memory", errno);
  file.path_ = fmt::format("/proc/self/fd/{}", file.descriptor_);
  return file;
}

void File::become(const File& other) const {
  if (dup3(other.descriptor_, descriptor_, O_CLOEXEC) < 0)
    fail_system("replace", "a file in memory", errno);
}

void File::prepare_for_fork() { UnsharedFiles::instance(); }

File::~File() {
  if (descriptor_ < 0) return;
  if (is_unshared_) UnsharedFiles::instance().forget(descriptor_);
  close(descriptor_);
}

struct stat File::status() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail_system("examine", path_.native(), errno);
  return status;
}

void File::write(std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_system("write", path_.native(), errno);
    if (written > 0) bytes = bytes.subspan(static_cast<std::size_t>(written));
  }
}

void File::sync() const {
  if (fsync(descriptor_) != 0) fail_system("sync", path_.native(), errno);
}

bool File::try_lock(unsigned byte, LockKind kind) const {
  if (set_lock(descriptor_, F_OFD_SETLK, byte, kind) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) fail_system("lock", path_.native(), errno);
  return false;
}

void File::wait_for_lock(unsigned byte, LockKind kind) const {
  while (set_lock(descriptor_, F_OFD_SETLKW, byte, kind) != 0) {
    if (errno != EINTR) fail_system("lock", path_.native(), errno);
  }
}

bool File::is_locked_by_other(unsigned byte) const noexcept {
  struct flock lock = lock_on(byte, LockKind::exclusive);
  return fcntl(descriptor_, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

void File::relax_lock(unsigned byte, LockKind kind) const noexcept {
  if (descriptor_ >= 0) set_lock(descriptor_, F_OFD_SETLK, byte, kind);
}

Mapping::Mapping(const File& file, std::size_t size)
    : address_(mmap(nullptr, size, PROT_READ, MAP_SHARED, file.descriptor(), 0)), size_(size) {
  if (address_ == MAP_FAILED) fail_system("map", file.path().native(), errno);
  poison(bytes().data() + size_, whole_pages(size_) - size_);
}

Mapping::~Mapping() {
  unpoison(address_, whole_pages(size_));  // Poison would outlast the mapping.
  munmap(address_, size_);
}

Staged::Staged(fs::path destination, Kind kind) : destination_(std::move(destination)) {
  clear_abandoned(destination_);
  // Another process may clear the name away in the moment before it is locked.
  do {
    file_ = create_temporary(destination_, kind);
  } while ((flock(file_.descriptor(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
           file_.status().st_nlink == 0);
  take_over_permissions();
}

Staged::~Staged() {
  std::error_code ignored;
  fs::remove_all(path(), ignored);
}

// Replacing a file must not open it to more users, or shut its owner out.
void Staged::take_over_permissions() const {
  struct stat old {};
  if (stat(destination_.c_str(), &old) != 0 || !S_ISREG(old.st_mode)) return;
  // Only root may give a file away, but any member of the group may give it that.
  [[maybe_unused]] const bool has_group =
      fchown(file_.descriptor(), old.st_uid, old.st_gid) == 0 ||
      fchown(file_.descriptor(), static_cast<uid_t>(-1), old.st_gid) == 0;
  fchmod(file_.descriptor(), (old.st_mode & 0777U) | S_IWUSR);
}

// What was there is exchanged rather than overwritten, so that it can be put back if the new name
// cannot be made durable. The destructor then removes whichever has the temporary name.
void Staged::publish(Replace replace) {
  file_.sync();
  const auto move = [](const fs::path& from, const fs::path& to, unsigned flags) {
    return renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(), flags) == 0;
  };
  const bool replaces = replace == Replace::existing;
  const bool moved = move(path(), destination_, replaces ? RENAME_EXCHANGE : RENAME_NOREPLACE);
  // There may be nothing to exchange with, and some file systems know no flags.
  if (!moved && !((errno == ENOENT || errno == EINVAL) && move(path(), destination_, 0))) {
    if (errno == ENOTEMPTY || errno == EEXIST || errno == ENOTDIR) {
      throw Failure(Cause::already_exists, destination_.string() + " already exists");
    }
    fail_system("create", destination_.native(), errno);
  }
  try {
    File::open(destination_.parent_path(), O_RDONLY | O_DIRECTORY).sync();
  } catch (const Failure&) {
    if (moved) move(destination_, path(), replaces ? RENAME_EXCHANGE : RENAME_NOREPLACE);
    throw;
  }
  flock(file_.descriptor(), LOCK_UN);  // Opening a store takes this lock.
}

void Staged::clear_abandoned(const fs::path& destination) noexcept {
  try {
    const std::string prefix = temporary_prefix(destination);
    for (const fs::directory_entry& entry : fs::directory_iterator(destination.parent_path())) {
      if (!entry.path().filename().string().starts_with(prefix)) continue;
      const File file = File::try_open(entry.path(), O_RDONLY | O_NOFOLLOW);
      if (file && flock(file.descriptor(), LOCK_EX | LOCK_NB) == 0) fs::remove_all(entry.path());
    }
  } catch (const std::exception&) {
    // Only space is at stake, and the next writer tries again.
  }
}

bool Staged::is_temporary_name(const std::string& name) {
  return name.starts_with('.') && name.find(kTemporaryMark) != std::string::npos;
}

}  // namespace gspdb::storage
