#pragma once

#include <cstdint>

#include "db/support/memory.hpp"

namespace gspdb {

using Component = std::uint32_t;

// A division of the nodes into components, strong or weak, which are numbered from 0.
struct Partition {
  struct Counts {
    std::uint32_t count = 0;
    std::uint32_t largest = 0;  // In nodes.
  };

  // Whether every node is a component by itself.
  [[nodiscard]] bool is_trivial() const { return counts.count == component_of.size(); }

  Counts counts;
  Array<Component> component_of;
};

}  // namespace gspdb
