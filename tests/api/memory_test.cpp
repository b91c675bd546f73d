// Databases in memory.
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <thread>

#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

namespace fs = std::filesystem;

class InMemory : public DatabaseTest {
 protected:
  InMemory() { fs::current_path(scratch); }
  ~InMemory() override { fs::current_path(before_); }

  static Version add(Database& database, const NodeId& from, const NodeId& to) {
    WriteBatch batch;
    batch.add_edge(from, to);
    return database.commit(batch);
  }
  static std::ptrdiff_t open_files() {
    return std::distance(fs::directory_iterator("/proc/self/fd"), {});
  }

 private:
  fs::path before_ = fs::current_path();
};

TEST_F(InMemory, EachNamelessOneIsItsOwn) {
  Database first = Database::open(":memory:");
  Database second = Database::create(":memory:", IdKind::name);
  add(first, 1, 2);
  add(second, "a", "b");
  EXPECT_THAT(edges_of(first.view()), ElementsAre(Edge{1, 2}));
  EXPECT_THAT(edges_of(second.view()), ElementsAre(Edge{"a", "b"}));
  EXPECT_EQ(Database::open(":memory:").view().node_count(), 0U);
  EXPECT_TRUE(fs::is_empty(scratch));
}

TEST_F(InMemory, ALoadWaitsForItsOwnThreadToOpenIt) {
  load(":memory:", std::vector<Edge>{{7, 8}});
  load(":memory:", std::vector<Edge>{{1, 2}});
  load(":memory:", std::vector<Edge>{{2, 3}}, {.mode = LoadMode::append});
  std::thread([] { EXPECT_EQ(Database::open(":memory:").view().node_count(), 0U); }).join();
  EXPECT_THAT(edges_of(Database::open(":memory:").view()), ElementsAre(Edge{1, 2}, Edge{2, 3}));
  const auto append = [] {
    load(":memory:", std::vector<Edge>{{3, 4}}, {.mode = LoadMode::append});
  };
  EXPECT_THAT(error_of(ErrorCode::invalid_argument, append), HasSubstr("give it a name"));
  error_of(ErrorCode::not_found, [] { Database::open(":memory:", {.read_only = true}); });
}

TEST_F(InMemory, ANamedOneIsSharedAndEndsWithItsLastHandle) {
  const std::ptrdiff_t files = open_files();
  {
    Database first = Database::create(":memory:shared");
    const Database second = Database::open(":memory:shared");
    error_of(ErrorCode::already_exists, [] { Database::create(":memory:shared"); });
    add(first, 1, 2);
    load(":memory:shared", std::vector<Edge>{{2, 3}}, {.mode = LoadMode::append});
    EXPECT_EQ(second.view().distance(1, 3), 2U);
    load(":memory:shared", std::vector<Edge>{{"a", "b"}}, {.mode = LoadMode::replace});
    EXPECT_EQ(first.view().distance("a", "b"), 1U);
  }
  error_of(ErrorCode::not_found, [] { Database::open(":memory:shared"); });
  EXPECT_EQ(open_files(), files);
  EXPECT_TRUE(fs::is_empty(scratch));
}

TEST_F(InMemory, ADirectoryOfThatNameStillOpens) {
  load("./:memory:", std::vector<Edge>{{1, 2}});
  Database database = Database::open(":memory:");
  add(database, 2, 3);
  EXPECT_EQ(Database::open(scratch / ":memory:").view().distance(1, 3), 2U);
}

TEST_F(InMemory, ItHasHistoryIndexesAndBackups) {
  const std::vector<Edge> edges = random_graph(Shape::grid, 400, 1500, 1);
  load(":memory:", edges);
  Database database = Database::open(":memory:");
  Database on_disk = make(edges);
  EXPECT_TRUE(database.index(kEveryIndex));
  EXPECT_FALSE(database.index());
  EXPECT_EQ(database.info().index_version, Version(1));
  const std::string workload = "Q 1 399\nA 1 399\nP 0 399\nF\nD 1 399\nA 500 1\nQ 500 399\n";
  EXPECT_EQ(run(database, workload), run(on_disk, workload));
  EXPECT_EQ(database.view(Version(2)).distance(1, 399), 1U);
  EXPECT_TRUE(database.compact({.keep_from = Version(2)}).shrunk);
  EXPECT_THAT(database.check(), IsEmpty());

  database.backup(scratch / "saved");
  Database::open(scratch / "saved").backup(":memory:");
  EXPECT_EQ(edges_of(Database::open(":memory:").view()), edges_of(on_disk.view()));
}

TEST_F(InMemory, AChildOfForkDoesNotFindIt) {
  const Database database = Database::create(":memory:parent");
  const pid_t child = fork();
  if (child == 0) {
    error_of(ErrorCode::not_found, [] { Database::open(":memory:parent"); });
    _exit(HasFailure() ? 1 : 0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

TEST_F(InMemory, ManyThreadsReadWhileOneCommits) {
  constexpr unsigned kCommits = 150;
  Database database = Database::create(":memory:");
  std::atomic<bool> is_done = false;
  const auto read = [&] {
    while (!is_done) {
      const View view = database.view();
      const std::uint64_t edges = view.version().number() - 1;
      EXPECT_EQ(view.distance(0, edges).value_or(0), edges);
      EXPECT_GT(database.log().size(), edges);
    }
  };
  std::vector<std::thread> readers;
  for (int reader = 0; reader < 2; ++reader) readers.emplace_back(read);
  for (unsigned node = 0; node < kCommits; ++node) {
    add(database, node, node + 1);
    if (node % 50 == 49) database.compact();
  }
  is_done = true;
  for (std::thread& reader : readers) reader.join();
  EXPECT_EQ(database.view().distance(0, kCommits), kCommits);
}

}  // namespace
}  // namespace gspdb::test
