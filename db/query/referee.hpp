// Decides the odds in a race between the plain search and a guided one.
//
// A guided search is usually far quicker, but on some queries and after some changes it is far
// slower. So the two take turns, and the first to finish answers. The favourite gets from 16 to 64
// times as much work as the other: those are the odds. A query then costs little more than its
// favourite's search, and at worst the odds times the other's.
//
// Now and then a race is even, to find out whether the favourite still deserves its place. Those
// races and the upsets are the evidence: each counts against its loser by the work that it wasted.
#pragma once

#include <algorithm>
#include <cstdint>

namespace gspdb {

// For one thread.
class Referee {
 public:
  // Each search may spend the race's pace, divided by its handicap.
  struct Handicaps {
    std::uint64_t plain;
    std::uint64_t guided;
  };

  Handicaps next_race() {
    if (++races_since_even_ < odds_)
      return favours_plain() ? Handicaps{1, odds_} : Handicaps{odds_, 1};
    races_since_even_ = 0;
    return {1, 1};
  }

  void plain_has_won(Handicaps race, std::uint64_t wasted) {
    if (race.guided == 1) weigh(static_cast<std::int64_t>(wasted));
  }
  void guided_has_won(Handicaps race, std::uint64_t wasted) {
    if (race.plain == 1) weigh(-static_cast<std::int64_t>(wasted));
  }

 private:
  static constexpr std::uint64_t kShortestOdds = 16;
  static constexpr std::uint64_t kLongestOdds = 64;

  [[nodiscard]] bool favours_plain() const { return lead_of_plain_ > 0; }
  // Older evidence fades.
  void weigh(std::int64_t evidence) {
    const bool confirms = (evidence > 0) == favours_plain();
    odds_ = confirms ? std::min(2 * odds_, kLongestOdds) : kShortestOdds;
    lead_of_plain_ += evidence - lead_of_plain_ / 4;
  }

  std::uint64_t odds_ = kShortestOdds;
  std::uint64_t races_since_even_ = 0;
  std::int64_t lead_of_plain_ = 0;
};

}  // namespace gspdb
