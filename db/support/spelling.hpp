// Telling a typo from another word. It is a header alone, so the tool shares it for its commands.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string_view>

namespace gspdb {

// How many letters must be added, dropped, changed or swapped with the next to make one word the
// other; or nothing, if that is more than a typo in a word of this length.
template <class Letter>
std::optional<std::size_t> typos_between(std::basic_string_view<Letter> typed,
                                         std::basic_string_view<Letter> word) {
  constexpr std::size_t kLongest = 256;  // The time is quadratic, and nobody types more.
  const std::size_t most = typed.size() < 3 || typed.size() > kLongest ? 0
                           : typed.size() < 8                          ? 1
                                                                       : 2;
  if (typed == word) return 0;
  if (most == 0 || typed.size() > word.size() + most || word.size() > typed.size() + most)
    return std::nullopt;
  // Names often share a long start or end, which holds no typo.
  while (!typed.empty() && !word.empty() && typed.front() == word.front())
    typed.remove_prefix(1), word.remove_prefix(1);
  while (!typed.empty() && !word.empty() && typed.back() == word.back())
    typed.remove_suffix(1), word.remove_suffix(1);
  // Three rows of the usual table, in turn.
  std::array<std::array<std::uint16_t, kLongest + 3>, 3> rows;
  std::iota(rows[0].begin(), rows[0].begin() + word.size() + 1, 0);
  for (std::size_t done = 1; done <= typed.size(); ++done) {
    auto& row = rows[done % 3];
    const auto& above = rows[(done + 2) % 3];
    row[0] = static_cast<std::uint16_t>(done);
    for (std::size_t at = 1; at <= word.size(); ++at) {
      int least = std::min({above[at] + 1, row[at - 1] + 1,
                            above[at - 1] + (typed[done - 1] == word[at - 1] ? 0 : 1)});
      if (done > 1 && at > 1 && typed[done - 1] == word[at - 2] && typed[done - 2] == word[at - 1])
        least = std::min(least, rows[(done + 1) % 3][at - 2] + 1);
      row[at] = static_cast<std::uint16_t>(least);
    }
    if (*std::min_element(row.begin(), row.begin() + word.size() + 1) > most) return std::nullopt;
  }
  const std::size_t typos = rows[typed.size() % 3][word.size()];
  return typos <= most ? std::optional(typos) : std::nullopt;
}

}  // namespace gspdb
