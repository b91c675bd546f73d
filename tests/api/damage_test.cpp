#include <sys/resource.h>
#include <csignal>
#include "db/index/snapshot.hpp"
#include "storage/lmdb.hpp"
#include "storage/records.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

class Damage : public DatabaseTest {
 protected:
  Damage() : snapshot(path / "snapshot.capnp"), store(path / "data.mdb") {
    Database database = make(random_graph(Shape::random, 300, 3000, 1), kEveryIndex);
    run(database, "A 1 1000\nF\nA 1000 1001\n");
  }

  void replace_with_weighted_graph() {
    Random random(1);
    std::vector<Cost> weights;
    while (weights.size() < 500) weights.push_back(random.below(1000) / 4.0);
    load_weighted(path, random_graph(Shape::random, 100, 500, 1), weights,
                  {.mode = LoadMode::replace});
    Database database = open();
    run(database, "A 1 1000 2\nF\nA 1000 1001 0.5\nF\nA 1 1000 3\n");
    database.index(kEveryIndex);
  }

  void replace_with_typed_graph() {
    std::string text = "from,to,type,key,weight\n";
    for (unsigned row = 0; const auto& [from, to] : random_graph(Shape::random, 20, 400, 1)) {
      text += from.to_string() + ',' + to.to_string() + ",t" + std::to_string(row % 7) + ',' +
              std::to_string(row % 50) + ',' + std::to_string(row % 9) + '\n';
      ++row;
    }
    Input input = Input::from_text(text);
    load(path, {&input, 1},
         {.mode = LoadMode::replace,
          .read = {.key_column = "key"},
          .weighted = true,
          .typed = true});
    Database database = open();
    run(database,
        "A 1 1000 2 type=a key=1\nF\nA 1000 1001 1 type=b key=x\nF\nA 1 1000 3 type=b key=1\n");
    database.index(kEveryIndex);
  }

  void expect_one_rebuild(const std::string& cause) {
    EXPECT_EQ(open().check().size(), cause == "no saved index" ? 0U : 1U);
    notices.clear();
    for (int round = 0; round < 2; ++round) EXPECT_EQ(open().view().distance(1, 1001), 2U);
    EXPECT_THAT(notices, ElementsAre(HasSubstr(cause)));
    EXPECT_THAT(open().check(), IsEmpty());
  }

  void expect_altered_snapshot_to_be_rebuilt() {
    Random random(1);
    for (int round = 0; round < 40; ++round) {
      const auto time = last_write_time(snapshot);
      std::string bytes = read_file(snapshot);
      bytes[random.below(round % 2 == 0 ? bytes.size() : 4000)] ^= 0x10;
      write_file(snapshot, bytes);
      last_write_time(snapshot, time);
      expect_one_rebuild("damaged");
    }
  }

  void expect_altered_store_to_be_noticed() {
    const auto exported = [&] {
      std::string text;
      open(true).view().export_edges([&](std::string_view piece) { text += piece; });
      return text;
    };
    const std::string expected = exported();
    const std::string sound = read_file(store);
    std::filesystem::remove(snapshot);
    int noticed = 0;
    for (std::size_t at = 0; at < sound.size();
         at += at % 4096 < (at < 8192 ? 160 : 30) || at % 4096 > 3960 ? 1 : 197) {
      SCOPED_TRACE(at);
      std::string bytes = sound;
      bytes[at] ^= static_cast<char>(1U << (at % 7 + 1));
      write_file(store, bytes);
      try {
        ASSERT_EQ(exported(), expected);
      } catch (const Error&) {
        ++noticed;
      }
    }
    EXPECT_GT(noticed, 100);
  }

  std::filesystem::path snapshot;
  std::filesystem::path store;
};

TEST_F(Damage, AMissingOrTruncatedSnapshotIsRebuilt) {
  std::filesystem::remove(snapshot);
  expect_one_rebuild("no saved index");
  for (const std::uintmax_t size : {file_size(snapshot) - 1, file_size(snapshot) / 2, 100UL, 0UL}) {
    resize_file(snapshot, size);
    expect_one_rebuild("damaged");
  }
}

TEST_F(Damage, AnAlteredSnapshotIsRebuiltEvenIfItsTimeIsRestored) {
  expect_altered_snapshot_to_be_rebuilt();
}

TEST_F(Damage, AnotherDatabasesSnapshotIsRebuilt) {
  Database::create(scratch / "other");
  write_file(snapshot, read_file(scratch / "other" / "snapshot.capnp"));
  expect_one_rebuild("another database");
}

TEST_F(Damage, TheSnapshotOfACopyThatWentAnotherWayIsRebuilt) {
  open().backup(scratch / "copy");
  {
    Database copy = Database::open(scratch / "copy");
    Database original = open();
    run(copy, "A 1 1001");
    run(original, "A 2 1001");
    copy.index();
  }
  write_file(snapshot, read_file(scratch / "copy" / "snapshot.capnp"));
  expect_one_rebuild("stale");
}

TEST_F(Damage, CheckFindsASnapshotThatIsWellFormedAndWrong) {
  Snapshot wrong = Snapshot::from_content(read_snapshot(snapshot, storage::Verify::always));
  auto targets = Buffer<Node>::copy_of(wrong.graph.sides[kBackward].targets);
  targets[0] = targets[1];
  wrong.graph.sides[kBackward].targets = std::move(targets);
  write_snapshot(snapshot, wrong.to_content(), [](std::uint64_t, std::uint64_t) {});
  EXPECT_THAT(open().check(), ElementsAre(HasSubstr("disagrees with the store")));
}

TEST_F(Damage, ATruncatedStoreIsAnErrorAndCanBeReplaced) {
  for (const std::uintmax_t size :
       {file_size(store) - 1, file_size(store) / 2, 8192UL, 4200UL, 10UL}) {
    resize_file(store, size);
    EXPECT_THAT(error_of(ErrorCode::damaged, [&] { open(); }), HasSubstr("truncated"));
    EXPECT_EQ(file_size(store), size);
  }
  resize_file(store, 0);
  EXPECT_THAT(error_of(ErrorCode::damaged, [&] { open(); }), HasSubstr("empty"));
  std::filesystem::remove(store);
  EXPECT_THAT(error_of(ErrorCode::damaged, [&] { open(); }), HasSubstr("missing"));
  EXPECT_EQ(make({{1, 2}}).view().distance(1, 2), 1U);
}

TEST_F(Damage, AnAlteredStoreNeverGivesOtherEdges) {
  open().compact();
  expect_altered_store_to_be_noticed();
}

TEST_F(Damage, AnAlteredSnapshotNeverGivesOtherWeights) {
  replace_with_weighted_graph();
  expect_altered_snapshot_to_be_rebuilt();
  EXPECT_EQ(open().view().cost(1, 1001), 3.5);
}

TEST_F(Damage, AnAlteredStoreNeverGivesOtherWeights) {
  replace_with_weighted_graph();
  expect_altered_store_to_be_noticed();
}

TEST_F(Damage, AnAlteredSnapshotNeverGivesOtherTypes) {
  replace_with_typed_graph();
  expect_altered_snapshot_to_be_rebuilt();
  EXPECT_EQ(open().view().narrowed({.types = {"b"}}).cost(1, 1001), 4);
}

TEST_F(Damage, AnAlteredStoreNeverGivesOtherTypes) {
  replace_with_typed_graph();
  expect_altered_store_to_be_noticed();
}

TEST_F(Damage, CheckFindsASnapshotWithAWrongType) {
  replace_with_typed_graph();
  Snapshot wrong = Snapshot::from_content(read_snapshot(snapshot, storage::Verify::always));
  auto tags = Buffer<Tag>::copy_of(wrong.graph.bundles.tags);
  tags[0] = tags[1];
  wrong.graph.bundles.tags = std::move(tags);
  write_snapshot(snapshot, wrong.to_content(), [](std::uint64_t, std::uint64_t) {});
  EXPECT_THAT(open().check(), ElementsAre(HasSubstr("disagrees with the store")));
}

TEST_F(Damage, ANewerFormatIsRefusedByName) {
  storage::Environment(store, storage::Environment::Access::shared, "g")
      .write(0, [](storage::Transaction& transaction) {
        transaction.put(storage::Table::meta, {}, encode(storage::Header{.format = 7}));
      });
  EXPECT_THAT(error_of(ErrorCode::newer_format, [&] { open(); }), HasSubstr("format 7"));
  error_of(ErrorCode::newer_format, [&] { make({{1, 2}}); });
}

TEST_F(Damage, TheHandleOutlivesAFailedWrite) {
  Database database = open();
  WriteBatch batch;
  for (unsigned node = 2000; node < 90'000; ++node) batch.add_edge(node, node + 1);
  rlimit original{};
  getrlimit(RLIMIT_FSIZE, &original);
  const rlimit tight{file_size(store) + 5000, original.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  error_of(ErrorCode::io, [&] { database.commit(batch); });
  setrlimit(RLIMIT_FSIZE, &original);
  (void)std::signal(SIGXFSZ, handler);

  EXPECT_FALSE(database.view().has_node(2000));
  EXPECT_EQ(database.commit(batch), Version(4));
  EXPECT_THAT(database.check(), IsEmpty());
}

}  // namespace
}  // namespace gspdb::test
