#include "db/execute/committer.hpp"
#include "storage/failure.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

// Waits for another thread to make the condition true. The limit only turns a hang into a failure.
bool eventually(const std::function<bool()>& condition) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

class Committing : public DatabaseTest {
 protected:
  using Written = std::pair<std::string, std::uint64_t>;  // And the store's version at that time.

  Committing() {
    load(path, std::vector<Edge>{{0, 1}});
    directory = storage::Directory::open(path);
    latest = stored();
  }

  storage::VersionRecord stored() {
    storage::VersionRecord record;
    directory->read([&](const storage::StoreReader& store) { record = store.latest(); });
    return record;
  }
  Committer::Write recorder() {
    return [this](std::string_view text) { written.emplace_back(text, stored().version); };
  }
  bool is_locked() {
    try {
      (void)directory->lock_for_writing({});
      return false;
    } catch (const storage::Failure&) {
      return true;
    }
  }

  // Makes the next version, which adds the edge from 1 to 0 or removes it again.
  void submit_update(Committer& committer, const std::string& answers) {
    if (!committer.continue_updating()) committer.begin_update(directory->lock_for_writing({}));
    storage::Delta delta;
    (latest.version % 2 == 1 ? delta.added : delta.removed)
        .edges.push_back(storage::edge_key(1, 0));
    storage::StoreUpdate update(latest, {});
    update.add_version(delta);
    latest = update.latest();
    committer.submit({std::move(update), answers});
  }

  std::shared_ptr<storage::Directory> directory;
  storage::VersionRecord latest;
  std::vector<Written> written;
};

TEST_F(Committing, AnswersComeInOrderAndOnlyAfterTheUpdatesBeforeThem) {
  Committer committer(*directory, recorder());
  committer.submit({.answers = "1"});
  EXPECT_THAT(written, ElementsAre(Written{"1", 1}));
  for (int version = 2; version <= 20; ++version) {
    submit_update(committer, std::to_string(version));
    committer.submit({.answers = std::to_string(version)});
  }
  committer.drain();
  ASSERT_EQ(written.size(), 39U);
  for (std::size_t index = 0; index < written.size(); ++index) {
    const std::uint64_t version = (index + 3) / 2;
    EXPECT_EQ(written[index].first, std::to_string(version));
    EXPECT_GE(written[index].second, version);
  }
  EXPECT_FALSE(is_locked());
}

TEST_F(Committing, ItsThreadCommitsAndReleasesTheLockWithoutTheCaller) {
  Committer committer(*directory, recorder());
  submit_update(committer, "a");
  ASSERT_TRUE(eventually([&] { return !committer.holds_lock(); }));
  EXPECT_EQ(stored().version, 2U);
  EXPECT_FALSE(is_locked());
  EXPECT_FALSE(committer.continue_updating());
}

TEST_F(Committing, TheLockOutlastsACommitWhileTheNextUpdateIsPrepared) {
  Committer committer(*directory, recorder());
  do {
    submit_update(committer, "a");
  } while (!committer.continue_updating());
  ASSERT_TRUE(eventually([&] {
    committer.deliver();
    return written.size() == latest.version - 1;
  }));
  EXPECT_TRUE(is_locked());
  committer.drain();  // Abandons that update.
  EXPECT_FALSE(is_locked());
}

TEST_F(Committing, NothingIsStoredOrAnsweredAfterAFailure) {
  Committer committer(*directory, recorder());
  submit_update(committer, "stored");
  committer.drain();
  const storage::VersionRecord sound = latest;
  ++latest.fingerprint;  // The store refuses an update that follows another history.
  const auto submit_and_drain = [&] {
    submit_update(committer, "lost");
    committer.submit({.answers = "after it"});
    committer.drain();
  };
  EXPECT_THROW(submit_and_drain(), storage::Failure);
  latest = sound;
  EXPECT_THROW(submit_and_drain(), storage::Failure);
  EXPECT_THAT(written, ElementsAre(Written{"stored", 2}));
  EXPECT_EQ(stored().version, 2U);
  EXPECT_FALSE(is_locked());
}

TEST_F(Committing, AfterAFailedWriteItStillCommitsButWritesNoMore) {
  int calls = 0;
  Committer committer(*directory, [&](std::string_view) {
    ++calls;
    throw Error(ErrorCode::io, "closed pipe");
  });
  error_of(ErrorCode::io, [&] { committer.submit({.answers = "a"}); });
  submit_update(committer, "b");
  committer.drain();
  EXPECT_EQ(calls, 1);
  EXPECT_EQ(stored().version, 2U);
}

TEST_F(Committing, WithoutAWriteOrOnDestructionItCommitsAtOnce) {
  Committer direct(*directory, nullptr);
  submit_update(direct, "");
  EXPECT_EQ(stored().version, 2U);
  EXPECT_FALSE(is_locked());
  {
    Committer threaded(*directory, recorder());
    submit_update(threaded, "");
  }
  EXPECT_EQ(stored().version, 3U);
}

}  // namespace
}  // namespace gspdb::test
