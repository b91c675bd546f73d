#include <fmt/format.h>

#include "storage/snapshot_file.hpp"
#include "tests/support/fixture.hpp"
#include "tests/support/workloads.hpp"

namespace gspdb::test {
namespace {

constexpr unsigned kPagesInSite = 100;

// Like the web: a site's pages lead to its home page and to a few of each other, and only home
// pages to other sites. Every search reads the lists of those, and every path passes through few of
// them.
std::vector<Edge> sites(unsigned count) {
  Random random(1);
  std::vector<Edge> edges;
  for (unsigned home = 0; home < count * kPagesInSite; home += kPagesInSite) {
    for (unsigned page = home + 1; page < home + kPagesInSite; ++page) {
      edges.insert(edges.end(), {{page, home}, {home + random.below(page - home), page}});
      for (int link = 0; link < 4; ++link)
        edges.push_back({page, home + random.below(kPagesInSite)});
    }
    if (home == 0) continue;
    const unsigned parent = random.below(home / kPagesInSite) * kPagesInSite;
    edges.insert(edges.end(), {{home, parent}, {parent, home}});
  }
  return edges;
}

class DistanceLabels : public DatabaseTest {
 protected:
  static constexpr unsigned kSites = 200;
  static constexpr unsigned kPages = kSites * kPagesInSite;
  static inline const IndexOptions kAlways{.distance_labels = IndexChoice::always};

  DistanceLabels() { upkeep = Upkeep::none; }

  static IndexInfo labels_of(const Database& database) { return database.info().indexes.back(); }

  Database make_weighted(const std::vector<Edge>& edges, const std::function<Cost()>& weight) {
    std::vector<Cost> weights(edges.size());
    std::ranges::generate(weights, weight);
    load_weighted(path, edges, weights, {.mode = LoadMode::replace});
    Database database = open();
    database.index(kAlways);
    return database;
  }

  // A letter is drawn for each line. `A` links two pages of a site, and `W` gives an edge a weight.
  std::string workload(std::string_view letters, const std::function<Cost()>& weight = {}) {
    std::string text;
    for (int line = 0; line < 1500; ++line) {
      const char letter = letters[random.below(letters.size())];
      Edge ends{random.below(kPages), random.below(kPages)};
      if (letter == 'D' || letter == 'W') ends = web[random.below(web.size())];
      if (letter == 'A')
        ends.to =
            ends.from.integer() / kPagesInSite * kPagesInSite + random.below(kPagesInSite + 1);
      text += fmt::format("{} {} {}", letter == 'W' ? 'A' : letter, ends.from.integer(),
                          ends.to.integer());
      text +=
          letter == 'A' || letter == 'W' ? (weight ? fmt::format(" {}\n", weight()) : "\n") : "\n";
    }
    return text;
  }

  // Compares with the plain search, and returns the share of its work that the labels have left.
  double share_of_search(Database& database, const std::string& text, RunOptions options = {}) {
    options.dry_run = true;
    options.query.strategy = Strategy::none;
    const std::string expected = run(database, text, options);
    const auto plain = static_cast<double>(report.work);
    options.query = {Strategy::automatic, 3};
    EXPECT_EQ(run(database, text, options), expected);
    EXPECT_GT(settled_by(report, "distance labels"), report.queries * 9 / 10);
    return static_cast<double>(report.work) / plain;
  }

  const std::vector<Edge> web = sites(kSites);
  Random random{2};
};

TEST_F(DistanceLabels, AreBuiltUnaskedWhereTheyPayAndOutlastChanges) {
  Database database = make(web);
  ASSERT_TRUE(labels_of(database).built) << labels_of(database).reason;
  EXPECT_LT(labels_of(database).bytes, 600 * kPages);
  EXPECT_LT(share_of_search(database, workload("QR")), 0.02);
  EXPECT_LT(share_of_search(database, workload("QQQA")), 0.4);
  EXPECT_LT(share_of_search(database, workload("QQRAD")), 0.4);
  EXPECT_LT(share_of_search(database, workload("PPPAD")), 0.8);
  EXPECT_THAT(database.check(), IsEmpty());
}

TEST_F(DistanceLabels, OneDearInsertionDoesNotEndTheirRepair) {
  std::vector<Edge> twins = web;
  for (const auto& [from, to] : web)
    twins.push_back({from.integer() + kPages, to.integer() + kPages});
  Database database = make(twins, kAlways);
  // Every page of one twin gains the hubs of the other.
  run(database, lines_of('A', both_ways({{0, kPages}})) +
                    lines_of('Q', random_pairs(20'000, {0, 2 * kPages}, {0, 2 * kPages})));
  for (int round = 0; round < 3; ++round) run(database, workload("QQQQQQQA"));
  EXPECT_GT(settled_by(report, "distance labels"), report.queries * 9 / 10);
}

TEST_F(DistanceLabels, AreLeftBehindByLinksThatChangeThemAll) {
  Database database = make(web);
  const std::string links = lines_of('A', random_pairs(1000, {0, kPages}, {0, kPages}));
  const std::string text = links + "F\n" + workload("Q");
  const std::string expected = run(database, text, {.query = {Strategy::none}, .dry_run = true});
  EXPECT_EQ(run(database, text, {.dry_run = true}), expected);
  EXPECT_EQ(settled_by(report, "distance labels"), 0U);
}

TEST_F(DistanceLabels, ServeFiltersAndOldVersions) {
  Database database = make(web);
  const PathOptions closed{.avoid = {101, 202, 303, 15'000}, .avoid_edges = {web[0], web[700]}};
  EXPECT_LT(share_of_search(database, workload("QR"), {.paths = closed}), 0.2);
  EXPECT_LT(share_of_search(database, workload("QQQA"), {.paths = {.reverse = true}}), 0.4);
  run(database, workload("QQQQQQQQAD"));
  EXPECT_LT(share_of_search(database, workload("Q")), 0.4);
  database.index();
  EXPECT_LT(share_of_search(database, workload("Q"), {.at = Version(1)}), 0.4);
}

TEST_F(DistanceLabels, FollowLighterAndHeavierWeightsOfEachType) {
  for (const Cost unit : {1.0, 1e5, 0.25}) {
    SCOPED_TRACE(unit);
    const auto weight = [&] { return unit * random.below(20); };
    Database database = make_weighted(web, weight);
    EXPECT_LT(share_of_search(database, workload("QQQQRWAD", weight)), 0.5);
    EXPECT_THAT(database.check(), IsEmpty());
  }
}

TEST_F(DistanceLabels, AWeightThatTheirTypeCannotHoldStillCounts) {
  Database database = make_weighted({{1, 2}, {2, 3}, {3, 4}}, [] { return 2; });
  const std::string changes = "A 1 3 3.5\nQ 1 4\nA 4 5 1e12\nQ 1 5\nA 5 6 1\nQ 1 6\nQ 5 6\nQ 6 1\n";
  EXPECT_EQ(run(database, changes), "5.5\n1000000000005.5\n1000000000006.5\n1\n-1\n");
  // The labels have a path of 2 + 2, and one of 3 for 3.5, which must not hide a later one of 3.25.
  EXPECT_EQ(run(database, "A 1 2 1.75\nA 2 3 1.5\nQ 1 3\n"), "3.25\n");
}

TEST_F(DistanceLabels, DistancesThatOutgrowSixteenBitsAreExact) {
  Database database = make_weighted({{0, 1}}, [] { return 1; });
  std::string text;
  for (unsigned node = 1; node <= 9; ++node) text += fmt::format("A {} {} 10000\n", node, node + 1);
  EXPECT_EQ(run(database, text + "Q 0 4\nQ 0 5\nQ 0 10\nR 0 10\nQ 10 0\nP 4 9\n"),
            "30001\n40001\n90001\n1\n-1\n4\t5\t6\t7\t8\t9\n");
  EXPECT_EQ(settled_by(report, "distance labels"), 2U);  // The first, and the one for reachability.
  EXPECT_EQ(run(database, "D 7 8\nR 0 10\nR 0 7\nQ 0 7\n"), "0\n1\n60001\n");
}

TEST_F(DistanceLabels, AreTheSameOnAnyNumberOfThreads) {
  const auto saved = [&](unsigned threads) {
    make(sites(30), {.distance_labels = IndexChoice::always, .threads = threads});
    const auto entries = read_snapshot(path / "snapshot.capnp", storage::Verify::always)
                             .sections.at("distance_labels.entries");
    return std::vector(entries.begin(), entries.end());
  };
  EXPECT_EQ(saved(1), saved(5));
}

TEST_F(DistanceLabels, StepAsideForTheHierarchyOnAChangingMap) {
  constexpr unsigned kSide = 80;
  const std::vector<Edge> streets = grid(kSide);
  const std::string trips =
      lines_of('Q', random_pairs(300, {0, kSide * kSide}, {0, kSide * kSide}));
  Database database = make_weighted(streets, [&] { return 1 + random.below(100); });
  EXPECT_LT(share_of_search(database, trips), 0.01);
  const std::string routes =
      lines_of('P', random_pairs(300, {0, kSide * kSide}, {0, kSide * kSide}));
  run(database, "A 0 2 1000\n" + routes);
  EXPECT_GT(settled_by(report, "hierarchy"), 280U);
  run(database, line_of('D', streets[0]) + trips);
  EXPECT_GT(settled_by(report, "hierarchy"), 280U);
  EXPECT_EQ(settled_by(report, "distance labels"), 0U);

  database.index({.distance_labels = IndexChoice::automatic});
  EXPECT_THAT(labels_of(database).reason, HasSubstr("the hierarchy serves"));
}

TEST_F(DistanceLabels, AGraphWithoutCentralNodesIsTurnedDownBeforeAnyIsBuilt) {
  const std::vector<Edge> edges = random_graph(Shape::random, 100'000, 400'000, 1);
  std::vector<Cost> weights(edges.size());
  std::ranges::generate(weights, [&] { return 1 + random.below(100); });
  load_weighted(path, edges, weights);
  bool has_begun = false;
  const auto watch = [&](const Progress& progress) {
    has_begun |= progress.step == "distance labels";
  };
  Database database = Database::open(path, {.hooks = {.progress = watch}});
  database.index();
  EXPECT_THAT(labels_of(database).reason, testing::ContainsRegex("would (not repay|exceed)"));
  EXPECT_FALSE(has_begun);
}

TEST_F(DistanceLabels, KeepToTheirBudgets) {
  Database database = make(sites(30), kAlways);
  database.index({.label_bytes_per_node = 40});
  EXPECT_THAT(labels_of(database).reason, HasSubstr("40 bytes a node"));
  database.index({.label_time = std::chrono::seconds(0), .label_bytes_per_node = 1024});
  EXPECT_THAT(labels_of(database).reason, HasSubstr("budget of 0 s"));
  EXPECT_FALSE(labels_of(database).built);
  database.index({.label_time = std::chrono::seconds::max()});
  EXPECT_TRUE(labels_of(database).built) << labels_of(database).reason;
}

TEST_F(DistanceLabels, ThoseOfAnEarlierReleaseAreBuiltAnew) {
  std::filesystem::copy(GSPDB_FIXTURES "/format1.lmdb", path);
  Database database = open();
  EXPECT_THAT(labels_of(database).reason, HasSubstr("an earlier form"));
  EXPECT_THAT(database.check(), IsEmpty());
  run(database, "Q Ash Dell\n", {.at = Version(4)});
  EXPECT_EQ(settled_by(report, "distance labels"), 0U);
  database.index();
  run(database, "Q Ash Dell\n");
  EXPECT_EQ(settled_by(report, "distance labels"), 1U);
}

TEST_F(DistanceLabels, UpkeepBuildsThemForAGraphThatWasNeverIndexed) {
  upkeep = Upkeep::background;
  load(path, sites(5 * kSites));
  Database database = open();
  for (const auto& [from, to] : random_pairs(15'000, {0, 5 * kPages}, {0, 5 * kPages}))
    ASSERT_TRUE(database.view().distance(from, to));
  database.finish_upkeep();
  EXPECT_TRUE(labels_of(database).built) << labels_of(database).reason;
}

}  // namespace
}  // namespace gspdb::test
