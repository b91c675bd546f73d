// Compares a View's answers to the questions that take PathOptions with those of plain searches.
#pragma once

#include "tests/support/fixture.hpp"

namespace gspdb::test {

struct GraphKind {
  bool is_undirected;
  // Every weight times this is whole, so that the model adds exactly. If 0, ties are not compared.
  Cost scale;
};

// Asks each question once, about random nodes and with random options.
void expect_questions_match(const View& view, const Model& model, GraphKind kind, Random& random);

}  // namespace gspdb::test
