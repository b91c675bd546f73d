// The queue of A*. It gives the lowest estimate first. Where estimates tie, as they mostly do, it
// gives the node that the search has come furthest to, which sends the search straight on.
#pragma once

#include <algorithm>
#include <cassert>
#include <vector>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

template <class Length>
struct Estimate {
  Length estimate;  // Of the whole path.
  Length length;    // So far.
  Node node;
};

template <class Length>
class EstimateQueue {
 public:
  void clear() { heap_.clear(); }
  [[nodiscard]] bool empty() const { return heap_.empty(); }
  const Estimate<Length>& top() { return heap_.front(); }
  void push(const Estimate<Length>& entry) {
    heap_.push_back(entry);
    std::push_heap(heap_.begin(), heap_.end(), kComesLater);
  }
  void pop() {
    std::pop_heap(heap_.begin(), heap_.end(), kComesLater);
    heap_.pop_back();
  }

 private:
  static constexpr auto kComesLater = [](const auto& one, const auto& other) {
    return one.estimate != other.estimate ? one.estimate > other.estimate
                                          : one.length < other.length;
  };

  std::vector<Estimate<Length>> heap_;
};

// Estimates in hops are small integers that never fall, so there is a stack for each, with the
// newest on top. The stacks are linked lists within one array.
template <>
class EstimateQueue<Distance> {
 public:
  void clear() {
    for (const Link& link : links_) tops_[link.entry.estimate] = 0;
    links_.clear();
    waiting_ = 0;
  }
  [[nodiscard]] bool empty() const { return waiting_ == 0; }
  const Estimate<Distance>& top() {
    while (tops_[lowest_] == 0) ++lowest_;
    return links_[tops_[lowest_] - 1].entry;
  }
  void push(const Estimate<Distance>& entry) {
    if (links_.empty()) lowest_ = entry.estimate;
    assert(entry.estimate >= lowest_);  // This is why a length is final when it leaves the queue.
    if (entry.estimate >= tops_.size()) tops_.resize(std::size_t{entry.estimate} + 1);
    links_.push_back({entry, tops_[entry.estimate]});
    tops_[entry.estimate] = static_cast<std::uint32_t>(links_.size());
    ++waiting_;
  }
  // Only after top().
  void pop() {
    tops_[lowest_] = links_[tops_[lowest_] - 1].below;
    --waiting_;
  }

 private:
  struct Link {
    Estimate<Distance> entry;
    std::uint32_t below;  // One more than an index into links_, or 0 at the bottom.
  };

  Buffer<Link> links_;
  Buffer<std::uint32_t> tops_{0, Touch::sparse};  // By estimate, as Link::below.
  Distance lowest_ = 0;                           // That may have an entry.
  std::size_t waiting_ = 0;
};

}  // namespace gspdb
