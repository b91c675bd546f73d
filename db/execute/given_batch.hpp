// Runs one batch that a program gives as values.
#pragma once

#include <span>

#include "db/execute/session.hpp"

namespace gspdb {

// See Database::run().
std::vector<Answer> run_given_batch(Session& session, std::span<const Operation> batch);

}  // namespace gspdb
