// Decides the odds in a race between the plain search and a guided one.
//
// A guided search is usually far quicker, but on some queries and after some changes it is far
// slower. So the two take turns, and the first to finish answers. The favourite gets kOdds times as
// much work as the other. A query then costs little more than its favourite's search, and at worst
// kOdds times the other's.
//
// Now and then a race is even, to find out whether the favourite still deserves its place. Those
// races and the upsets are the evidence: each counts against its loser by the work that it wasted.
#pragma once

#include <cstdint>

namespace gspdb {

// For one thread.
class Referee {
 public:
  static constexpr std::uint64_t kOdds = 16;

  // Each search may spend the race's pace, divided by its handicap.
  struct Handicaps {
    std::uint64_t plain;
    std::uint64_t guided;
  };

  Handicaps next_race() {
    if (++races_ % kOdds == 0) return {1, 1};
    return favours_plain() ? Handicaps{1, kOdds} : Handicaps{kOdds, 1};
  }

  void plain_has_won(Handicaps race, std::uint64_t wasted) {
    if (race.guided == 1) weigh(static_cast<std::int64_t>(wasted));
  }
  void guided_has_won(Handicaps race, std::uint64_t wasted) {
    if (race.plain == 1) weigh(-static_cast<std::int64_t>(wasted));
  }

 private:
  [[nodiscard]] bool favours_plain() const { return lead_of_plain_ > 0; }
  // Older evidence fades.
  void weigh(std::int64_t evidence) { lead_of_plain_ += evidence - lead_of_plain_ / 4; }

  std::uint64_t races_ = 0;
  std::int64_t lead_of_plain_ = 0;
};

}  // namespace gspdb
