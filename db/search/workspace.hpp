#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// How much a query needs to know about the shortest paths. Each includes those before it.
enum class Wanted : std::uint8_t { reachability, distance, path, all_paths };
constexpr bool wants_nodes(Wanted wanted) { return wanted >= Wanted::path; }

// The answer to a query is a Distance: the hops, or kNoPath; or kSomePath, if it follows weights or
// wants only reachability. This is the rest of it, where there is a path.
struct Found {
  Cost cost = 0;             // If it follows weights.
  Buffer<Node> nodes;        // If it wants a path.
  std::vector<Query> edges;  // If it wants all paths.
};

// What one thread keeps from query to query, so that no query allocates or clears memory in
// proportion to the graph. It passes from one graph to another.
class Workspace {
 public:
  // This thread's object of a type, such as a search. It is made when it is first asked for.
  template <class Scratch>
  Scratch& scratch() {
    for (const Slot& slot : slots_) {
      if (slot.type == &tag_of<Scratch>) return *static_cast<Scratch*>(slot.object.get());
    }
    slots_.push_back({&tag_of<Scratch>, std::make_shared<Scratch>()});
    return *static_cast<Scratch*>(slots_.back().object.get());
  }

  Found found;                             // By the current query.
  bool has_guided_search_started = false;  // For the current query. See GuidedSearch.
  std::uint64_t work = 0;  // Of the searches in scratch(), in edges of a plain search.

 private:
  // Its address stands for the type. Comparing two of typeid() can mean comparing their names.
  template <class Scratch>
  static inline char tag_of = 0;

  struct Slot {
    const char* type;
    std::shared_ptr<void> object;
  };

  std::vector<Slot> slots_;
};

}  // namespace gspdb
