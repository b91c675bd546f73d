// Loaded with LD_PRELOAD, so that the shipped binary has no injection code. It numbers each write,
// sync and rename under the directory FAULT_DIR, appends it to the file FAULT_TRACE, and at call
// number FAULT_AT kills the process (FAULT_KIND=kill) or fails the call as a full disk would.
// Two more kinds kill it at moments when LMDB's lock file is out of step with the store.
// Writes to standard output are traced too, and "kill after answer" strikes after number FAULT_AT
// of those. "slow" only delays each call, so that a kill from outside can land among them.
// "wait for input" holds that call up until standard input has a byte, or ends.
// "next LMDB" makes that library report a later version.
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string setting(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

std::string path_of(int descriptor) {
  std::array<char, PATH_MAX> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return readlink(link.c_str(), path.data(), path.size() - 1) < 0 ? "" : path.data();
}

void trace(const std::string& line) {
  static const int file = open(setting("FAULT_TRACE").c_str(), O_WRONLY | O_CREAT | O_APPEND, 0666);
  syscall(SYS_write, file, (line + '\n').c_str(), line.size() + 1);
}

// Returns whether the call is to fail.
bool strikes(const std::string& call, const std::string& path) {
  static std::atomic<long> calls = 0;
  if (!path.starts_with(setting("FAULT_DIR"))) return false;
  trace(call + '\t' + path);
  if (setting("FAULT_KIND") == "slow") usleep(5'000);
  if (setting("FAULT_KIND") == "kill after answer") return false;
  if (std::to_string(++calls) != setting("FAULT_AT")) return false;
  if (setting("FAULT_KIND") == "kill") kill(getpid(), SIGKILL);
  if (setting("FAULT_KIND") == "wait for input") return std::getchar(), false;
  errno = call == "sync" ? EIO : ENOSPC;
  return true;
}

// As LMDB writes the header that commits a transaction.
bool is_synchronous(int descriptor) { return (fcntl(descriptor, F_GETFL) & O_DSYNC) != 0; }

bool strikes_write(int descriptor) {
  if (descriptor == STDOUT_FILENO) trace("answer\t");
  return strikes(is_synchronous(descriptor) ? "synced write" : "write", path_of(descriptor));
}

template <class Function>
Function* real(Function* /*type*/, const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t write(int file, const void* bytes, size_t size) {
  static std::atomic<long> answers = 0;
  if (strikes_write(file)) return -1;
  const ssize_t written = real(write, "write")(file, bytes, size);
  if (setting("FAULT_KIND") == "kill after answer" && file == STDOUT_FILENO &&
      std::to_string(++answers) == setting("FAULT_AT")) {
    kill(getpid(), SIGKILL);
  }
  return written;
}
ssize_t pwrite(int file, const void* bytes, size_t size, off_t at) {
  if (strikes_write(file)) return -1;
  const ssize_t written = real(pwrite, "pwrite")(file, bytes, size, at);
  if (setting("FAULT_KIND") == "kill after commit" && is_synchronous(file)) kill(getpid(), SIGKILL);
  return written;
}
ssize_t writev(int file, const iovec* parts, int count) {
  return strikes_write(file) ? -1 : real(writev, "writev")(file, parts, count);
}
// LMDB asks this between resetting its lock file and filling it in.
int fstatfs(int file, struct statfs* status) {
  if (setting("FAULT_KIND") == "kill while opening") {
    trace("opening\t");
    usleep(500'000);
    kill(getpid(), SIGKILL);
  }
  return real(fstatfs, "fstatfs")(file, status);
}
char* mdb_version(int* major, int* minor, int* patch) {
  char* text = real(mdb_version, "mdb_version")(major, minor, patch);
  if (setting("FAULT_KIND") == "next LMDB") *patch = 90;
  return text;
}
int ftruncate(int file, off_t size) {
  return strikes("resize", path_of(file)) ? -1 : real(ftruncate, "ftruncate")(file, size);
}
int fsync(int file) { return strikes("sync", path_of(file)) ? -1 : real(fsync, "fsync")(file); }
int fdatasync(int file) {
  return strikes("sync", path_of(file)) ? -1 : real(fdatasync, "fdatasync")(file);
}
int renameat2(int from_base, const char* from, int to_base, const char* to, unsigned flags) {
  if (strikes("rename", std::string(from) + '\t' + to)) return -1;
  return real(renameat2, "renameat2")(from_base, from, to_base, to, flags);
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
