// The three principles of docs/input.md, on inputs that have the traits of real files.
#include "tests/load/loading.hpp"

namespace gspdb::test {
namespace {

using WhatIsStated = Loading;

TEST_F(WhatIsStated, StreetsHaveCodesOfTheirOwn) {
  expect("source,target,oneway\n1,2,F\n3,4,T\n5,6,B\n", {}, "1 2, 4 3, 5 6, 6 5");
  expect("source,target,oneway\n1,2,FT\n3,4,TF\n5,6,\n7,8,N\n8,9,FT\n", {},
         "1 2, 4 3, 5 6, 6 5, 8 9", "closed");
  expect("source,target,oneway\n1,2,yes\n2,3,\n3,4,no\n4,5,yes\n", {},
         "1 2, 2 3, 3 2, 3 4, 4 3, 4 5");
  expect("source,target,oneway\n1,2,t\n3,4,f\n", {}, "1 2, 3 4, 4 3");
  expect("source,target,oneway\n1,2,T\n3,4,F\n", {}, "1 2, 3 4, 4 3", "true and false");
  expect("source,target,oneway\n1,2,\n", {}, "1 2, 2 1", "is empty");
  expect("source,target,oneway,deleted\n1,2,no,no\n3,4,no,yes\n", {}, "1 2, 2 1", "deleted");
}

TEST_F(WhatIsStated, ACodeThatIsNotUnderstoodIsAnError) {
  expect_refused("u,v,oneway\n1,2,no\n2,3,sometimes\n", {},
                 "g:3: 'sometimes' in column 3 (oneway)");
  expect_refused("u,v,oneway\n1,2,2\n2,3,2\n", {}, "--format edge-list");
  expect_refused("op,u,v\nadd,1,2\nremove,1,2\nrename,2,3\n", {}, "g:4: 'rename'");
  std::string late = "u,v,oneway\n";
  for (int row = 0; row < 1100; ++row) late += "1,2,N\n";
  expect_refused(late + "2,3,FT\n", {}, "g:1102: 'FT'");
}

TEST_F(WhatIsStated, AColumnThatIsNotObeyedIsReported) {
  expect("u,v,dir_travel\n1,2,T\n", {}, "1 2", "direction in column 3");
  expect("u,v,status\n1,2,active\n2,3,deleted\n", {}, "1 2, 2 3", "line 3 with 'deleted'");
  expect("u,v,is_active\n1,2,1\n2,3,0\n", {}, "1 2, 2 3", "line 3 with '0'");
  expect("u,v,deleted_at\n1,2,\n2,3,2020-01-01\n", {}, "1 2, 2 3", "--end-column");
  expect("u,v,state\n1,2,up\n2,3,down\n", {}, "1 2, 2 3", "line 3 with 'down'");
  expect("u,v,action\n1,2,grant\n1,2,revoke\n", {}, "1 2", "line 3 with 'revoke'");
  expect("u,v,regulation\n1,2,up\n2,3,down\n", {}, "1 2, 2 3");
  expect("u,v,forward,backward\n1,2,1,1\n", {}, "1 2", "direction in column 4");
  expect("u,v,ab_time,ba_time\n1,2,3,4\n", weighted("ab_time"), "1 2 3", "direction in column 4");
  expect("u,v,ts,timezone\n1,2,2020-01-01 09:00,+09:00\n", timed("ts"), "2020-01-01T09:00:00Z: 1 2",
         "time zone");
  expect("u,v,status,is_active,deleted_at\n1,2,active,1,\n", {}, "1 2");
}

TEST_F(WhatIsStated, EachWayOfAStreetMayHaveItsOwnRow) {
  expect(
      "u,v,key,oneway,reversed,travel_time\n11,12,0,False,False,90\n12,11,0,False,True,30\n12,13,0,"
      "True,False,5\n",
      weighted("travel_time"), "11 12 90, 12 11 30, 12 13 5");
  // Here most have one row, so the first two are parallel streets.
  expect("u,v,oneway,km\n1,2,no,9\n2,1,no,3\n2,3,no,4\n3,4,no,5\n4,5,no,6\n", weighted(),
         "1 2 3, 2 1 3, 2 3 4, 3 2 4, 3 4 5, 4 3 5, 4 5 6, 5 4 6");
}

TEST_F(WhatIsStated, ACommentThatSaysUndirectedIsReported) {
  for (const char* comment : {"# Unweighted, undirected", "# undirected", "% symmetric links",
                              "An un-directed list of ties"})
    expect(comment + std::string("\nfrom to\n7 1\n"), {}, "7 1", "--undirected");
  expect("# undirected\n7 1\n", {.undirected = true}, "1 7, 7 1");
  expect("# directed, asymmetric\n7 1\n", {}, "7 1");
}

TEST_F(WhatIsStated, AnEndIsObeyedOrReported) {
  const std::string leases =
      "source,target,start,end\na,b,2020-01-01,2020-02-01\nb,c,2020-01-15,\n";
  expect(leases, timed("start"), "2020-01-01: a b | 2020-01-15: a b, b c", "--end-column 4");
  expect(leases, timed("start", "end"), "2020-01-01: a b | 2020-01-15: a b, b c | 2020-02-01: b c");
  expect("u,v,start,end\n1,2,2020-01-01,present\n2,3,2020-01-01,2020-01-01\n",
         timed("start", "end"), "2020-01-01: 1 2", "1 row(s) end when they start");
  expect_refused("u,v,start,end\n1,2,2020-01-01,soon\n", timed("start", "end"), "column 4 (end)");
  expect("parent,child,valid_from,valid_to\na,b,2015-01-01,2018-01-01\n", timed("valid_from"),
         "2015-01-01: a b", "valid_to");
  expect("a b 2020-01-01 2020-02-01\n", timed("3"), "2020-01-01: a b", "column 4");
  expect("from,to,created,updated\na,b,2020-01-01,2020-02-01\n", timed("created"),
         "2020-01-01: a b");
}

TEST_F(WhatIsStated, ATimeOfDayIsJoinedWithItsDate) {
  expect("src,dst,time,date\na,b,08:15,2021-03-04\nb,c,5:40 PM,2021-03-04\n", timed("date"),
         "2021-03-04T08:15:00Z: a b | 2021-03-04T17:40:00Z: a b, b c");
  expect("start_date,end_date,start_time,end_time,src,dst\n2021-03-04,2021-03-05,08:15,09:00,a,b\n",
         timed("start_date", "end_date"), "2021-03-04T08:15:00Z: a b | 2021-03-05T09:00:00Z: ");
  expect("src,dst,date,hour\na,b,2021-03-04,8\n", timed("date"), "2021-03-04: a b", "time of day");
}

TEST_F(WhatIsStated, ALogIsOrderedByItsTimes) {
  expect("u,v,action\n1,2,ADD_EDGE\n2,3,edge_added\n1,2,REMOVE_EDGE\n", {}, "2 3");
  expect(
      "op,source,target,time\nadd,a,b,2020-10-25T02:50:00+02:00\nremove,a,b,2020-10-25T02:10:00+01:"
      "00\nadd,e,f,2020-10-25T05:00:00+01:00\n",
      {}, "e f");
  expect(
      "op,source,target,time\nadd,a,b,2020-10-25 9:50:00\nremove,a,b,2020-10-25 "
      "10:50:00\nadd,e,f,2020-10-25 11:00:00\n",
      {}, "e f");
  expect("op,source,target,time\nremove,a,b,13/02/2020\nadd,a,b,28/01/2020\nadd,e,f,01/01/2020\n",
         {}, "e f");
  expect("op,source,target,time\nremove,a,b,later\nadd,a,b,now\n", {}, "a b", "order of the rows");
}

using Guesses = Loading;

TEST_F(Guesses, AnArcRunsFromItsTailAndATripleFromItsHead) {
  expect("#tail\thead\tweight\na\tb\t2\nb\tc\t3\n", weighted(), "a b 2, b c 3");
  expect("\"onset\",\"terminus\",\"tail\",\"head\"\n10,15,1,2\n12,16,2,3\n", {}, "1 2, 2 3",
         "(terminus)");
  expect("head,relation,tail\na,r,b\n", {}, "a b");
  expect("head,tail\na,b\n", {}, "a b", "--source-column 2 --target-column 1");
}

TEST_F(Guesses, AHeaderMustFitItsRows) {
  expect("from,to,note,km\na,b,\"two\nlines\",3\n", weighted("km"), "a b 3");
  expect("src dst\n--- ---\n  1   2\n\n(1 row affected)\n\nCompletion time: 2024-01-05T10:11:12\n",
         {}, "1 2");
  expect(
      "<NUMBER OF LINKS> 2\n<ORIGINAL HEADER>~ \tInit node \tTerm node \t;\n<END OF METADATA>\n\n"
      "~\tinit_node\tterm_node\tcapacity\tlength\t;\n\t1\t2\t900\t6\t;\n\t2\t3\t800\t4\t;\n",
      weighted("length"), "1 2 6, 2 3 4");
  expect("// from to weight lanes\n10 20 4 2\n20 30 5 1\n", weighted(), "10 20 4, 20 30 5");
  const std::string shifted = "from to speed limit length lanes\n1 2 50 40 2\n2 3 70 55 1\n";
  expect_refused(shifted, weighted("length"), "its header has 6 names, and its rows 5");
  expect(shifted, weighted("4"), "1 2 40, 2 3 55");
  expect(shifted, {}, "1 2, 2 3");
  expect_refused("edge id from to weight\n7 1 2 5\n", {}, "its header has 5 names");
  expect("from to\n7 1 2\n", {}, "7 1", "its header has 2 names");
  expect("personId:START_ID,friendId:END_ID,:TYPE\na,b,KNOWS\nb,c,KNOWS\n", {}, "a b, b c");
}

TEST_F(Guesses, AnotherPlausiblePairOfColumnsIsNamed) {
  expect("start_stop_name,start_stop_id,end_stop_name,end_stop_id\nA,1,B,2\n", {}, "A B",
         "--source-column 2 --target-column 4");
  const std::string numbered = "0 0 1 0.25\n1 0 6 0.5\n2 1 2 1.5\n3 2 3 1.25\n4 3 4 1.75\n";
  expect(numbered, {}, "0 0, 1 0, 2 1, 3 2, 4 3", "--source-column 2 --target-column 3");
  expect(numbered, {.read = {.source_column = "2", .target_column = "3"}, .weighted = true},
         "0 1 0.25, 0 6 0.5, 1 2 1.5, 2 3 1.25, 3 4 1.75");
  expect("20 2103 2248\n20 2103 2165\n40 2248 2165\n60 2165 2103\n", {},
         "20 2103, 40 2248, 60 2165", "--source-column 2 --target-column 3");
  read("0110\t_part\t0220\n0220\t_kind\t0330\n0440\t_kind\t0550\n0330\t_part\t0660\n");
  EXPECT_THAT(loaded.files[0].warnings,
              ElementsAre(HasSubstr("--source-column 1 --target-column 3")));
  expect("001\tisa\t002\n002\tisa\t003\n003\tisa\t001\n", {}, "001 002, 002 003, 003 001",
         "fit better");
}

TEST_F(Guesses, WeightsAreFoundOrTheGuessIsNamed) {
  expect("u,v,key,length\n1,2,0,10.5\n", weighted(), "1 2 10.5");
  expect(":START_ID,:END_ID,:TYPE,distance:float\na,b,ROAD,1.5\n", weighted(), "a b 1.5");
  expect("#node1\tnode2\tnode1_code\tnode2_code\tcombined_score\na\tb\t7.X1\t7.X2\t0.5\n",
         weighted(), "a b 0.5", "--weight-column");
  expect("a b {'name': 'x, y: }', 'length': 4.5}\nb c {'length': 2}\n", weighted("length"),
         "a b 4.5, b c 2");
  expect("1 2 0\n1 2 1\n2 3 0\n", weighted(), "1 2 0, 2 3 0", "keys of a multigraph");
  expect_refused("4 3\n1 2 5\n2 3 6\n3 4 7\n", weighted(),
                 "g:1: the weight is missing; if this line has the counts");
  expect_refused("a b red\n", weighted(), "--weight-column");
}

TEST_F(Guesses, NamesThatLookAlikeAreReported) {
  expect("a,caf\u00e9\ncafe\u0301,b\n", {}, "a caf\u00e9, cafe\u0301 b", "two Unicode forms");
  expect("a,cafe\u0301\ncafe\u0301,b\n", {}, "a cafe\u0301, cafe\u0301 b");
}

using OneReading = Loading;

TEST_F(OneReading, OrdinaryTimesAreRead) {
  for (const char* time :
       {"Fri May 01 17:05:00 +0000 2020", "Fri May 1 10:05:00 2020 -0700",
        "Fri May  1 17:05:00 UTC 2020", "Fri May 01 2020 10:05:00 GMT-0700 (Pacific Daylight Time)",
        "2020-05-01 5:05 p.m.", "May 1st 2020 at 5:05 PM", "2020-05-01T17:05Z[UTC]"})
    expect(std::string("from,to,when\na,b,") + time + '\n', timed("when"),
           "2020-05-01T17:05:00Z: a b");
  expect("from,to,when\na,b,2020-01\nb,c,Nov 2020\n", timed("when"),
         "2020-01-01: a b | 2020-11-01: a b, b c");
}

TEST_F(OneReading, TheFormatOfDigitsIsObeyed) {
  const auto as = [](TimeFormat format) {
    return LoadOptions{.read = {.time_column = "3", .time_format = format}};
  };
  expect("a,b,25052020\nb,c,03062020\n", as(TimeFormat::dmy),
         "2020-05-25: a b | 2020-06-03: a b, b c");
  expect("1,2,5252020\n", as(TimeFormat::mdy), "2020-05-25: 1 2");
  expect("a,b,250520\n", as(TimeFormat::dmy), "2020-05-25: a b");
  expect("a,b,200115\nb,c,200216\n", as(TimeFormat::ymd), "2020-01-15: a b | 2020-02-16: a b, b c");
  expect("a,b,200112\n", as(TimeFormat::ymd), "2001-12-01: a b", "and not for 2020-01-12");
  expect_refused("a,b,31312020\n", as(TimeFormat::dmy), "g:1: 31312020 spells no date");
}

TEST_F(OneReading, RowsWithoutAFiniteWeightCanBeSkipped) {
  const std::string text = "from,to,label,distance\n1,2,route,80\n2,3,route,Inf\n9,1,contains,\n";
  expect(text, {.read = {.skip_missing = true}, .weighted = true}, "1 2 80");
  EXPECT_EQ(loaded.skipped_missing, 2U);
  EXPECT_EQ(loaded.nodes, 2U);
  expect_refused(text, weighted(), "--skip-missing");
  expect_refused("from,to,cost\na,b,\"1,250.75\"\n", weighted(),
                 "g:2: the weight '1,250.75' has separators of thousands");
}

TEST_F(OneReading, AnAppendTakesItsWeightsFromTheSameColumn) {
  const LoadOptions append{.mode = LoadMode::append};
  read("from,to,weight,minutes\na,b,1,10\n", weighted("minutes"));
  expect("from,to,minutes,weight\nb,c,20,2\n", append, "a b 10, b c 20");
  open().compact();
  expect("from,to,weight,minutes\nc,d,3,30\n", append, "a b 10, b c 20, c d 30");
  expect("from,to,weight,km\nd,e,4,40\n", append, "a b 10, b c 20, c d 30, d e 4",
         "no column 'minutes'");
  read("1 2 7 10\n", weighted("4"));
  expect("2 3 7 20\n", append, "1 2 10, 2 3 20");
}

TEST_F(OneReading, ValidFilesOfTheNumberedFormatsAreRead) {
  expect("p edge 2 1\nd 2 L2\nx MAXLENGTH 3\ne 1 2\n", {}, "1 2, 2 1");
  expect("3 2 011 0\n1 2 5\n1 1 5 3 7\n1 2 7\n", weighted(), "1 2 5, 2 1 5, 2 3 7, 3 2 7");
  expect("p sp 4 1\na 1 2 5\n", {.keep_isolated = true}, "1 2");
  EXPECT_EQ(loaded.nodes, 4U);
  expect("p sp 2 1\na 1 2 5\n", {.read = {.source_column = "2", .target_column = "3"}}, "1 2",
         "were ignored");
  expect_refused("1 2\n", {.read = {.node_name = "label"}}, "--node-name");
}

TEST_F(OneReading, AMessageHasEachOptionAsAPartOfItsOwn) {
  try {
    read("1,2\n2,3\n3,--header\n");
    FAIL();
  } catch (const Error& error) {
    std::vector<std::string> options;
    std::string whole;
    for (const MessagePart& part : error.parts()) {
      if (!part.option.empty()) options.push_back(part.option + '=' + part.value);
      whole += part.text;
    }
    EXPECT_THAT(options, ElementsAre("ids=name", "source-column=", "target-column="));
    EXPECT_EQ(whole, error.what());
  }
}

}  // namespace
}  // namespace gspdb::test
