// What containers, servers and other people's scripts do to a database.
#include <atomic>
#include <thread>

#include "db/support/cores.hpp"
#include "db/support/limits.hpp"
#include "storage/mutex.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

class Hosts : public DatabaseTest {
 protected:
  std::optional<unsigned> quota(const std::vector<std::pair<std::string, std::string>>& files) {
    std::filesystem::remove_all(path);
    for (const auto& [name, text] : files) {
      const std::filesystem::path file =
          path / (name == "groups" ? "proc/self/cgroup" : "sys/fs/cgroup/" + name);
      create_directories(file.parent_path());
      write_file(file, text);
    }
    return cpu_quota(path);
  }
};

TEST_F(Hosts, AHandleWhoseDirectoryIsGoneCommitsNothing) {
  Database stale = make({{1, 2}});
  const View view = stale.view();
  WriteBatch changes;
  changes.add_edge(2, 3);
  std::filesystem::remove_all(path);
  EXPECT_THAT(error_of(ErrorCode::unusable, [&] { stale.commit(changes); }),
              HasSubstr("open it again"));
  EXPECT_EQ(stale.view().distance(1, 2), 1U);

  Database fresh = make({{7, 8}});
  error_of(ErrorCode::unusable, [&] { stale.commit(changes); });
  error_of(ErrorCode::unusable, [&] { stale.compact(); });
  error_of(ErrorCode::unusable, [&] { static_cast<void>(stale.view()); });
  EXPECT_EQ(view.distance(1, 2), 1U);
  EXPECT_EQ(fresh.commit(changes), Version(2));
  EXPECT_THAT(edges_of(open().view()), ElementsAre(Edge{7, 8}, Edge{2, 3}));
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(Hosts, CompactDoesNotOverwriteADatabaseThatCameMeanwhile) {
  make({{1, 2}});
  load(scratch / "next", std::vector<Edge>{{7, 8}});
  const auto swap = [&](const Progress& progress) {
    if (progress.step != "folding the log" || !exists(scratch / "next")) return;
    std::filesystem::remove_all(path);
    std::filesystem::rename(scratch / "next", path);
  };
  Database database = Database::open(path, {.hooks = {.progress = swap}});
  error_of(ErrorCode::unusable, [&] { database.compact(); });
  EXPECT_THAT(edges_of(open().view()), ElementsAre(Edge{7, 8}));
}

TEST_F(Hosts, AVolumeThatWasEmptiedOpensBesideItsOldHandle) {
  Database stale = make({{1, 2}});
  for (const auto& file : std::filesystem::directory_iterator(path)) std::filesystem::remove(file);
  Database fresh = make({{7, 8}});
  EXPECT_EQ(run(fresh, "A 8 9\nQ 7 9\n"), "2\n");
  error_of(ErrorCode::unusable, [&] { run(stale, "A 2 3\n"); });
}

TEST_F(Hosts, AReadInsideAReadCannotDeadlock) {
  Database other = make({{1, 2}});
  std::uint64_t edges = 0;
  const auto look = [&](const Progress& progress) {
    if (progress.step != "folding the log") return;
    edges = other.info().edges;
    error_of(ErrorCode::busy, [&] { run(other, "A 2 3\n"); });
  };
  Database::open(path, {.hooks = {.progress = look}}).compact();
  EXPECT_EQ(edges, 1U);
}

TEST_F(Hosts, AStoreThatIsSwappedUnderAHandleIsNotWrittenTo) {
  Database database = make({{1, 2}});
  database.backup(scratch / "copy");
  std::filesystem::rename(scratch / "copy/data.mdb", path / "data.mdb");
  error_of(ErrorCode::unusable, [&] { run(database, "A 2 3\n"); });
}

TEST_F(Hosts, AStoreOfTheNextLmdbIsNotCalledDamaged) {
  make({{1, 2}});
  write_file(path / "data.mdb", std::string(8, '\0') + read_file(path / "data.mdb"));
  EXPECT_THAT(error_of(ErrorCode::newer_format, [&] { open(); }), HasSubstr("LMDB 1.0"));
}

TEST_F(Hosts, TheTightestQuotaOfAnyControlGroupCounts) {
  EXPECT_EQ(quota({{"groups", "0::/\n"}, {"cpu.max", "150000 100000\n"}}), 2U);
  EXPECT_EQ(quota({{"groups", "0::/pods/one\n"}, {"pods/one/cpu.max", "max 100000\n"}}),
            std::nullopt);
  EXPECT_EQ(quota({{"groups", "0::/pods/one\n"},
                   {"pods/one/cpu.max", "800000 100000\n"},
                   {"pods/cpu.max", "300000 100000\n"}}),
            3U);
  EXPECT_EQ(quota({{"groups", "3:cpuset:/\n2:cpu,cpuacct:/docker/one\n0::/\n"},
                   {"cpu,cpuacct/docker/cpu.cfs_quota_us", "-1\n"},
                   {"cpu,cpuacct/cpu.cfs_quota_us", "50000\n"},
                   {"cpu,cpuacct/cpu.cfs_period_us", "100000\n"}}),
            1U);
}

TEST_F(Hosts, RepeatsDoNotCountTowardsTheEdgeLimit) {
  std::vector<Edge> edges;
  for (unsigned row = 0; row < 20'000; ++row) edges.push_back({row % 100, 0});
  const std::uint64_t limit = std::exchange(most_edges, 100);
  EXPECT_NO_THROW(EXPECT_EQ(load(path, edges).edges, 100U));
  edges.push_back({0, 1});
  error_of(ErrorCode::limit, [&] { load(path, edges, {.mode = LoadMode::replace}); });
  most_edges = limit;
}

// Each reader holds the lock until the other has it too, or has plainly been kept out.
TEST(ParallelReads, LetAWriterInHoweverTheyOverlap) {
  constexpr int kMostReads = 2000;
  SharedMutex mutex;
  std::atomic<int> reads = 0;
  std::atomic<bool> has_written = false;
  const auto read = [&] {
    while (!has_written && reads < kMostReads) {
      const SharedLock lock(mutex);
      const int own = ++reads;
      for (int wait = 0; wait < 200 && reads == own; ++wait) {
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
      }
    }
  };
  const std::array readers{std::jthread(read), std::jthread(read)};
  while (reads < 4) std::this_thread::yield();
  const Lock lock(mutex);
  has_written = true;
  EXPECT_LT(reads, kMostReads);
}

}  // namespace
}  // namespace gspdb::test
