#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "storage/records.hpp"

namespace gspdb {

// Finds the lightest of some weights, each of which holds for a while, as that changes with time.
template <class When>
class LightestSweep {
 public:
  // What ends at `never` has no end.
  explicit LightestSweep(When never) : never_(never) {}

  // It holds from `start` until just before `end`.
  void add(When start, When end, storage::Weight weight) { spans_.push_back({start, end, weight}); }

  // Calls `visit(when, lightest or kAbsent)` wherever one starts or ends, and forgets them all.
  template <class Visit>
  void run(const Visit& visit) {
    std::ranges::sort(spans_, {}, &Span::start);
    for (const Span& span : spans_) {
      times_.push_back(span.start);
      if (span.end != never_) times_.push_back(span.end);
    }
    std::ranges::sort(times_);
    times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
    auto next = spans_.begin();
    for (const When now : times_) {
      for (; next != spans_.end() && next->start == now; ++next) {
        open_.emplace_back(next->weight, next->end);
        std::push_heap(open_.begin(), open_.end(), std::greater());
      }
      for (; !open_.empty() && open_.front().second <= now; open_.pop_back())
        std::pop_heap(open_.begin(), open_.end(), std::greater());
      visit(now, open_.empty() ? storage::kAbsent : open_.front().first);
    }
    spans_.clear();
    times_.clear();
    open_.clear();
  }

 private:
  struct Span {
    When start;
    When end;
    storage::Weight weight;
  };

  When never_;
  std::vector<Span> spans_;
  std::vector<When> times_;
  // A heap of weights, with their ends. One that has ended goes once it is the lightest.
  std::vector<std::pair<storage::Weight, When>> open_;
};

}  // namespace gspdb
