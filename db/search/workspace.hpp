#pragma once

#include <cstdint>
#include <memory>
#include <typeindex>
#include <vector>

#include "db/graph/node.hpp"
#include "db/support/memory.hpp"

namespace gspdb {

// What one thread keeps from query to query, so that no query allocates or clears memory in
// proportion to the graph. It passes from one graph to another.
class Workspace {
 public:
  // This thread's object of a type, such as a search. It is made when it is first asked for.
  template <class Scratch>
  Scratch& scratch() {
    for (const Slot& slot : slots_) {
      if (slot.type == typeid(Scratch)) return *static_cast<Scratch*>(slot.object.get());
    }
    slots_.push_back({typeid(Scratch), std::make_shared<Scratch>()});
    return *static_cast<Scratch*>(slots_.back().object.get());
  }

  Buffer<Node> nodes;      // The answer to the current query, if that is a list of nodes.
  Cost cost = 0;           // The answer to the current query, if it follows weights and has a path.
  std::uint64_t work = 0;  // Of the searches in scratch(), in edges of a plain search.

 private:
  struct Slot {
    std::type_index type;
    std::shared_ptr<void> object;
  };

  std::vector<Slot> slots_;
};

}  // namespace gspdb
