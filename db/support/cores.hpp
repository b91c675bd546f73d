// How many cores, and how much memory, the process may use.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace gspdb {

// By its affinity mask and its CPU quota.
unsigned usable_cores();

// The tightest quota on the process's control group or any above it, of version 1 or 2, rounded up
// to whole cores. `root` is the directory that has proc and sys.
std::optional<unsigned> cpu_quota(const std::filesystem::path& root);

// In bytes: the machine's memory, or the tightest limit of a control group if that is less.
std::uint64_t usable_memory(const std::filesystem::path& root = "/");

}  // namespace gspdb
