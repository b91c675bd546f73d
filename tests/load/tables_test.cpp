// Tables in memory, and rows that end.
#include <map>
#include <numeric>

#include "tests/load/loading.hpp"

namespace gspdb::test {
namespace {

using Tables = Loading;

TEST_F(Tables, TimedRowsLoadFromMemory) {
  const std::vector<std::string> to{"b", "c"};
  const std::vector<EdgeTable::Value> from{std::string_view("a"), std::string_view("b")};
  const std::vector<Time> at{parse_time("2020-05-02"), parse_time("2020-05-01")};
  const std::vector<double> km{1.5, 2};
  const EdgeTable table{{{"to", to}, {"at", at}, {"from", from}, {"km", km}}};
  const LoadReport done =
      load_table(path, table, {.read = {.time_column = "at"}, .weighted = true});
  EXPECT_EQ(stored(), "2020-05-01: b c 2 | 2020-05-02: a b 1.5, b c 2");
  EXPECT_THAT(done.files.at(0).used_columns, ElementsAre(3, 1, 4, 2));
}

TEST_F(Tables, AColumnIsFetchedWholeOnlyIfItIsUsed) {
  std::vector<std::uint64_t> numbers(5000);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::map<std::string, std::size_t> fetched;
  EdgeTable table;
  for (const std::string name : {"source", "note", "target"}) {
    const auto fetch = [&, name](std::size_t first, std::size_t count) {
      fetched[name] += count;
      return EdgeTable::Values(std::span<const std::uint64_t>(numbers).subspan(first, count));
    };
    table.columns.push_back({.name = name, .fetch = fetch, .size = numbers.size()});
  }
  EXPECT_EQ(load_table(path, table).edges, 5000U);
  EXPECT_EQ(fetched["target"], 5000U);
  EXPECT_LT(fetched["note"], 2000U);
}

TEST_F(Tables, AWrongValueIsNamedWithItsIndex) {
  const std::vector<std::int64_t> ids{1, 2};
  const auto problem = [&](ErrorCode code, const EdgeTable::Value& target,
                           const EdgeTable::Value& weight) {
    const std::vector<EdgeTable::Value> targets{std::uint64_t{2}, target};
    const std::vector<EdgeTable::Value> weights{1.0, weight};
    return error_of(code, [&] {
      load_table(path, {{{"u", ids}, {"v", targets}, {"w", weights}}}, weighted());
    });
  };
  const EdgeTable::Opaque blob{"a BLOB"};
  EXPECT_THAT(problem(ErrorCode::invalid_argument, blob, 1.0),
              HasSubstr("at index 1 of the table, a node id"));
  EXPECT_THAT(problem(ErrorCode::invalid_argument, std::string_view("3"), 1.0),
              HasSubstr("all integers or all names"));
  EXPECT_THAT(problem(ErrorCode::invalid_argument, 0x1p24F, 1.0), HasSubstr("may be rounded"));
  EXPECT_THAT(problem(ErrorCode::bad_input, 3.0, blob),
              HasSubstr("in column 3, a BLOB is no weight"));
  EXPECT_THAT(problem(ErrorCode::bad_input, 3.0, -1.0), HasSubstr("is negative"));
  EXPECT_FALSE(exists(path));
}

class RowsThatEnd : public Loading {
 protected:
  struct Lease {
    unsigned from, to, weight, start, end;
  };
  static constexpr unsigned kNoEnd = 1000;

  static std::string text_of(std::span<const Lease> rows) {
    std::string text = "u,v,w,start,end\n";
    for (const auto& [from, to, weight, start, end] : rows) {
      for (const unsigned number : {from, to, weight}) text += std::to_string(number) + ',';
      text += '@' + std::to_string(start) + ',' + (end == kNoEnd ? "" : '@' + std::to_string(end)) +
              '\n';
    }
    return text;
  }
  static std::optional<Cost> lightest(std::span<const Lease> rows, unsigned from, unsigned to,
                                      unsigned now) {
    std::optional<Cost> least;
    for (const Lease& row : rows) {
      if (row.from == from && row.to == to && row.start <= now && now < row.end)
        least = std::min<Cost>(least.value_or(row.weight), row.weight);
    }
    return least;
  }
};

TEST_F(RowsThatEnd, AnEdgeHasTheLightestWeightOfTheRowsThatHoldAlsoAcrossAnAppend) {
  for (std::uint64_t seed = 1; seed <= 10; ++seed) {
    Random random(seed);
    const auto below = [&](unsigned bound) { return static_cast<unsigned>(random.below(bound)); };
    std::vector<Lease> rows{{0, 0, 1, 0, 1}};
    for (unsigned row = 1; row < 40; ++row) {
      const unsigned start = below(20) + (row < 20 ? 0 : 30);
      rows.push_back(
          {below(3), below(3), below(9), start, below(8) == 0 ? kNoEnd : start + below(10)});
    }
    LoadOptions options{.read = {.time_column = "start", .end_column = "end"}, .weighted = true};
    read(text_of(std::span(rows).first(20)), options);
    options.mode = LoadMode::append;
    read(text_of(std::span(rows).subspan(20)), options);
    const Database database = open(true);
    for (unsigned now = 0; now < 62; ++now) {
      const View view = database.view(Time(std::chrono::seconds(now)));
      for (unsigned pair = 0; pair < 9; ++pair)
        ASSERT_EQ(view.weight(pair / 3, pair % 3), lightest(rows, pair / 3, pair % 3, now))
            << seed << " at " << now;
    }
  }
}

TEST_F(RowsThatEnd, AnEndIsNeverOrNoEarlierThanTheStart) {
  for (const char* never : {"", "NULL", "9999-12-31", "infinity", "99991231"})
    expect(std::string("a,b,2020-01-01,") + never + '\n', timed("3", "4"), "2020-01-01: a b");
  expect_refused("a,b,2020-01-02,2020-01-01\n", timed("3", "4"), "g:1: the row ends at 2020-01-01");
  expect_refused("a,b,2020-01-02\n", timed("", "3"), "needs --time-column",
                 ErrorCode::invalid_argument);
  read("a,b,2020-01-01,\na,b,2020-01-02,2020-03-01\n", timed("3", "4"));
  EXPECT_EQ(loaded.last_time, parse_time("2020-03-01"));
}

using BackupAt = Loading;

TEST_F(BackupAt, TheCopyIsTheDatabaseAsItStoodThen) {
  read("a b 1\n", weighted());
  Database database = open();
  run(database, "A b c 2\nF\nA a b 5\nD b c\nF\n");
  database.compact();
  run(database, "A c d 3\nF\nD a b\nF\n");
  for (unsigned number = 1; number <= 5; ++number) {
    const std::filesystem::path place = scratch / std::to_string(number);
    EXPECT_EQ(database.backup_at(Version(number), place), Version(number));
    Database copy = Database::open(place);
    EXPECT_THAT(copy.check(), IsEmpty());
    EXPECT_EQ(copy.info().nodes, database.view(Version(number)).node_count());
    for (unsigned earlier = 1; earlier <= number; ++earlier)
      EXPECT_EQ(edges_in(copy.view(Version(earlier))), edges_in(database.view(Version(earlier))));
    EXPECT_EQ(run(copy, "A x y 7\nQ x y\n"), "7\n");
    EXPECT_EQ(copy.info().version, Version(number + 1));
  }
  error_of(ErrorCode::not_found, [&] { database.backup_at(Version(6), scratch / "6"); });
  EXPECT_FALSE(exists(scratch / "6"));
}

TEST_F(BackupAt, ItUndoesATimedLoadThatLayInTheFuture) {
  read("a b 2020-01-01\nb c 2120-01-02\n", timed("3"));
  open().backup_at(Version(1), scratch / "copy");
  path = scratch / "copy";
  expect("b c 2020-01-02\n", {.mode = LoadMode::append, .read = {.time_column = "3"}},
         "2020-01-01: a b | 2020-01-02: a b, b c");
}

}  // namespace
}  // namespace gspdb::test
