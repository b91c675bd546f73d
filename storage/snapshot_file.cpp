#include "storage/snapshot_file.hpp"

#include <capnp/message.h>
#include <capnp/orphan.h>
#include <capnp/serialize.h>
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cassert>
#include <chrono>
#include <cstring>
#include <thread>
#include <vector>

#include <fmt/format.h>

#include "schema/snapshot.capnp.h"
#include "storage/failure.hpp"
#include "storage/hash.hpp"

namespace gspdb::storage {
namespace {

namespace fs = std::filesystem;
using Bytes = std::span<const std::byte>;

constexpr std::size_t kWord = sizeof(capnp::word);
constexpr std::size_t kAlignment = 64;
alignas(kWord) constexpr std::array<std::byte, kOverrunBytes + kAlignment> kZeros{};

[[noreturn]] void fail_damaged(const std::string& cause) { throw Failure(Cause::damaged, cause); }

std::size_t whole_words(std::size_t bytes) { return (bytes + kWord - 1) / kWord * kWord; }

std::size_t gap_to_alignment(std::size_t bytes) {
  return (kAlignment - bytes % kAlignment) % kAlignment;
}

Bytes bytes_of(kj::ArrayPtr<const kj::byte> data) {
  return {reinterpret_cast<const std::byte*>(data.begin()), data.size()};
}

fs::path record_path(const fs::path& snapshot) {
  return fs::path(snapshot).replace_extension(".verified");
}

fs::path lost_work_path(const fs::path& snapshot) {
  return fs::path(snapshot).replace_extension(".lost");
}

struct LostWorkRecord {
  std::uint64_t fingerprint;
  std::uint64_t work;
};

// Losing the record, or tearing it, only costs another verification.
void record_as_verified(const fs::path& snapshot, const FileState& state) {
  constexpr int kMostTicksAwaited = 12;
  const File record = File::try_open(record_path(snapshot), O_WRONLY | O_CREAT);
  for (int attempt = 0; record && attempt < kMostTicksAwaited; ++attempt) {
    if (pwrite(record.descriptor(), &state, sizeof state, 0) != sizeof state) return;
    if (record.state().modified > state.changed) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

// Lays the message out without copying an array: each chunk is adopted as a segment of its own.
class Layout {
 public:
  Layout(const SnapshotContent& content, std::size_t chunk_bytes)
      : message_(header_words(content, chunk_bytes)) {
    assert(chunk_bytes % kWord == 0);  // Or padding would come between an array's chunks.
    auto root = message_.initRoot<schema::Snapshot>();
    root.setFormat(kSnapshotFormat);
    root.setIdentity(content.origin.identity);
    root.setVersion(content.origin.version);
    root.setFingerprint(content.origin.fingerprint);
    auto stored = root.initSections(static_cast<unsigned>(content.sections.size()));
    unsigned index = 0;
    for (const auto& [name, bytes] : content.sections) {
      stored[index].setName(name.c_str());
      add_array(stored[index++], bytes, chunk_bytes);
    }
    root.adoptChecksum(segment(std::as_bytes(std::span(&checksum_, 1))));
    root.initAlignment(static_cast<unsigned>(gap_to_alignment(header().size())));
    const std::vector<std::byte> final_header = header();
    assert(final_header.size() % kAlignment == 0);
    checksum_ = hash_bytes(final_header.data(), final_header.size());
  }

  // The segment table and the first segment.
  std::vector<std::byte> header() {
    const auto segments = message_.getSegmentsForOutput();
    std::vector<std::uint32_t> table{static_cast<std::uint32_t>(segments.size() - 1)};
    for (const auto& words : segments) table.push_back(static_cast<std::uint32_t>(words.size()));
    const Bytes table_bytes = std::as_bytes(std::span(table));
    std::vector<std::byte> bytes(table_bytes.begin(), table_bytes.end());
    bytes.resize(whole_words(bytes.size()));
    const Bytes first = bytes_of(segments[0].asBytes());
    bytes.insert(bytes.end(), first.begin(), first.end());
    return bytes;
  }

  // What follows the header.
  [[nodiscard]] const std::vector<Bytes>& body() const { return body_; }

 private:
  // Ample, so that everything but the arrays lands in the first segment.
  static unsigned header_words(const SnapshotContent& content, std::size_t chunk_bytes) {
    std::size_t words = 64;
    for (const auto& [name, bytes] : content.sections) {
      words += 16 + name.size() + 4 * (bytes.size() / chunk_bytes + 1);
    }
    return static_cast<unsigned>(words);
  }

  capnp::Orphan<capnp::Data> segment(Bytes bytes) {
    body_.push_back(bytes);
    body_.emplace_back(kZeros.data(), whole_words(bytes.size()) - bytes.size());
    return message_.getOrphanage().referenceExternalData(
        {reinterpret_cast<const kj::byte*>(bytes.data()), bytes.size()});
  }

  void add_array(schema::Section::Builder section, Bytes bytes, std::size_t chunk_bytes) {
    section.setChecksum(hash_bytes(bytes.data(), bytes.size()));
    auto chunks =
        section.initChunks(static_cast<unsigned>((bytes.size() + chunk_bytes - 1) / chunk_bytes));
    for (unsigned chunk = 0; chunk < chunks.size(); ++chunk) {
      const Bytes rest = bytes.subspan(chunk * chunk_bytes);
      chunks.adopt(chunk, segment(rest.first(std::min(chunk_bytes, rest.size()))));
    }
    section.adoptPadding(
        segment({kZeros.data(), kOverrunBytes + gap_to_alignment(whole_words(bytes.size()))}));
  }

  capnp::MallocMessageBuilder message_;
  std::vector<Bytes> body_;
  std::uint64_t checksum_ = 0;
};

// Writes in aligned pieces of one large page, so that the page cache can hold the file in large
// pages too, which makes it far cheaper to map.
class PagedWriter {
 public:
  PagedWriter(const File& file, Pace pace) : file_(file), pace_(pace) {}

  void write(Bytes bytes, const std::function<void(std::uint64_t)>& progress) {
    while (!bytes.empty()) {
      const Bytes piece = bytes.first(std::min(bytes.size(), kPage - pending_.size()));
      bytes = bytes.subspan(piece.size());
      if (piece.size() < kPage) pending_.append(piece);
      if (piece.size() < kPage && pending_.size() < kPage) continue;
      write_out(piece.size() == kPage ? piece : Bytes(pending_));
      progress(written_);
    }
  }
  void finish() { write_out(pending_); }

 private:
  static constexpr std::size_t kPage = std::size_t{2} << 20;
  static constexpr std::chrono::milliseconds kLongestRest{20};

  // A commit syncs twice, and would otherwise wait for a piece each time.
  void sync_and_rest() const {
    const auto start = std::chrono::steady_clock::now();
    file_.sync();
    const auto taken = std::chrono::steady_clock::now() - start;
    std::this_thread::sleep_for(std::min<std::chrono::nanoseconds>(2 * taken, kLongestRest));
  }

  void write_out(Bytes piece) {
    file_.write(piece);
    // Starts the disk working, so that the final sync has little left to wait for.
    sync_file_range(file_.descriptor(), static_cast<off_t>(written_),
                    static_cast<off_t>(piece.size()), SYNC_FILE_RANGE_WRITE);
    if (pace_ == Pace::gentle) sync_and_rest();
    written_ += piece.size();
    pending_.clear();
  }

  const File& file_;
  Pace pace_;
  Buffer<std::byte> pending_;
  std::uint64_t written_ = 0;
};

void verify_header(capnp::FlatArrayMessageReader& message, Bytes file) {
  const Bytes first = bytes_of(message.getSegment(0).asBytes());
  const Bytes stored = bytes_of(message.getRoot<schema::Snapshot>().getChecksum());
  const auto header_bytes = static_cast<std::size_t>(first.data() + first.size() - file.data());
  const std::uint64_t actual = hash_bytes(file.data(), header_bytes);
  if (stored.size() != kWord || std::memcmp(stored.data(), &actual, kWord) != 0) {
    fail_damaged("its header fails its checksum");
  }
  if (stored.data() + kWord != file.data() + file.size()) fail_damaged("it is too long");
}

// Joins a section's chunks into the one array that they are in the file.
Bytes array_of(schema::Section::Reader section, bool verify) {
  const auto fail = [&](std::string_view how) {
    fail_damaged(fmt::format("section '{}' {}", section.getName().cStr(), how));
  };
  const Bytes padding = bytes_of(section.getPadding());
  Bytes array = padding.first(0);
  for (const capnp::Data::Reader data : section.getChunks()) {
    const Bytes chunk = bytes_of(data);
    if (!array.empty() && chunk.data() != array.data() + array.size()) fail("is in pieces");
    array = {array.empty() ? chunk.data() : array.data(), array.size() + chunk.size()};
  }
  if (padding.size() < kOverrunBytes || padding.size() > kZeros.size() ||
      padding.data() != array.data() + whole_words(array.size()) ||
      reinterpret_cast<std::uintptr_t>(array.data()) % kAlignment != 0) {
    fail("is out of place");
  }
  const std::byte* end = array.data() + array.size();
  if (verify && (hash_bytes(array.data(), array.size()) != section.getChecksum() ||
                 !std::equal(end, padding.data() + padding.size(), kZeros.begin()))) {
    fail("fails its checksum");
  }
  return array;
}

SnapshotContent parse(const std::shared_ptr<const Mapping>& mapping, bool verify) {
  const Bytes file = mapping->bytes();
  const kj::ArrayPtr words(reinterpret_cast<const capnp::word*>(file.data()), file.size() / kWord);
  capnp::FlatArrayMessageReader message(words, {.traversalLimitInWords = 2 * words.size()});
  verify_header(message, file);
  const auto root = message.getRoot<schema::Snapshot>();
  if (root.getFormat() != kSnapshotFormat) {
    throw Failure(Cause::newer_format,
                  fmt::format("it has format {}, not {}", root.getFormat(), kSnapshotFormat));
  }
  SnapshotContent content{{root.getIdentity(), root.getVersion(), root.getFingerprint()}};
  for (const schema::Section::Reader section : root.getSections()) {
    content.sections[section.getName()] = {array_of(section, verify), mapping};
  }
  // From here on only the arrays are read, so a read between them is an overrun.
  poison(file.data(), file.size());
  for (const auto& [name, array] : content.sections) unpoison(array.data(), array.size());
  return content;
}

}  // namespace

void write_snapshot(const fs::path& path, const SnapshotContent& content,
                    const std::function<void(std::uint64_t, std::uint64_t)>& progress, Pace pace,
                    std::size_t chunk_bytes) try {
  Layout layout(content, chunk_bytes);
  const std::vector<std::byte> header = layout.header();
  std::uint64_t total = header.size();
  for (const Bytes part : layout.body()) total += part.size();
  const auto report = [&](std::uint64_t done) { progress(done, total); };

  Staged staged(path, Staged::Kind::file);
  PagedWriter writer(staged.file(), pace);
  writer.write(header, report);
  for (const Bytes part : layout.body()) writer.write(part, report);
  writer.finish();
  staged.publish(Staged::Replace::existing);
  unlink(lost_work_path(path).c_str());
  record_as_verified(path, staged.file().state());
} catch (const kj::Exception&) {
  throw std::bad_alloc();  // The only way in which laying out the message fails.
}

// As in git, a record is trusted only if it is younger than the file's last change. Otherwise a
// second change within the same tick of the clock would go unseen.
bool is_verified(const fs::path& path, const FileState& state) {
  const File record = File::try_open(record_path(path), O_RDONLY);
  FileState recorded;
  return record && read(record.descriptor(), &recorded, sizeof recorded) == sizeof recorded &&
         recorded == state && record.state().modified > state.changed;
}

SnapshotContent read_snapshot(const fs::path& path, Verify verify) {
  const File file = File::open(path, O_RDONLY);
  const FileState state = file.state();
  if (state.size < kAlignment) fail_damaged("it is truncated");
  const bool trusted = verify != Verify::always && is_verified(path, state);
  try {
    SnapshotContent content = parse(std::make_shared<const Mapping>(file, state.size), !trusted);
    if (!trusted && verify == Verify::if_changed_then_record) record_as_verified(path, state);
    return content;
  } catch (const kj::Exception&) {
    fail_damaged("it is truncated or is no snapshot");
  }
}

std::uint64_t read_lost_work(const fs::path& path, const Origin& origin) noexcept try {
  const File file = File::try_open(lost_work_path(path), O_RDONLY);
  LostWorkRecord record{};
  const bool is_whole = file && read(file.descriptor(), &record, sizeof record) == sizeof record;
  return is_whole && record.fingerprint == origin.fingerprint ? record.work : 0;
} catch (const std::bad_alloc&) {
  return 0;
}

void write_lost_work(const fs::path& path, const Origin& origin, std::uint64_t work) noexcept try {
  const File file = File::try_open(lost_work_path(path), O_WRONLY | O_CREAT);
  const LostWorkRecord record{origin.fingerprint, work};
  if (file) std::ignore = pwrite(file.descriptor(), &record, sizeof record, 0);
} catch (const std::bad_alloc&) {
  // The count is lost, which only delays a new snapshot.
}

}  // namespace gspdb::storage
