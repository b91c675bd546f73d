#include "tests/index/toy_index.hpp"
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

class IndexContract : public DatabaseTest {
 protected:
  ~IndexContract() override { remove_toy(); }

  // The one line that adds an index.
  static IndexType& add_toy() {
    return *index_types().insert(index_types().end() - 1, toy_index());
  }
  static void remove_toy() {
    std::erase_if(index_types(), [](const IndexType& type) { return type.name == "toy"; });
  }

  std::optional<IndexInfo> info_on_toy() {
    const std::vector<IndexInfo> indexes = open().info().indexes;
    const auto found = std::ranges::find(indexes, "toy", &IndexInfo::name);
    return found == indexes.end() ? std::nullopt : std::optional(*found);
  }

  // Rewrites the saved index with one section changed, and sound checksums.
  void alter(const std::string& name, const std::function<void(Buffer<std::byte>&)>& change) {
    storage::SnapshotContent content = read_snapshot(snapshot, storage::Verify::always);
    auto bytes = Buffer<std::byte>::copy_of(content.sections.at(name));
    change(bytes);
    content.sections[name] = std::move(bytes);
    write_snapshot(snapshot, content, [](std::uint64_t, std::uint64_t) {});
  }

  std::uint64_t queries_settled_by_toy(const RunOptions& options = {.dry_run = true}) {
    Database database = open();
    EXPECT_EQ(run(database, "Q 1 9\nP 2 9\nQ 1 2\nA 4 9\nR 3 9\nQ 4 9\nD 1 9\nQ 1 9\n", options),
              "1\n2\t9\n2\n1\n1\n-1\n");
    EXPECT_EQ(report.index_builds, 0U);
    return settled_by(report, "toy");
  }

  // The hub is 9.
  std::vector<Edge> star{{1, 9}, {2, 9}, {3, 9}, {9, 1}, {9, 2}, {9, 3}};
  std::filesystem::path snapshot = path / "snapshot.capnp";
};

TEST_F(IndexContract, AToyIsBuiltSavedReopenedCheckedAndUsed) {
  add_toy();
  make(star);
  const IndexInfo toy = info_on_toy().value();
  EXPECT_EQ(std::tie(toy.name, toy.built, toy.bytes, toy.reason),
            std::tuple("toy", true, 4U, "it is a toy"));
  EXPECT_EQ(queries_settled_by_toy(), 3U);
  EXPECT_EQ(queries_settled_by_toy({.query = {Strategy::scc}, .dry_run = true}), 0U);
  EXPECT_THAT(open().check(), IsEmpty());
  EXPECT_THAT(notices, IsEmpty());

  alter("toy.flags", [](Buffer<std::byte>& flags) { flags[2] = {}; });
  EXPECT_THAT(open().check(), ElementsAre(HasSubstr("disagrees with the store")));
  alter("toy.flags", [](Buffer<std::byte>& flags) { flags.pop_back(); });
  EXPECT_THAT(open().check(), ElementsAre(HasSubstr("do not fit together")));
}

TEST_F(IndexContract, ASnapshotThatLacksAnIndexIsUsedAndIndexAddsIt) {
  make(star, {.grail_labels = 3});
  add_toy();
  EXPECT_EQ(queries_settled_by_toy(), 0U);
  EXPECT_THAT(open().check(), IsEmpty());
  EXPECT_FALSE(info_on_toy());
  open().backup(scratch / "copy");
  EXPECT_TRUE(Database::open(scratch / "copy").index());

  EXPECT_TRUE(open().index());
  EXPECT_FALSE(open().index());
  EXPECT_TRUE(info_on_toy().value().built);
  EXPECT_EQ(queries_settled_by_toy(), 3U);
  EXPECT_THAT(open().info().indexes[1].reason, HasSubstr("3 labels"));
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(IndexContract, ASnapshotWithAnUnknownIndexIsUsed) {
  add_toy();
  make(star);
  remove_toy();
  EXPECT_EQ(open().view().distance(1, 2), 2U);
  EXPECT_FALSE(open().index());
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(IndexContract, ASettingOfANewIndexIsSavedAndKept) {
  static constexpr Setting<unsigned> kSize{"toy_size", 7};
  add_toy().configure = [](const IndexOptions& options, IndexSettings& settings) {
    settings.update(kSize, options.grail_labels);  // The toy has no option of its own.
  };
  const auto saved_size = [&] {
    return Snapshot::from_content(read_snapshot(snapshot, storage::Verify::always)).settings[kSize];
  };
  make(star);
  EXPECT_EQ(saved_size(), 7U);
  open().index({.grail_labels = 4});
  remove_toy();
  open().index({.force = true});
  EXPECT_EQ(saved_size(), 4U);
}

TEST_F(IndexContract, AnIndexOfAnotherMetricIsNotConsulted) {
  add_toy().metric = Metric::weights;
  make(star);
  EXPECT_EQ(queries_settled_by_toy(), 0U);
}

// It settles no query, and claims to cost nothing.
class UselessToy final : public ToyIndex {
  std::string build(BuildContext& context) override {
    return context.run_trial(IndexChoice::automatic, 1).keep ? "pays" : "does not pay";
  }
};

TEST_F(IndexContract, AnIndexGetsNoCreditForWhatEarlierOnesSave) {
  IndexType useless = toy_index();
  useless.make = make_index<UselessToy>;
  index_types().push_back(useless);
  make(random_graph(Shape::grid, 100, 500, 1), {.distance_labels = IndexChoice::always});
  EXPECT_EQ(info_on_toy().value().reason, "does not pay");
  make(random_graph(Shape::acyclic, 3000, 30'000, 1), {.reachability_labels = IndexChoice::always});
  EXPECT_EQ(info_on_toy().value().reason, "does not pay");
}

TEST_F(IndexContract, CheckAsksEachIndexAboutEveryEdge) {
  const auto edges = random_graph(Shape::acyclic, 400, 1200, 1);
  for (const char* name :
       {"scc.component_of", "grail.intervals", "components.component_of",
        "reachability_labels.labels", "reachability_hubs.summaries", "hub_distances.labels",
        "hierarchy.homes", "landmarks.labels", "distance_labels.ranks", "distance_labels.starts",
        "distance_labels.entries", "distance_labels.steps"}) {
    SCOPED_TRACE(name);
    EXPECT_THAT(make(edges, kEveryIndex).check(), IsEmpty());
    // Damages what is saved about the first node or two, which few random queries would notice.
    alter(name, [](Buffer<std::byte>& bytes) { std::fill_n(bytes.begin(), 8, std::byte{0x11}); });
    EXPECT_THAT(open().check(), ElementsAre(HasSubstr("disagrees with the store")));
  }
}

// The fixture was written by the first release. Its sections must mean the same, to the byte.
TEST(SnapshotFormat, TheReleasedSectionsAreReadAndWrittenUnchanged) {
  const storage::SnapshotContent released =
      read_snapshot(GSPDB_FIXTURES "/format1.lmdb/snapshot.capnp", storage::Verify::always);
  const Snapshot snapshot = Snapshot::from_content(released);
  EXPECT_EQ(snapshot.settings.values.at("grail_labels"), 2U);
  EXPECT_EQ(snapshot.settings.values.at("landmarks"), static_cast<unsigned>(IndexChoice::always));
  EXPECT_EQ(snapshot.settings.values.at("label_seconds"), 60U);
  EXPECT_EQ(snapshot.settings.values.at("label_bytes_per_node"), 1024U);
  const storage::SnapshotContent written = snapshot.to_content();
  ASSERT_EQ(written.sections.size(), released.sections.size());
  for (const auto& [name, bytes] : released.sections) {
    EXPECT_TRUE(std::ranges::equal(written.sections.at(name), bytes)) << name;
  }
}

}  // namespace
}  // namespace gspdb::test
