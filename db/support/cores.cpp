#include "db/support/cores.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdint>
#include <fstream>
#include <sstream>
#include <string>
#include <thread>

namespace gspdb {
namespace {

namespace fs = std::filesystem;

// No quota is written "max" in version 2, and -1 in version 1.
unsigned quota_of(const fs::path& group, bool is_version_1) {
  std::int64_t time = 0;
  std::int64_t period = 0;
  if (!is_version_1) {
    std::ifstream(group / "cpu.max") >> time >> period;
  } else if (std::ifstream(group / "cpu.cfs_quota_us") >> time) {
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (time <= 0 || period <= 0) return UINT_MAX;
  return static_cast<unsigned>(std::min<std::int64_t>((time - 1) / period + 1, UINT_MAX));
}

unsigned count_cores() {
  cpu_set_t allowed;
  const unsigned cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                             ? static_cast<unsigned>(CPU_COUNT(&allowed))
                             : std::thread::hardware_concurrency();
  return std::max(std::min(cores, cpu_quota("/").value_or(cores)), 1U);
}

// Calls `visit(directory, is_version_1)` for the process's control group and those above it.
//
// Each line is "number:controllers:path", with no controllers in version 2. A container may have
// its own group mounted as the top one, so the search goes all the way up.
template <class Visit>
void for_each_group(const fs::path& root, const std::string& controller, const Visit& visit) {
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    std::istringstream fields(line.substr(line.find(':') + 1));
    std::string controllers;
    std::string path;
    std::getline(std::getline(fields, controllers, ':'), path);
    const bool is_version_1 = !controllers.empty();
    if (is_version_1 && (',' + controllers + ',').find(',' + controller + ',') == std::string::npos)
      continue;
    const fs::path all = root / "sys/fs/cgroup";
    std::error_code ignored;
    const fs::path top = all / (fs::exists(all / controllers, ignored) ? controllers : controller);
    for (fs::path group = fs::path(path).relative_path();; group = group.parent_path()) {
      visit(top / group, is_version_1);
      if (group.empty()) break;
    }
  }
}

}  // namespace

std::optional<unsigned> cpu_quota(const fs::path& root) {
  unsigned cores = UINT_MAX;
  for_each_group(root, "cpu", [&](const fs::path& group, bool is_version_1) {
    cores = std::min(cores, quota_of(group, is_version_1));
  });
  return cores == UINT_MAX ? std::nullopt : std::optional(cores);
}

std::uint64_t usable_memory(const fs::path& root) {
  auto bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  for_each_group(root, "memory", [&](const fs::path& group, bool is_version_1) {
    std::uint64_t limit = 0;
    std::ifstream(group / (is_version_1 ? "memory.limit_in_bytes" : "memory.max")) >> limit;
    if (limit != 0) bytes = std::min(bytes, limit);
  });
  return bytes;
}

unsigned usable_cores() {
  static const unsigned cores = count_cores();
  return cores;
}

}  // namespace gspdb
