// Ways for a test to decide when upkeep happens.
#pragma once

#include <gmock/gmock.h>

#include <chrono>
#include <string>
#include <thread>
#include <vector>

#include <gspdb/gspdb.hpp>

#include "db/query/rebuild_rules.hpp"
#include "db/support/random.hpp"
#include "storage/mutex.hpp"

namespace gspdb::test {

// Puts upkeep_tuning() back as it was. It must outlive every database of the test.
class TunedUpkeep {
 public:
  TunedUpkeep() = default;
  TunedUpkeep(const TunedUpkeep&) = delete;
  TunedUpkeep& operator=(const TunedUpkeep&) = delete;
  ~TunedUpkeep() { upkeep_tuning() = usual_; }

 private:
  UpkeepTuning usual_ = upkeep_tuning();
};

// For a life. A new snapshot is due every few changes, and both its build and the calls linger at
// random, so that the swap comes at any point of any call.
class RandomSwaps : TunedUpkeep {
 public:
  explicit RandomSwaps(std::uint64_t seed) : in_calls_(seed), in_builds_(~seed) {
    UpkeepTuning& tuning = upkeep_tuning();
    tuning.forced_after_changes = 1 + in_calls_.below(12);
    tuning.first_pause = std::chrono::milliseconds(1);
    // So that a small graph, too, is worth waiting for, keeping spare and leaving where it is.
    tuning.little_work = std::uint64_t{1} << (2 * in_calls_.below(10));
    tuning.on_step = [this](std::string_view, const auto&) {
      const Lock lock(mutex_);
      linger(in_builds_, 8);
    };
  }

  // For a database that only this thread uses.
  OpenOptions options() {
    const auto notice = [this](std::string_view line) {
      EXPECT_EQ(std::this_thread::get_id(), caller_);
      EXPECT_THAT(line, testing::ContainsRegex(": built (and saved )?an index (of|for this)"));
      ++builds_;
    };
    const Upkeep upkeep = in_calls_.below(4) == 0 ? Upkeep::calling_thread : Upkeep::background;
    const auto interrupted = [this, upkeep] {
      EXPECT_EQ(std::this_thread::get_id(), caller_);
      if (upkeep == Upkeep::background) linger(in_calls_, 64);
      return false;
    };
    return {.hooks = {.notice = notice, .interrupted = interrupted}, .upkeep = upkeep};
  }

  // Ends a life with one more swap, so that none can pass without any.
  void expect_swaps(Database& database, const NodeId& node) {
    const Version before = database.info().version;
    const std::optional<Cost> weight = database.info().weighted ? std::optional(1) : std::nullopt;
    for (std::uint64_t round = 0; round < *upkeep_tuning().forced_after_changes; ++round) {
      database.run(std::array{Operation{OperationKind::add_edge, node, node, weight}});
      database.run(std::array{Operation{OperationKind::remove_edge, node, node}});
    }
    while (database.finish_upkeep()) {
    }
    EXPECT_GT(database.info().index_version, before);
    EXPECT_NE(builds_, 0U);
  }

 private:
  static void linger(Random& random, unsigned once_in) {
    if (random.below(once_in) == 0)
      std::this_thread::sleep_for(std::chrono::microseconds(random.below(2000)));
  }

  const std::thread::id caller_ = std::this_thread::get_id();
  Random in_calls_;
  unsigned builds_ = 0;
  Mutex mutex_;
  Random in_builds_ GSPDB_GUARDED_BY(mutex_);
};

}  // namespace gspdb::test
