#include "db/load/spans.hpp"

#include <algorithm>

#include "db/support/lightest_sweep.hpp"

namespace gspdb::io {

Buffer<TimedRow> rows_of_spans(std::vector<Span> spans) {
  std::ranges::sort(spans, {}, [](const Span& span) { return span.row.edge; });
  Buffer<TimedRow> rows;
  LightestSweep sweep(Time::max());
  for (auto next = spans.begin(); next != spans.end();) {
    const storage::TaggedEdge edge = next->row.edge;
    for (; next != spans.end() && next->row.edge == edge; ++next)
      sweep.add(next->row.time, next->end, next->row.weight);
    sweep.run([&](Time time, Weight weight) { rows.push_back({edge, time, weight}); });
  }
  return rows;
}

}  // namespace gspdb::io
