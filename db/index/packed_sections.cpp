#include "db/index/packed_sections.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <span>

#include "db/index/sections.hpp"

namespace gspdb {
namespace {

// A narrow field is the first bytes of its number.
static_assert(std::endian::native == std::endian::little);

struct PackedField {
  const char* section;
  std::size_t bytes;
};

// These are part of the format. Nothing is ever added to them.
constexpr std::array<PackedField, 6> kPackedSettings{{{"settings.grail_labels", 4},
                                                      {"settings.reachability_labels", 4},
                                                      {"settings.landmarks", 4},
                                                      {"settings.distance_labels", 4},
                                                      {"settings.label_seconds", 8},
                                                      {"settings.label_bytes_per_node", 8}}};
constexpr std::array<PackedField, 4> kPackedPlan{{{"plan.plain_work", 8},
                                                  {"plan.work_per_query", 8},
                                                  {"components.pays", 4},
                                                  {"plan.complete", 4}}};

void pack(storage::SnapshotContent& content, const char* name,
          std::span<const PackedField> fields) {
  Buffer<std::byte> packed;
  for (const auto& [section, bytes] : fields) {
    std::uint64_t number = 0;
    SectionReader(content).get(section, number);
    std::memcpy(packed.extend(bytes), &number, bytes);
    content.sections.erase(section);
  }
  SectionWriter(content).put(name, Array(std::move(packed)));
}

void unpack(storage::SnapshotContent& content, const char* name,
            std::span<const PackedField> fields) {
  Array<std::byte> packed;
  SectionReader(content).get(name, packed);
  content.sections.erase(name);
  std::size_t offset = 0;
  for (const auto& [section, bytes] : fields) {
    SectionReader::require(offset + bytes <= packed.size() && !content.sections.contains(section));
    std::uint64_t number = 0;
    std::memcpy(&number, packed.data() + offset, bytes);
    SectionWriter(content).put(section, number);
    offset += bytes;
  }
  SectionReader::require(offset == packed.size());
}

}  // namespace

storage::SnapshotContent pack_sections(storage::SnapshotContent content) {
  pack(content, "settings", kPackedSettings);
  pack(content, "plan", kPackedPlan);
  return content;
}

storage::SnapshotContent unpack_sections(storage::SnapshotContent content) {
  unpack(content, "settings", kPackedSettings);
  unpack(content, "plan", kPackedPlan);
  return content;
}

}  // namespace gspdb
