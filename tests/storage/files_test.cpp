#include <capnp/serialize.h>
#include <fcntl.h>
#include <numeric>
#include "db/support/memory.hpp"
#include "schema/snapshot.capnp.h"
#include "storage/file.hpp"
#include "storage/lmdb.hpp"
#include "storage/snapshot_file.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using Storage = DatabaseTest;

TEST_F(Storage, ChunkedArraysAreMappedAsOne) {
  storage::SnapshotContent content{{1, 2, 3}};
  for (const std::size_t size : {0, 1, 23, 24, 25, 48, 20'001}) {
    storage::Buffer<std::uint8_t> bytes(size);
    std::iota(bytes.begin(), bytes.end(), size);
    content.sections[std::to_string(size)] = storage::Array(std::move(bytes)).as<std::byte>();
  }
  write_snapshot(
      path, content, [](std::uint64_t, std::uint64_t) {}, storage::Pace::gentle, 24);

  const storage::SnapshotContent mapped = read_snapshot(path, storage::Verify::always);
  EXPECT_EQ(mapped.origin.fingerprint, 3U);
  ASSERT_EQ(mapped.sections.size(), content.sections.size());
  for (const auto& [name, bytes] : content.sections) {
    EXPECT_TRUE(std::ranges::equal(mapped.sections.at(name), bytes)) << name;
  }

  // It is an ordinary message, in which the array really is in chunks.
  const std::string file = read_file(path);
  capnp::FlatArrayMessageReader message(
      {reinterpret_cast<const capnp::word*>(file.data()), file.size() / 8});
  const auto section = message.getRoot<schema::Snapshot>().getSections()[2];
  EXPECT_STREQ(section.getName().cStr(), "20001");
  EXPECT_EQ(section.getChunks().size(), 834U);
}

TEST_F(Storage, TheMapGrowsByItself) {
  write_file(path, "");
  storage::Environment environment(path, storage::Environment::Access::create, "g");
  const std::vector value(std::size_t{1} << 20, std::byte{7});
  environment.write(0, [&](storage::Transaction& transaction) {
    for (std::uint64_t key = 0; key < 50; ++key)
      transaction.append(storage::Table::log, {key}, value);
  });
  environment.read([&](const storage::Transaction& transaction) {
    EXPECT_TRUE(std::ranges::equal(transaction.get(storage::Table::log, {49}).value(), value));
  });
}

TEST(Buffer, GrowsAfterItIsPopulated) {
  constexpr std::size_t kWholePages = std::size_t{1} << 20;
  Buffer<char> buffer(kWholePages, Touch::sparse);
  buffer.back() = 'x';
  buffer.populate();
  buffer.resize(4 * kWholePages);
  EXPECT_EQ(buffer[kWholePages - 1], 'x');
  EXPECT_EQ(buffer.back(), 0);
}

TEST_F(Storage, OnlyAbandonedTemporariesAreCleared) {
  const storage::Staged in_use(path, storage::Staged::Kind::file);
  write_file(scratch / ".g.lmdb.gspdb-tmp-0123", "half");
  storage::Staged::clear_abandoned(path);
  EXPECT_TRUE(exists(in_use.path()));
  EXPECT_FALSE(exists(scratch / ".g.lmdb.gspdb-tmp-0123"));
}

}  // namespace
}  // namespace gspdb::test
