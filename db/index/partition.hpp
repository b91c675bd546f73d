#pragma once

#include <cstdint>
#include <string>

#include <fmt/format.h>

#include "db/index/sections.hpp"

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
  [[nodiscard]] std::string describe() const {
    return fmt::format("{} components, the largest of {} nodes", counts.count, counts.largest);
  }

  void save(SectionWriter& sections) const {
    sections.put("counts", counts);
    sections.put("component_of", component_of);
  }
  void load(const SectionReader& sections, std::size_t nodes) {
    sections.get("counts", counts);
    sections.get("component_of", component_of);
    SectionReader::require(component_of.size() == nodes);
  }

  Counts counts;
  Array<Component> component_of;
};

}  // namespace gspdb
