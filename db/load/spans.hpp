#pragma once

#include <vector>

#include "db/load/edge_sink.hpp"

namespace gspdb::io {

// A row that has an end: its edge exists from `row.time` until just before `end`.
struct Span {
  TimedRow row;
  Time end;  // Time::max() for never.
};

// For each edge, a row at every time at which one of its spans starts or ends. That has the
// lightest weight of the spans that then hold, or removes the edge. The rows are in order of edge.
Buffer<TimedRow> rows_of_spans(std::vector<Span> spans);

}  // namespace gspdb::io
