// From answered tasks to what the user gets: values, or the lines of a workload.
#pragma once

#include <string>
#include <vector>

#include "db/graph/graph.hpp"
#include "db/query/tasks.hpp"

namespace gspdb {

// Appends one for each query.
void append_answers(const TaskList& tasks, const Graph& graph, std::vector<Answer>& answers);

std::string answers_as_text(const TaskList& tasks, const Graph& graph, Team& team);

}  // namespace gspdb
