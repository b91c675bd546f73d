#include "storage/locks.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <thread>

#include <fmt/format.h>

#include "storage/failure.hpp"

namespace gspdb::storage {
namespace {

constexpr unsigned kWriterByte = 1;  // Exclusive from reading the latest version to committing.
constexpr unsigned kCommitByte = 2;  // Shared by each ReaderLock, and exclusive for a commit.
// Those readers pass through this, and a writer closes it. Otherwise reads that keep overlapping
// would shut the writer out.
constexpr unsigned kGateByte = 3;
constexpr unsigned kBuildByte = 4;   // Exclusive while a snapshot is built to be saved.
constexpr unsigned kInsistByte = 5;  // Shared by the builders that want that.

// A byte that is this process's own. Containers may share a pid, but not its namespace.
unsigned byte_of_process() {
  constexpr unsigned kPidBits = 22;
  const std::uint64_t space = FileState::of("/proc/self/ns/pid").value_or(FileState{}).inode;
  return (static_cast<unsigned>(1 + space % 1021) << kPidBits) + static_cast<unsigned>(getpid());
}

bool try_to_take(const File& file, unsigned byte, const Patience& patience) {
  const auto give_up = std::chrono::steady_clock::now() + patience.timeout;
  while (!file.try_lock(byte, LockKind::exclusive)) {
    if (std::chrono::steady_clock::now() >= give_up) return false;
    if (patience.poll) patience.poll();
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  }
  return true;
}

}  // namespace

void take_exclusive(const File& file, unsigned byte, const Patience& patience,
                    std::string_view holder) {
  if (try_to_take(file, byte, patience)) return;
  throw Failure(Cause::busy,
                fmt::format("database is busy: waited {:g} s for {}",
                            static_cast<double>(patience.timeout.count()) / 1000, holder));
}

WriterLock::WriterLock(const std::filesystem::path& lock_file, const Patience& patience)
    : file_(File::open_unshared(lock_file, O_RDWR | O_CREAT)),
      timeout_(patience.timeout),
      held_(file_, kWriterByte) {
  take_exclusive(file_, kWriterByte, patience, "another writer");
}

ReaderLock::ReaderLock(const std::filesystem::path& lock_file)
    : file_(File::try_open_unshared(lock_file, O_RDONLY)), held_(file_, kCommitByte) {
  if (!file_) return;
  const HeldLock passing(file_, kGateByte);
  file_.wait_for_lock(kGateByte, LockKind::shared);
  file_.wait_for_lock(kCommitByte, LockKind::shared);
}

CommitLock::CommitLock(const WriterLock& writer, const std::function<void()>& poll)
    : gate_(writer.file_, kGateByte), held_(writer.file_, kCommitByte) {
  for (const unsigned byte : {kGateByte, kCommitByte}) {
    take_exclusive(writer.file_, byte, {writer.timeout_, poll},
                   "a reader without write permission, or one in another container");
  }
}

BuildLock::BuildLock(const std::filesystem::path& lock_file)
    : file_(File::try_open_unshared(lock_file, O_RDWR)) {}

BuildLock::~BuildLock() {
  for (const unsigned byte : {kBuildByte, kInsistByte}) file_.relax_lock(byte, LockKind::none);
}

// Without a lock file there is nobody to agree with.
bool BuildLock::try_take() const {
  return !file_ || (!is_wanted() && file_.try_lock(kBuildByte, LockKind::exclusive));
}

void BuildLock::insist(const Patience& patience) const {
  if (!file_) return;
  file_.wait_for_lock(kInsistByte, LockKind::shared);  // Nobody ever has it exclusively.
  try_to_take(file_, kBuildByte, patience);
}

bool BuildLock::is_wanted() const { return file_.is_locked_by_other(kInsistByte); }

bool BuildLock::is_held(const File& lock_file) { return lock_file.is_locked_by_other(kBuildByte); }

CopyLock::CopyLock(const std::filesystem::path& lock_file)
    : file_(File::try_open_unshared(lock_file, O_RDWR | O_CREAT)), byte_(byte_of_process()) {
  if (file_) file_.wait_for_lock(byte_, LockKind::shared);
}

bool CopyLock::try_to_be_alone() const noexcept try {
  return !file_ || file_.try_lock(byte_, LockKind::exclusive);
} catch (const std::exception&) {
  return true;  // Where locks do not work, there are none to lose.
}

}  // namespace gspdb::storage
