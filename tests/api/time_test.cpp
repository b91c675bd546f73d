// How times are read, and the rules about them that the random lives do not meet.
#include "tests/support/fixture.hpp"

namespace gspdb::test {
namespace {

using namespace std::chrono_literals;

class Times : public DatabaseTest {
 protected:
  LoadReport load_text(const std::string& text, LoadOptions options = {}) {
    if (options.read.time_column.empty()) options.read.time_column = "3";
    if (options.mode == LoadMode::create) options.mode = LoadMode::replace;
    Input input = Input::from_text(text, "rows");
    return load(path, {&input, 1}, options);
  }
  // The first and the last of the times, each of which gets a row.
  std::string range_of(const std::vector<std::string>& times,
                       std::optional<TimeFormat> format = {}) {
    std::string text;
    for (const std::string& time : times) text += "1\t2\t" + time + '\n';
    const LoadReport loaded =
        load_text(text, {.read = {.header = false, .time_format = format}, .preview = true});
    return time_text(loaded.first_time.value()) + ' ' + time_text(loaded.last_time.value());
  }
  std::string problem_with(const std::vector<std::string>& times) {
    return error_of(ErrorCode::bad_input, [&] { range_of(times); });
  }
  std::vector<std::string> version_times() {
    std::vector<std::string> times;
    for (const VersionInfo& version : open().log()) times.push_back(time_text(version.time));
    return times;
  }
  static Version add_edge(Database& database, unsigned target, std::optional<Time> time) {
    WriteBatch batch;
    batch.add_edge(0, target);
    if (time) batch.set_time(*time);
    return database.commit(batch);
  }
};

TEST_F(Times, EveryFormOfOneTimeIsReadAlike) {
  for (const char* text : {"2020-05-13T14:30:00Z",
                           "2020-05-13 14:30",
                           "2020-05-13T16:30:00+02:00",
                           "2020-05-13 09:00:00.000 -0530",
                           "2020-05-14 00:30:00+10",
                           "2020-05-13 14:30:00 UTC",
                           "2020-05-13 14:30:00 +0000 UTC",
                           "20200513T143000Z",
                           "20200513143000",
                           "2020/5/13 14:30",
                           "5/13/2020 2:30:00 PM",
                           "5/13/20 2:30\xE2\x80\xAFPM",
                           "13.05.2020, 14:30",
                           "13-May-20 14:30",
                           "May 13, 2020 2:30 pm",
                           "Wed, 13 May 2020 14:30:00 GMT",
                           "13/May/2020:14:30:00 +0000",
                           "2020-05-13T16:30+02:00[Europe/Paris]",
                           "@1589380200",
                           "1589380200",
                           "1589380200.0",
                           "1589380200000",
                           "1589380200000000",
                           "1589380200000000000",
                           "1.589380200000000000e+09"}) {
    EXPECT_EQ(range_of({text}), "2020-05-13T14:30:00Z 2020-05-13T14:30:00Z") << text;
  }
  EXPECT_EQ(range_of({"1969-12-31T23:59:59,25", "1/1/2020 12:05 AM"}),
            "1969-12-31T23:59:59.250Z 2020-01-01T00:05:00Z");
  EXPECT_EQ(range_of({"43964.6041666667"}, TimeFormat::excel).substr(0, 19), "2020-05-13T14:30:00");
  EXPECT_EQ(range_of({"1999", "2020"}, TimeFormat::ymd),
            "1999-01-01T00:00:00Z 2020-01-01T00:00:00Z");
  for (const std::string rest : {"2:00 PM +02:00", "05:00:00 -07", "12 PM", "12:00 7"})
    EXPECT_EQ(load_text("a b 2020-05-13 " + rest).first_time, parse_time("2020-05-13T12:00Z"))
        << rest;
  EXPECT_THAT(load_text("a b 2020-05-13 12:00 PST").files[0].warnings,
              ElementsAre(HasSubstr("time zone")));
}

TEST_F(Times, ATimeThatTheDelimiterHasCutIsJoinedOrDoubted) {
  const auto first_time = [&](const std::string& text) {
    return time_text(load_text(text).first_time.value());
  };
  EXPECT_EQ(first_time("from,to,day,time\n1,2,2020-05-13,10:30\n"), "2020-05-13T10:30:00Z");
  EXPECT_EQ(first_time("from,to,day,duration\n1,2,2020-05-13,10:30\n"), "2020-05-13T00:00:00Z");
  EXPECT_THAT(load_text("2020-05-01 10:00:00,123,10,20\n", {.read = {.time_column = "1"}})
                  .files[0]
                  .warnings,
              testing::Contains(HasSubstr("milliseconds")));
}

TEST_F(Times, TheLastRowMayTellTheOrderOfDayAndMonth) {
  std::vector<std::string> times(3000, "01/05/2020");
  EXPECT_THAT(problem_with(times), HasSubstr("rows:1: the date may be 2020-05-01 or 2020-01-05"));
  EXPECT_EQ(range_of(times, TimeFormat::mdy).substr(0, 10), "2020-01-05");
  times.emplace_back("13/05/2020");
  EXPECT_EQ(range_of(times), "2020-05-01T00:00:00Z 2020-05-13T00:00:00Z");
  times.emplace_back("05/14/2020");
  EXPECT_THAT(problem_with(times),
              HasSubstr("rows:3002: '05/14/2020' has its day, month and year in another"));
}

TEST_F(Times, ImpossibleOrDoubtfulOnesAreErrorsWithTheirLine) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"2021-02-29", "impossible date"},
           {"2020-13-01", "impossible date"},
           {"0000-00-00 00:00:00", "impossible date"},
           {"2020-05-13 25:00", "impossible time of day"},
           {"2020-05-13 13:00 PM", "impossible time of day"},
           {"2020-05-13T10:00+25:00", "impossible offset"},
           {"2020-05-13 10:00 CEST", "names a time zone"},
           {"9999-12-31", "1678 to 2261"},
           {"Dec 24 06:22:24", "has no year"},
           {"yesterday", "is not a time"},
           {"14:30", "is not a time"},
           {"NULL", "is missing"},
           {"1.58938E+12", "rounded"},
           {"13/05/20", "no row tells which"},
           {"43964.5", "spreadsheet"},
           {"2020", "may spell a date"},
           {"20200231", "spell none"},
           {"50000000000", "no usual unit"}}) {
    EXPECT_THAT(problem_with({"2020-01-01", text}),
                testing::AllOf(HasSubstr("rows:2: "), HasSubstr(cause)));
  }
  EXPECT_THAT(problem_with({"1589380200000", "1589380200"}),
              HasSubstr("rows:2: the time 1589380200 seems to have another unit"));
  EXPECT_THAT(load_text("1 2 5\n2 3 6\n").files[0].warnings,
              ElementsAre(HasSubstr("taken for Unix seconds")));
}

TEST_F(Times, ArgumentsAreIsoOrUnixSeconds) {
  EXPECT_EQ(time_text(parse_time("2020-05-01", DateAlone::end_of_day)),
            "2020-05-01T23:59:59.999999999Z");
  EXPECT_EQ(parse_time("2020-05-01T00:00", DateAlone::end_of_day), parse_time("@1588291200"));
  EXPECT_EQ(parse_time("9999-12-31", DateAlone::end_of_day), Time::max());
  EXPECT_EQ(parse_duration("1.5h"), 90min);
  for (const char* text : {"", "1588291200", "01/05/2020", "@"})
    error_of(ErrorCode::invalid_argument, [&] { parse_time(text); });
  for (const char* text : {"7", "0d", "-1d", "1M", "1y", "d"})
    error_of(ErrorCode::invalid_argument, [&] { parse_duration(text); });
}

TEST_F(Times, AWeekStartsOnMondayAndItsVersionHasTheTimeOfItsLastRow) {
  load_text("1 2 1969-12-28\n2 3 1969-12-29\n3 4 1970-01-04T23:00\n4 5 1970-01-05\n",
            {.every = 7 * 24h});
  EXPECT_THAT(version_times(),
              ElementsAre("1969-12-28T00:00:00Z", "1970-01-04T23:00:00Z", "1970-01-05T00:00:00Z"));
}

TEST_F(Times, ARenewalAloneIsRememberedThroughDroppedNodes) {
  const LoadOptions options{.mode = LoadMode::append, .expire = 10s};
  load_text("8 9 @0\n1 2 @10\n", options);
  EXPECT_EQ(load_text("1 2 @15\n", options).versions_committed, 0U);
  EXPECT_EQ(open().compact({Version(2), true}).nodes_dropped, 2U);
  load_text("3 4 @30\n", options);
  EXPECT_TRUE(open().view(Time(24s)).has_edge(1, 2));
  EXPECT_FALSE(open().view(Time(25s)).has_edge(1, 2));
}

TEST_F(Times, ADeadlineNeverChangesWhatALaterCommitHasMade) {
  const LoadOptions append{.mode = LoadMode::append};
  load_text("1 2 @0\n2 3 @1\n", {.expire = 10s});
  Database database = open();
  run(database, "D 1 2\nF\nA 1 2\n", {.time = Time(50s)});
  load_text("7 8 @60\n", {.mode = LoadMode::append, .expire = 10s});
  EXPECT_THAT(edges_of(database.view(Time(59s))), ElementsAre(Edge{1, 2}, Edge{2, 3}));
  EXPECT_THAT(edges_of(database.view()), ElementsAre(Edge{1, 2}, Edge{7, 8}));
  load(path, edges_of(database.view()), {.mode = LoadMode::sync});
  load_text("1 2 @99\n", append);
  EXPECT_TRUE(database.view().has_edge(7, 8));
  EXPECT_THAT(error_of(ErrorCode::invalid_argument, [&] { load_text("5 6 @98\n", append); }),
              HasSubstr("up to which rows have been loaded"));
}

TEST_F(Times, CompactKeepsEveryVersionOfTheTimeThatItIsGiven) {
  Database database = make({{0, 1}});
  for (const unsigned target : {10, 20, 21, 22, 30})
    add_edge(database, target, Time(target / 10 * 1s));
  for (const auto& [time, oldest] : {std::pair(0ms, 1), {1500ms, 2}, {2000ms, 3}, {2001ms, 5}}) {
    database.compact({.keep_from_time = Time(time)});
    EXPECT_EQ(database.info().oldest_version, Version(oldest));
  }
}

TEST_F(Times, AGivenTimeNeverGoesBackwards) {
  Database database = make({{0, 1}});
  EXPECT_EQ(database.info().format, 1U);
  const Time may = parse_time("2020-05-01");
  add_edge(database, 2, may);
  add_edge(database, 3, may);
  EXPECT_EQ(database.info().format, 2U);
  EXPECT_THAT(error_of(ErrorCode::invalid_argument, [&] { add_edge(database, 4, may - 1ns); }),
              HasSubstr("cannot go backwards"));
  error_of(ErrorCode::invalid_argument,
           [&] { load_text("0 4 2020-04-30\n", {.mode = LoadMode::append}); });
  error_of(ErrorCode::not_found, [&] { std::ignore = database.version_at(may - 1ns); });
  EXPECT_EQ(add_edge(database, 4, std::nullopt), Version(4));
  EXPECT_EQ(database.version_at(may + 24h), Version(3));
  const std::vector<VersionInfo> log = database.log();
  EXPECT_EQ(log[3].time, log[3].committed);
  EXPECT_GE(log[1].committed, log[0].committed);
}

TEST_F(Times, VersionsWithoutOneAreFoundByTheirCommits) {
  Database database = make({{0, 1}});
  for (unsigned target = 2; target < 6; ++target) add_edge(database, target, std::nullopt);
  for (const VersionInfo& version : database.log()) {
    EXPECT_EQ(database.version_at(version.time), version.version);
    EXPECT_GE(database.version_at(std::chrono::floor<std::chrono::seconds>(version.time)),
              version.version);
  }
  error_of(ErrorCode::not_found, [&] { std::ignore = database.view(database.log()[0].time - 2s); });
  error_of(ErrorCode::invalid_argument, [&] { add_edge(database, 9, parse_time("2020-05-01")); });
}

TEST_F(Times, ASyncThatRemovesMostEdgesMustBeForced) {
  Database database = make({{1, 2}, {2, 3}, {3, 4}, {4, 5}});
  const std::vector<Edge> half{{1, 2}, {2, 3}, {7, 8}};
  EXPECT_EQ(load(path, half, {.mode = LoadMode::sync}).edges_removed, 2U);
  EXPECT_EQ(load(path, half, {.mode = LoadMode::sync}).versions_committed, 0U);
  EXPECT_THAT(error_of(ErrorCode::bad_input,
                       [&] { load(path, std::span(half).first(1), {.mode = LoadMode::sync}); }),
              HasSubstr("would remove 2 of the 3 edges"));
  EXPECT_EQ(edges_of(database.view()), half);
  load(path, half, {.mode = LoadMode::replace, .undirected = true});
  EXPECT_THAT(error_of(ErrorCode::bad_input, [&] { load(path, half, {.mode = LoadMode::sync}); }),
              HasSubstr("--undirected"));
}

TEST_F(Times, SteppingThroughDatesFarFromTheSnapshotBuildsOnlyOneMore) {
  std::string text = "0 1 @0\n1 2 @1\n2 3 @2\n";
  for (unsigned edge = 0; edge < 520'000; ++edge)
    text += std::to_string(edge % 1000) + ' ' + std::to_string(1000 + edge / 1000) + " @9\n";
  load_text(text);
  Database database = open();
  std::vector<std::uint64_t> builds;
  for (const unsigned version : {1, 2, 3, 1}) {
    EXPECT_EQ(run(database, "Q 0 3\n", {.at = Version(version)}), version == 3 ? "3\n" : "-1\n");
    builds.push_back(report.index_builds);
  }
  EXPECT_THAT(builds, ElementsAre(1, 0, 0, 0));
  EXPECT_EQ(database.info().index_version, Version(4));
}

}  // namespace
}  // namespace gspdb::test
