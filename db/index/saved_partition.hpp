// What the indexes of strong and of weak components share.
#pragma once

#include <string>

#include <fmt/format.h>

#include "db/graph/partition.hpp"
#include "db/index/sections.hpp"

namespace gspdb {

inline std::string describe(const Partition& partition) {
  return fmt::format("{} components, the largest of {} nodes", partition.counts.count,
                     partition.counts.largest);
}

inline void save_partition(const Partition& partition, SectionWriter& sections) {
  sections.put("counts", partition.counts);
  sections.put("component_of", partition.component_of);
}

inline Partition load_partition(const SectionReader& sections, std::size_t nodes) {
  Partition partition;
  sections.get("counts", partition.counts);
  sections.get("component_of", partition.component_of);
  SectionReader::require(partition.component_of.size() == nodes);
  return partition;
}

}  // namespace gspdb
