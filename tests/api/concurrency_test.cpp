#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <atomic>
#include <thread>
#include "storage/directory.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

// In version v the graph is the path from 0 to v, plus an edge from node 1'000'000 to v alone.
constexpr std::uint64_t kPointer = 1'000'000;

class Concurrency : public DatabaseTest {
 protected:
  Database make_first() { return make({{0, 1}, {kPointer, 1}}, kEveryIndex); }

  static void extend(Database& database, std::uint64_t end) {
    WriteBatch batch;
    batch.add_edge(end, end + 1);
    batch.remove_edge(kPointer, end);
    batch.add_edge(kPointer, end + 1);
    database.commit(batch);
  }

  static void expect_whole(const View& view, Strategy strategy = Strategy::automatic) {
    const std::uint64_t end = view.version().number();
    EXPECT_EQ(view.distance(0, end, {strategy}), end);
    EXPECT_FALSE(view.has_node(end + 1));
    EXPECT_THAT(view.neighbours(kPointer), ElementsAre(end));
  }
};

TEST_F(Concurrency, ReadersSeeWholeVersionsBesideAWriter) {
  Database database = make_first();
  const View first = database.view();
  std::atomic<bool> done = false;
  std::vector<std::thread> readers;
  for (const Strategy strategy : kStrategies) {
    readers.emplace_back([&, strategy] {
      const Database own = Database::open(scratch / "." / "g.lmdb/");
      while (!done && !HasFailure()) {
        const View view = (strategy == Strategy::cc ? own : database).view();
        expect_whole(view, strategy);
        expect_whole(database.view(Version((view.version().number() + 1) / 2)), strategy);
        expect_whole(first, strategy);
        std::this_thread::yield();
      }
    });
  }
  for (std::uint64_t end = 1; end < 120; ++end) {
    extend(database, end);
    if (end % 25 == 0) database.index();
    if (end % 40 == 0) database.compact();
  }
  done = true;
  for (std::thread& reader : readers) reader.join();
  EXPECT_EQ(database.view().version(), Version(120));
}

TEST_F(Concurrency, ThreadsShareAViewWhoseIndexesLag) {
  auto edges = random_graph(Shape::acyclic, 200, 400, 1);
  Database database = make(edges, kEveryIndex);
  WriteBatch batch;
  for (const Edge& edge : random_graph(Shape::random, 220, 100, 2)) {
    batch.add_edge(edge.from, edge.to);
    edges.push_back(edge);
  }
  database.commit(batch);
  const Model model(edges);
  // A component is counted at its oldest node.
  const auto starts_component = [&](const NodeId& node) {
    const auto is_with_it = [&](const NodeId& other) {
      return model.path(node, other) && model.path(other, node);
    };
    return *std::ranges::find_if(model.nodes(), is_with_it) == node;
  };
  const std::size_t components = std::ranges::count_if(model.nodes(), starts_component);
  ASSERT_NE(components, database.view(Version(1)).components().count());
  const View view = open().view();
  std::vector<std::thread> threads;
  for (unsigned seed = 0; seed < 8; ++seed) {
    threads.emplace_back([&, seed] {
      for (const auto& [from, to] : random_graph(Shape::random, 220, 100, seed)) {
        EXPECT_EQ(view.distance(from, to, {kStrategies[seed % 4]}), model.distance(from, to));
      }
      EXPECT_EQ(view.components().count(), components);
    });
  }
  for (std::thread& thread : threads) thread.join();
}

TEST_F(Concurrency, WritersTakeTurnsAndLoseNothing) {
  Database shared = Database::create(path);
  std::vector<std::thread> writers;
  for (unsigned writer = 0; writer < 4; ++writer) {
    writers.emplace_back([&, writer] {
      Database own = Database::open(path, {.busy_timeout = std::chrono::minutes(1)});
      for (unsigned step = 0; step < 25; ++step) {
        WriteBatch batch;
        batch.add_edge(100 * writer + step, 100 * writer + step + 1);
        (writer % 2 == 0 ? own : shared).commit(batch);
      }
    });
  }
  for (std::thread& writer : writers) writer.join();
  EXPECT_EQ(shared.view().version(), Version(101));
  for (unsigned writer = 0; writer < 4; ++writer) {
    EXPECT_EQ(shared.view().distance(100 * writer, 100 * writer + 25), 25U);
  }
}

TEST_F(Concurrency, AWorkloadsBatchesAreStoredInOrder) {
  Database database = make_first();
  std::string workload;
  std::string expected;
  for (unsigned step = 0; step < 40'000; ++step) {
    workload +=
        std::string(step % 2 == 0 ? "A" : "D") + " 1 2\nQ 0 2\n" + (step % 101 == 0 ? "F\n" : "");
    expected += step % 2 == 0 ? "2\n" : "-1\n";
  }
  EXPECT_EQ(run(database, workload, {{.threads = 3}}), expected);
  EXPECT_EQ(report.versions_committed, 398U);
}

// The first batch's commit is held up until the second batch has been searched for a while. A run
// that waited for the commit before it searched would get "database is busy".
TEST_F(Concurrency, AWorkloadCommitsWhileItSearches) {
  constexpr unsigned kWriterByte = 1;  // See "Locks" in docs/format.md.
  constexpr unsigned kCommitByte = 2;
  const Database observer = make_first();
  const auto locks = storage::File::open(path / "gspdb.lock", O_RDWR);
  ASSERT_TRUE(locks.try_lock(kCommitByte, storage::LockKind::shared));
  std::string answers;
  int polls_while_held_up = 0;
  // The search polls this hook every few hundred queries.
  const auto poll = [&] {
    const bool is_writing = !locks.try_lock(kWriterByte, storage::LockKind::shared);
    locks.relax_lock(kWriterByte, storage::LockKind::none);
    if (!is_writing || polls_while_held_up == 5) return false;
    EXPECT_EQ(observer.info().version, Version(1));
    EXPECT_EQ(answers, "");
    if (++polls_while_held_up == 5) locks.relax_lock(kCommitByte, storage::LockKind::none);
    return false;
  };
  // The long comment puts the second batch into a later block of input.
  std::string workload = "A 1 2\nF\n#" + std::string(600'000, ' ') + "\n";
  std::string expected;
  for (int query = 0; query < 50'000; ++query) {
    workload += "Q 0 2\n";
    expected += "2\n";
  }
  Input input = Input::from_text(workload);
  Database database = Database::open(
      path, {.busy_timeout = std::chrono::seconds(30), .hooks = {.interrupted = poll}});
  database.run_workload(input, [&](std::string_view text) { answers += text; }, {{.threads = 2}});
  EXPECT_EQ(polls_while_held_up, 5);
  EXPECT_EQ(answers, expected);
  EXPECT_EQ(observer.info().version, Version(2));
}

TEST_F(Concurrency, ASecondWriterIsToldThatTheDatabaseIsBusy) {
  make_first();
  Database database = Database::open(path, {.busy_timeout = std::chrono::milliseconds(20)});
  auto lock = storage::Directory::open(path)->lock_for_writing({});
  EXPECT_THAT(error_of(ErrorCode::busy, [&] { extend(database, 1); }),
              HasSubstr("database is busy"));
  expect_whole(database.view());
  lock.reset();
  extend(database, 1);
  EXPECT_EQ(database.view().version(), Version(2));
}

TEST_F(Concurrency, AnOpenHandleFollowsAReplacement) {
  Database database = make_first();
  const View before = database.view();
  load(path, std::vector<Edge>{{"a", "b"}}, {.mode = LoadMode::replace});
  EXPECT_EQ(database.view().distance("a", "b"), 1U);
  expect_whole(before);
}

using Fork = Concurrency;

TEST_F(Fork, AChildMustOpenTheDatabaseItself) {
  Database database = make_first();
  const View view = database.view();
  const pid_t child = fork();
  if (child == 0) {
    error_of(ErrorCode::unusable, [&] { (void)database.view(); });
    error_of(ErrorCode::unusable, [&] { (void)view.distance(0, 1); });
    database = open();
    extend(database, 1);
    EXPECT_FALSE(database.compact().shrunk);  // The parent has it open.
    _exit(HasFailure() ? 1 : 0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
  EXPECT_EQ(database.view().version(), Version(2));
  expect_whole(database.view());
}

}  // namespace
}  // namespace gspdb::test
