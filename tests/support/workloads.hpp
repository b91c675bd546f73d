// Regular graphs, and workloads as text.
#pragma once

#include <string>
#include <vector>

#include <gspdb/gspdb.hpp>

#include "db/support/random.hpp"

namespace gspdb::test {

inline std::vector<Edge> both_ways(std::vector<Edge> edges) {
  for (const Edge& edge : std::vector(edges)) edges.push_back({edge.to, edge.from});
  return edges;
}

inline std::vector<Edge> operator+(std::vector<Edge> first, const std::vector<Edge>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

// Two-way streets among the nodes from `first` on, row by row.
inline std::vector<Edge> grid(unsigned side, unsigned first = 0) {
  std::vector<Edge> streets;
  for (unsigned cell = 0; cell < side * side; ++cell) {
    if (cell % side != 0) streets.push_back({first + cell - 1, first + cell});
    if (cell >= side) streets.push_back({first + cell - side, first + cell});
  }
  return both_ways(streets);
}

// The nodes from `first` up to `last`.
struct Range {
  unsigned first;
  unsigned last;
};

inline std::vector<Edge> random_pairs(unsigned count, Range from, Range to, unsigned seed = 1) {
  Random random(seed);
  std::vector<Edge> pairs;
  while (pairs.size() < count) {
    pairs.push_back({from.first + random.below(from.last - from.first),
                     to.first + random.below(to.last - to.first)});
  }
  return pairs;
}

inline std::string line_of(char letter, const Edge& pair) {
  return std::string{letter, ' '} + pair.from.to_string() + " " + pair.to.to_string() + "\n";
}

inline std::string lines_of(char letter, const std::vector<Edge>& pairs) {
  std::string text;
  for (const Edge& pair : pairs) text += line_of(letter, pair);
  return text;
}

}  // namespace gspdb::test
