#include "db/support/executor.hpp"
#include <latch>
#include <set>
#include <thread>
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

TEST(Executor, RunsEveryTaskOnceAndGivesEachWorkerOneAtATime) {
  for (const unsigned threads : {1U, 2U, 5U}) {
    Executor executor;
    Team team(executor, threads);
    std::vector<std::atomic<int>> busy(threads);
    for (std::size_t tasks = 0; tasks < 200; ++tasks) {
      std::vector<int> runs(tasks);
      team.run(tasks, [&](std::size_t task, unsigned worker) {
        EXPECT_EQ(++busy.at(worker), 1);
        ++runs.at(task);
        --busy[worker];
      });
      ASSERT_EQ(runs, std::vector<int>(tasks, 1));
    }
  }
}

// No task ends until all have begun. The pause lets the workers fall asleep between the jobs.
TEST(Executor, WakesAllItsWorkersAndTheCallerIsWorkerZero) {
  Executor executor(3);
  Team team(executor);
  for (int job = 0; job < 3; ++job) {
    std::latch begun(3);
    std::array<std::thread::id, 3> threads;
    team.run(3, [&](std::size_t, unsigned worker) {
      threads.at(worker) = std::this_thread::get_id();
      begun.arrive_and_wait();
    });
    EXPECT_EQ(threads[0], std::this_thread::get_id());
    EXPECT_EQ(std::set(threads.begin(), threads.end()).size(), 3U);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

TEST(Executor, RethrowsAWorkersExceptionAndCarriesOn) {
  Executor executor(2);
  Team team(executor);
  std::latch begun(2);
  const auto failing = [&](std::size_t, unsigned worker) {
    begun.arrive_and_wait();
    if (worker != 0) throw Error(ErrorCode::limit, "from a worker");
  };
  EXPECT_EQ(error_of(ErrorCode::limit, [&] { team.run(2, failing); }), "from a worker");

  // Each thread fails in the first task that it takes, and the rest are skipped.
  std::atomic<int> runs = 0;
  const auto always_failing = [&](std::size_t, unsigned) {
    ++runs;
    throw Error(ErrorCode::io, "");
  };
  error_of(ErrorCode::io, [&] { team.run(1000, always_failing); });
  EXPECT_LE(runs.exchange(0), 2);
  team.run(1000, [&](std::size_t, unsigned) { ++runs; });
  EXPECT_EQ(runs, 1000);
}

TEST(Executor, CallsThatRunAtOnceShareItsHelpers) {
  Executor executor(3);
  std::atomic<int> helping = 0;
  std::atomic<int> runs = 0;
  const auto count = [&](std::size_t, unsigned worker) {
    if (worker != 0) EXPECT_LE(++helping, 2);
    std::this_thread::yield();
    if (worker != 0) --helping;
    ++runs;
  };
  const auto call = [&] {
    for (int job = 0; job < 200; ++job) Team(executor).run(20, count);
  };
  std::array callers{std::thread(call), std::thread(call), std::thread(call), std::thread(call)};
  for (std::thread& caller : callers) caller.join();
  EXPECT_EQ(runs, 4 * 200 * 20);
}

// Neither job ends until a helper has joined it, and there is only one.
TEST(Executor, ATeamThatIsIdleLetsItsHelperGo) {
  Executor executor(2);
  Team first(executor);
  Team second(executor);
  for (Team* team : {&first, &second, &first}) {
    std::latch begun(2);
    std::array<unsigned, 2> workers{};
    team->run(2, [&](std::size_t task, unsigned worker) {
      workers.at(task) = worker;
      begun.arrive_and_wait();
    });
    EXPECT_NE(workers[0], workers[1]);
  }
}

// The job cannot end until the helper has come, which takes the errand first.
TEST(Errand, IsDoneByAHelperThatComesBy) {
  Executor executor(2);
  Team team(executor);
  std::thread::id done_by;
  Errand errand(team, [&] {
    done_by = std::this_thread::get_id();
    throw Error(ErrorCode::io, "from the errand");
  });
  std::latch begun(2);
  team.run(2, [&](std::size_t, unsigned) { begun.arrive_and_wait(); });
  EXPECT_EQ(error_of(ErrorCode::io, [&] { errand.finish(); }), "from the errand");
  EXPECT_NE(done_by, std::this_thread::get_id());
}

TEST(Errand, WithoutAHelperIsDoneByTheCallerOrDropped) {
  Team alone;
  int runs = 0;
  Errand(alone, [&] { ++runs; }).finish();
  EXPECT_EQ(runs, 1);
  {
    const Errand dropped(alone, [&] { ++runs; });
  }
  EXPECT_EQ(runs, 1);
}

TEST(Executor, RangesCoverTheCountExactly) {
  using Range = std::pair<std::size_t, std::size_t>;
  std::vector<Range> ranges(3);
  Executor executor(2);
  Team(executor).for_ranges(10, 4, [&](std::size_t begin, std::size_t end, unsigned) {
    ranges.at(begin / 4) = {begin, end};
  });
  EXPECT_THAT(ranges, ElementsAre(Range{0, 4}, Range{4, 8}, Range{8, 10}));
}

}  // namespace
}  // namespace gspdb::test
