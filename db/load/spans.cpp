#include "db/load/spans.hpp"

#include <algorithm>
#include <queue>

namespace gspdb::io {
namespace {

// The spans are those of one edge, in order of their starts.
void sweep(std::span<const Span> spans, std::vector<Time>& times, Buffer<TimedRow>& rows) {
  times.clear();
  for (const Span& span : spans) {
    times.push_back(span.row.time);
    if (span.end != Time::max()) times.push_back(span.end);
  }
  std::ranges::sort(times);
  times.erase(std::unique(times.begin(), times.end()), times.end());
  using Open =
      std::pair<Weight, Time>;  // With its end. One that has ended goes once it is lightest.
  std::priority_queue<Open, std::vector<Open>, std::greater<>> open;
  auto next = spans.begin();
  for (const Time now : times) {
    for (; next != spans.end() && next->row.time == now; ++next)
      open.emplace(next->row.weight, next->end);
    while (!open.empty() && open.top().second <= now) open.pop();
    rows.push_back({spans[0].row.edge, now, open.empty() ? kAbsent : open.top().first});
  }
}

}  // namespace

Buffer<TimedRow> rows_of_spans(std::vector<Span> spans) {
  std::ranges::sort(spans, {},
                    [](const Span& span) { return std::pair(span.row.edge, span.row.time); });
  Buffer<TimedRow> rows;
  std::vector<Time> times;
  for (std::size_t first = 0, last = 0; first < spans.size(); first = last) {
    while (last < spans.size() && spans[last].row.edge == spans[first].row.edge) ++last;
    sweep(std::span(spans).subspan(first, last - first), times, rows);
  }
  return rows;
}

}  // namespace gspdb::io
