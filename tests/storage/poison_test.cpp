#include "db/support/memory.hpp"
#include "storage/snapshot_file.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

#ifdef GSPDB_ADDRESS_SANITIZER

using Poison = DatabaseTest;

template <class Range>
void expect_poison_starts_at_end(const Range& bytes) {
  EXPECT_EQ(__asan_region_is_poisoned(const_cast<std::byte*>(bytes.data()), bytes.size()), nullptr);
  for (std::size_t past = 0; past < storage::kOverrunBytes; ++past) {
    EXPECT_TRUE(__asan_address_is_poisoned(bytes.data() + bytes.size() + past)) << bytes.size();
  }
}

TEST_F(Poison, FollowsTheEndOfABuffer) {
  Buffer<std::byte> buffer;
  for (const std::size_t size : {5, 3, 0, 100, 70'001, 13, 3'000'000, 64}) {
    buffer.resize(size);
    expect_poison_starts_at_end(buffer);
  }
}

TEST_F(Poison, FollowsTheEndOfAMappedArray) {
  storage::SnapshotContent content;
  for (const std::size_t size : {1, 64, 4099})
    content.sections[std::to_string(size)] = Buffer<std::byte>(size);
  write_snapshot(path, content, [](std::uint64_t, std::uint64_t) {});
  for (const auto& [name, bytes] : read_snapshot(path, storage::Verify::always).sections) {
    expect_poison_starts_at_end(bytes);
  }
}

TEST(Assertions, AreOnInASanitizerBuild) {
  Buffer<int> empty;
  EXPECT_DEATH(empty.pop_back(), "Assertion");
}

#endif

}  // namespace
}  // namespace gspdb::test
