// Runs a workload as its text arrives, and deals with its bad lines.
#pragma once

#include "db/execute/session.hpp"
#include "db/io/text_source.hpp"

namespace gspdb {

// See Database::run_workload(). The session writes the answers.
void run_workload_text(Session& session, io::TextSource& text);

}  // namespace gspdb
