// Who builds a new snapshot, what calls see meanwhile, and what is left if the build is cut short.
#include "tests/support/upkeep.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "storage/file.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

using namespace std::chrono_literals;
using testing::Contains;
using testing::Not;

// The limit is only there so that a fault does not hang the test.
template <class Condition>
bool eventually(const Condition& condition) {
  const auto give_up = std::chrono::steady_clock::now() + 2min;
  for (; !condition(); std::this_thread::sleep_for(1ms)) {
    if (std::chrono::steady_clock::now() > give_up) return false;
  }
  return true;
}

// Version 1 is a street grid. Each later one adds a node to a lane that leaves its last corner, and
// makes a new snapshot due.
class ParallelUpkeep : public DatabaseTest {
 protected:
  explicit ParallelUpkeep(unsigned grid_side = 20) : side(grid_side) {
    make(grid(side), {.distance_labels = IndexChoice::never, .hierarchy = IndexChoice::always});
    upkeep_tuning().forced_after_changes = 1;
    upkeep_tuning().first_pause = 1ms;
  }

  Database open_with(OpenOptions options) {
    options.hooks.notice = [this, caller = std::this_thread::get_id()](std::string_view line) {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      notices.emplace_back(line);
    };
    return Database::open(path, options);
  }

  [[nodiscard]] std::uint64_t end_of_lane(Version version) const {
    return std::uint64_t{side} * side + version.number() - 2;
  }
  void extend(Database& database) const {
    const std::uint64_t end = end_of_lane(database.info().version);
    WriteBatch batch;
    batch.add_edge(end, end + 1);
    database.commit(batch);
  }
  void extend_without_upkeep() {
    Database database = open_with({.upkeep = Upkeep::none});
    extend(database);
  }
  void expect_right(const View& view) const {
    EXPECT_EQ(view.distance(0, end_of_lane(view.version())),
              2 * side + view.version().number() - 3);
    EXPECT_FALSE(view.has_node(end_of_lane(view.version()) + 1));
  }
  [[nodiscard]] std::uint64_t saved_version() const {
    return Database::open(path, {.read_only = true}).info().index_version.value().number();
  }

  // Builds in the background wait at this step, until `may_go_on` or until they are cancelled.
  void hold_builds_at(const std::string& step) {
    upkeep_tuning().on_step = [this, step](std::string_view now, const auto& is_cancelled) {
      if (now != step) return;
      is_held = true;
      EXPECT_TRUE(eventually([&] { return may_go_on || is_cancelled(); }));
    };
  }
  void await_held_build() const {
    ASSERT_TRUE(eventually([&] { return is_held.load(); }));
  }
  // A notice from the background comes with a call.
  void ask_until_notices(const Database& database, std::size_t count) const {
    ASSERT_TRUE(eventually([&] { return expect_right(database.view()), notices.size() >= count; }));
  }

  const unsigned side;
  std::atomic<bool> is_held = false;
  std::atomic<bool> may_go_on = false;
  TunedUpkeep tuned;
};

TEST_F(ParallelUpkeep, QueriesAndCommitsGoOnDuringABuild) {
  hold_builds_at("hierarchy");
  Database database = open_with({});
  std::vector<View> views{database.view()};
  EXPECT_EQ(database.info().pending_upkeep, "");
  extend(database);
  await_held_build();
  for (int round = 0; round < 5; ++round) {
    extend(database);
    expect_right(views.emplace_back(database.view()));
  }
  for (const Info& info : {database.info(), open_with({.read_only = true}).info()}) {
    EXPECT_TRUE(info.upkeep_running);
    EXPECT_THAT(info.pending_upkeep, HasSubstr("outgrown"));
    EXPECT_EQ(info.index_version, Version(1));
  }
  EXPECT_THAT(notices, IsEmpty());

  may_go_on = true;
  EXPECT_TRUE(database.finish_upkeep());
  EXPECT_THAT(notices, Contains(HasSubstr("built and saved an index of version 7")));
  EXPECT_FALSE(database.info().upkeep_running);
  EXPECT_EQ(database.info().pending_upkeep, "");
  EXPECT_FALSE(database.finish_upkeep());
  for (const View& view : views) expect_right(view);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(ParallelUpkeep, TheBuildHasALowerPriorityAndKeepsTheSlowIndex) {
  std::atomic<int> niceness = -100;
  upkeep_tuning().on_step = [&](std::string_view, const auto&) {
    if (niceness == -100) niceness = getpriority(PRIO_PROCESS, 0);
  };
  const int own_niceness = getpriority(PRIO_PROCESS, 0);
  Database database = open_with({});
  extend(database);
  ask_until_notices(database, 1);
  EXPECT_GE(niceness, std::min(own_niceness + 1, 19));
  EXPECT_EQ(getpriority(PRIO_PROCESS, 0), own_niceness);
  EXPECT_EQ(saved_version(), 2U);
  run(database, "Q 0 399\n");
  EXPECT_EQ(settled_by(report, "hierarchy"), 1U);
}

TEST_F(ParallelUpkeep, TheCallingThreadBuildsIfItIsToldToOrIsAlone) {
  upkeep_tuning().on_step = [](std::string_view, const auto&) { ADD_FAILURE(); };
  for (const OpenOptions& options :
       {OpenOptions{.upkeep = Upkeep::calling_thread}, {.threads = 1}}) {
    Database database = open_with(options);
    extend(database);
    const View view = database.view();
    expect_right(view);
    EXPECT_EQ(saved_version(), view.version().number());
    EXPECT_THAT(std::exchange(notices, {}), ElementsAre(HasSubstr("built and saved")));
  }
}

TEST_F(ParallelUpkeep, WithNoneItWaitsToBeAskedFor) {
  Database database = open_with({.upkeep = Upkeep::none});
  extend(database);
  expect_right(database.view());
  EXPECT_EQ(run(database, "Q 0 400\n"), "39\n");
  EXPECT_THAT(database.info().pending_upkeep, HasSubstr("outgrown"));
  EXPECT_FALSE(database.info().upkeep_running);
  EXPECT_EQ(saved_version(), 1U);
  EXPECT_TRUE(database.finish_upkeep());
  EXPECT_EQ(saved_version(), 2U);
}

TEST_F(ParallelUpkeep, VisitsToOldVersionsDoNotWearOutACurrentSnapshot) {
  Database database = open_with({.upkeep = Upkeep::calling_thread});
  for (int round = 0; round < 3; ++round) extend(database);
  database.index();
  notices.clear();
  for (const std::uint64_t version : {3, 2, 3, 4, 3, 4})
    expect_right(database.view(Version(version)));
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(ParallelUpkeep, AReadOnlyHandleBuildsInMemoryAndWritesNothing) {
  extend_without_upkeep();
  const auto files = [&] {
    std::map<std::string, std::string> contents;
    for (const auto& file : std::filesystem::directory_iterator(path)) {
      if (file.path().filename() != "lock.mdb") contents[file.path()] = read_file(file);
    }
    return contents;
  };
  const auto before = files();
  {
    Database database = open_with({.read_only = true});
    ask_until_notices(database, 1);
    database.finish_upkeep();
    expect_right(database.view());
  }
  EXPECT_THAT(notices, ElementsAre(HasSubstr("in memory, as the database is read-only")));
  EXPECT_TRUE(files() == before);
}

TEST_F(ParallelUpkeep, ASecondHandleWaitsForTheFirstsSnapshot) {
  hold_builds_at("ordering");
  Database first = open_with({});
  Database second = open_with({.upkeep = Upkeep::calling_thread});
  extend(first);
  await_held_build();
  const View view = second.view();
  expect_right(view);
  EXPECT_EQ(saved_version(), 1U);
  may_go_on = true;
  first.finish_upkeep();
  EXPECT_FALSE(second.finish_upkeep());
  expect_right(view);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("built and saved an index of version 2")));
}

TEST_F(ParallelUpkeep, TheBackgroundGivesWayToIndex) {
  constexpr unsigned kInsistByte = 5;  // See "Locks" in docs/format.md.
  const auto locks = storage::File::open(path / "gspdb.lock", O_RDWR);
  upkeep_tuning().on_step = [&](std::string_view, const auto&) {
    if (is_held.exchange(true)) return;
    EXPECT_TRUE(eventually([&] { return locks.is_locked_by_other(kInsistByte); }));
  };
  Database database = open_with({});
  extend(database);
  await_held_build();
  EXPECT_TRUE(database.index());
  database.finish_upkeep();
  EXPECT_THAT(notices, IsEmpty());
  EXPECT_EQ(saved_version(), 2U);
}

TEST_F(ParallelUpkeep, ALackOfMemoryIsANoticeAndTheBuildIsTriedAgain) {
  std::vector<std::chrono::steady_clock::time_point> failures;
  upkeep_tuning().first_pause = 20ms;
  upkeep_tuning().on_step = [&](std::string_view, const auto&) {
    if (failures.size() == 3) return;
    failures.push_back(std::chrono::steady_clock::now());
    throw std::bad_alloc();
  };
  Database database = open_with({});
  extend(database);
  ask_until_notices(database, 4);
  const auto failed = HasSubstr("could not build a new index (out of memory)");
  EXPECT_THAT(notices, ElementsAre(failed, failed, failed, HasSubstr("built and saved")));
  // A slow machine can only make these longer.
  EXPECT_GE(failures.at(1) - failures.at(0), 20ms);
  EXPECT_GE(failures.at(2) - failures.at(1), 40ms);
}

// SIGXFSZ is not ignored here, and would end the process on any other thread.
TEST_F(ParallelUpkeep, ASnapshotThatCannotBeSavedIsUsedAndSavedLater) {
  extend_without_upkeep();
  Database database = open_with({});
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{10'000, usual.rlim_max};
  setrlimit(RLIMIT_FSIZE, &tight);
  ask_until_notices(database, 1);
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_THAT(notices.at(0), HasSubstr("in memory only: cannot write"));
  EXPECT_TRUE(eventually([&] { return expect_right(database.view()), saved_version() == 2; }));
  database.finish_upkeep();
  EXPECT_THAT(notices.back(), HasSubstr("could not be saved before: built and saved"));
}

TEST_F(ParallelUpkeep, AnInterruptedWaitCancelsTheBuild) {
  hold_builds_at("components");
  bool is_interrupted = false;
  Database database = open_with({.hooks = {.interrupted = [&] { return is_interrupted; }}});
  extend(database);
  await_held_build();
  is_interrupted = true;
  error_of(ErrorCode::interrupted, [&] { database.finish_upkeep(); });
  EXPECT_FALSE(database.info().upkeep_running);
  EXPECT_EQ(saved_version(), 1U);
  is_interrupted = false;
  EXPECT_TRUE(database.finish_upkeep());
}

TEST_F(ParallelUpkeep, ABuildOfAGraphThatWasReplacedIsDropped) {
  hold_builds_at("shortcuts");
  Database database = open_with({});
  extend(database);
  const View before = database.view();
  await_held_build();
  load(path, std::vector<Edge>{{"a", "b"}}, {.mode = LoadMode::replace});
  may_go_on = true;
  database.finish_upkeep();
  EXPECT_THAT(notices, Not(Contains(HasSubstr("version 2"))));
  EXPECT_EQ(database.view().distance("a", "b"), 1U);
  expect_right(before);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(ParallelUpkeep, ReadersOfAllVersionsAreRightAcrossSwaps) {
  constexpr std::uint64_t kSwaps = 12;
  upkeep_tuning().little_work = 4000;
  Database database = Database::open(path);
  std::atomic<bool> is_over = false;
  const auto read = [&](unsigned seed) {
    Random random(seed);
    std::vector<View> kept(4, database.view());
    while (!is_over && !HasFailure()) {
      const View latest = database.view();
      const Reach reach = latest.reach(std::array{NodeId(0)});
      kept[random.below(kept.size())] =
          random.below(2) == 0
              ? latest
              : database.view(Version(1 + random.below(latest.version().number())));
      for (const View& view : kept) expect_right(view.narrowed({.avoid = {1}}));
      EXPECT_EQ(reach.path_to(end_of_lane(latest.version())),
                latest.shortest_path(0, end_of_lane(latest.version())));
    }
  };
  const std::array readers{std::jthread(read, 1), std::jthread(read, 2), std::jthread(read, 3)};
  std::set<std::uint64_t> saved;
  EXPECT_TRUE(eventually([&] {
    extend(database);
    saved.insert(database.info().index_version.value().number());
    return saved.size() > kSwaps || HasFailure();
  }));
  is_over = true;
}

// The parameter is a step of the build. Its snapshot is large enough to be written in pieces.
class CutShort : public ParallelUpkeep, public testing::WithParamInterface<std::string> {
 protected:
  CutShort() : ParallelUpkeep(110) { hold_builds_at(GetParam()); }

  // It has committed twice, once while its build was at the step.
  Database reach_step() {
    Database database = open_with({});
    extend(database);
    await_held_build();
    extend(database);
    return database;
  }

  // Returns the status of a process that calls `body` and then ends.
  static int in_child(const std::function<void()>& body) {
    std::ignore = std::fflush(nullptr);
    const pid_t child = fork();
    if (child == 0) {
      body();
      _exit(HasFailure() ? 1 : 0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    return status;
  }

  [[nodiscard]] bool has_temporary_files() const {
    return std::ranges::any_of(std::filesystem::directory_iterator(path), [](const auto& file) {
      return storage::Staged::is_temporary_name(file.path().filename());
    });
  }

  void expect_whole_and_tidy() {
    Database database = open_with({.upkeep = Upkeep::none});
    EXPECT_FALSE(has_temporary_files());
    EXPECT_FALSE(database.info().upkeep_running);
    EXPECT_EQ(database.info().version, Version(3));
    EXPECT_EQ(saved_version(), GetParam() == "catching up" ? 2U : 1U);
    for (const std::uint64_t version : {1, 2, 3}) expect_right(database.view(Version(version)));
    EXPECT_THAT(database.check(), IsEmpty());
    EXPECT_TRUE(database.finish_upkeep());
    EXPECT_EQ(saved_version(), 3U);
  }
};

TEST_P(CutShort, ByClosing) {
  std::optional<Database> database = reach_step();
  EXPECT_EQ(has_temporary_files(), GetParam() == "saving the index");
  database.reset();
  EXPECT_FALSE(has_temporary_files());
  expect_whole_and_tidy();
}

TEST_P(CutShort, ByExitingWithTheDatabaseOpen) {
  const auto exit_at_step = [&] {
    const Database database = reach_step();
    std::exit(HasFailure() ? 1 : 0);  // NOLINT(concurrency-mt-unsafe): that is what is tested.
  };
  EXPECT_EQ(in_child(exit_at_step), 0);
  EXPECT_FALSE(has_temporary_files());
  expect_whole_and_tidy();
}

// A child of the process outlives it, and must keep none of its locks.
TEST_P(CutShort, ByAKill) {
  std::array<int, 2> lifeline{};
  ASSERT_EQ(pipe(lifeline.data()), 0);
  const auto die_at_step = [&] {
    const Database database = reach_step();
    std::array<int, 2> started{};
    char byte = 0;
    ASSERT_EQ(pipe(started.data()), 0);
    if (fork() == 0) {
      close(lifeline[1]);
      _exit(static_cast<int>(write(started[1], &byte, 1) + read(lifeline[0], &byte, 1)));
    }
    ASSERT_EQ(read(started[0], &byte, 1), 1);
    std::ignore = std::raise(SIGKILL);
  };
  EXPECT_EQ(in_child(die_at_step), SIGKILL);
  expect_whole_and_tidy();
  for (const int end : lifeline) close(end);
}

TEST_P(CutShort, NotByAFork) {
  Database database = reach_step();
  const auto use_own_handle = [&] {
    error_of(ErrorCode::unusable, [&] { database.finish_upkeep(); });
    database = open_with({.upkeep = Upkeep::none});
    EXPECT_TRUE(database.info().upkeep_running);
    extend(database);
    expect_right(database.view());
  };
  EXPECT_EQ(in_child(use_own_handle), 0);
  may_go_on = true;
  EXPECT_TRUE(database.finish_upkeep());
  EXPECT_THAT(notices, ElementsAre(HasSubstr("built and saved an index of version 2"),
                                   HasSubstr("built and saved an index of version 4")));
  EXPECT_FALSE(has_temporary_files());
  expect_right(database.view());
}

INSTANTIATE_TEST_SUITE_P(Steps, CutShort,
                         testing::Values("replaying", "ordering", "components", "hierarchy",
                                         "shortcuts", "saving the index", "catching up"),
                         [](const auto& test) {
                           return test.param.substr(0, test.param.find(' '));
                         });

}  // namespace
}  // namespace gspdb::test
