// Reading and writing records, each with its checksum.
#include <endian.h>
#include <lmdb.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <memory>
#include <thread>
#include <utility>

#include <fmt/format.h>

#include "storage/hash.hpp"
#include "storage/lmdb.hpp"
#include "storage/page_check.hpp"

namespace gspdb::storage {
namespace {

constexpr std::size_t kKeyBytes = 12;
constexpr std::size_t kChecksumBytes = 8;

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

}  // namespace

Transaction::Transaction(const Environment& environment, Kind kind)
    : environment_(environment), keeps_writers_out_(kind == Kind::write) {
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
  // A write transaction needs no claim on a pid, and sees the same data.
  if (kind != Kind::write && (status == EAGAIN || status == EACCES)) {
    if (kind == Kind::read) throw PidTaken();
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
      fmt::format("record {} of table '{}' fails its checksum", key.number, table_name(table)));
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

// In a write transaction the value may lie in LMDB's own memory rather than in the mapped file.
void Transaction::release(Bytes value) const {
  if (keeps_writers_out_) return;
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  const auto begin = reinterpret_cast<std::uintptr_t>(value.data());
  const std::uintptr_t first = begin / page * page;
  madvise(reinterpret_cast<void*>(first), begin + value.size() - first, MADV_DONTNEED);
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
  constexpr std::size_t kSpareBytes = std::size_t{1} << 20;
  const int file = environment_.descriptor();
  const std::size_t ample = environment_.used_bytes() + 3 * bytes_written_ + kSpareBytes;
  struct stat status {};
  fstat(file, &status);
  // Should this fail, either the commit fails too and says why, or the file is nearly at its limit.
  [[maybe_unused]] int failed =
      ftruncate(file, std::max(status.st_size, static_cast<off_t>(ample)));
  const int outcome = mdb_txn_commit(std::exchange(handle_, nullptr));
  if (outcome == 0) failed = ftruncate(file, static_cast<off_t>(environment_.used_bytes()));
  environment_.check(outcome, "write");
}

}  // namespace gspdb::storage
