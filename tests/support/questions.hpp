// Compares the answers to the questions beyond one pair or one version with those of plain
// searches.
#pragma once

#include "tests/support/fixture.hpp"

namespace gspdb::test {

struct ModelKind {
  bool is_undirected;
  // Every weight times this is whole, so that the model adds exactly. If 0, ties are not compared.
  Cost scale;
  bool has_bundles = false;  // One edge of the model may stand for several, so degrees differ.
};

// Asks each question once, about random nodes and with random options.
void expect_questions_match(const View& view, const Model& model, ModelKind kind, Random& random);

// `found` is the history of the distance between the ends. `versions` is as below.
void expect_distance_changes(const std::vector<DistanceChange>& found,
                             std::span<const Model> versions, std::size_t oldest, const Edge& ends,
                             bool hops);

// Asks for some histories and diffs. `versions` has a model for each number, from an unused 0 on.
void expect_history_matches(const Database& database, std::span<const Model> versions,
                            Random& random);

}  // namespace gspdb::test
