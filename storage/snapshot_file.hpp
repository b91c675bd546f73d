// The snapshot file: named arrays in one Cap'n Proto message, mapped and used in place.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <string>

#include "storage/buffer.hpp"
#include "storage/file.hpp"

namespace gspdb::storage {

inline constexpr std::uint32_t kSnapshotFormat = 1;

// Which version of which database a snapshot holds.
struct Origin {
  std::uint64_t identity = 0;
  std::uint64_t version = 0;
  std::uint64_t fingerprint = 0;
};

struct SnapshotContent {
  Origin origin;
  std::map<std::string, Array<std::byte>, std::less<>> sections;
};

// A Cap'n Proto `Data` holds less than 2^29 bytes.
inline constexpr std::size_t kChunkBytes = std::size_t{1} << 28;

// A commit's sync waits for whatever else is on its way to the disk. A gentle writer syncs each
// piece, which takes longer, but leaves little in a commit's way.
enum class Pace : bool { quick, gentle };

// Replaces the file atomically and durably. `chunk_bytes` is a multiple of 8.
void write_snapshot(const std::filesystem::path& path, const SnapshotContent& content,
                    const std::function<void(std::uint64_t done, std::uint64_t total)>& progress,
                    Pace pace = Pace::quick, std::size_t chunk_bytes = kChunkBytes);

// When the sections' checksums are verified. That of the header always is.
enum class Verify {
  if_changed,              // Unless the file is recorded as verified and has not changed since.
  if_changed_then_record,  // The same, and record it if it passes.
  always,
};

// Throws `damaged` or `newer_format`, with the bare cause as the message.
SnapshotContent read_snapshot(const std::filesystem::path& path, Verify verify);

// Whether read_snapshot() would trust the file in this state, and so take constant time.
bool is_verified(const std::filesystem::path& path, const FileState& state);

// A number that is kept beside the snapshot, so that it can grow over many processes: the work that
// queries have lost for want of a newer one. It only guides a choice, so these two never fail, and
// a new snapshot starts again at 0.
std::uint64_t read_lost_work(const std::filesystem::path& path, const Origin& origin) noexcept;
void write_lost_work(const std::filesystem::path& path, const Origin& origin,
                     std::uint64_t work) noexcept;

}  // namespace gspdb::storage
