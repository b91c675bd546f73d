#include "db/index/snapshot.hpp"

#include <cstring>
#include <type_traits>

#include "storage/failure.hpp"

namespace gspdb {
namespace {

constexpr unsigned kMostGrailLabels = 16;

using Section = Array<std::byte>;

[[noreturn]] void fail_misfit() {
  throw storage::Failure(storage::Cause::damaged, "its sections do not fit together");
}

// A section is an array, a text, or one plain struct.
template <class T>
Section to_section(const Array<T>& array) {
  return array.template as<std::byte>();
}
Section to_section(const std::string& text) {
  return Buffer<std::byte>::copy_of(std::as_bytes(std::span(text)));
}
template <class T>
Section to_section(const T& value) {
  static_assert(std::has_unique_object_representations_v<T>);
  return Buffer<std::byte>::copy_of(std::as_bytes(std::span(&value, 1)));
}

template <class T>
void from_section(const Section& section, Array<T>& array) {
  if (section.size() % sizeof(T) != 0) fail_misfit();
  array = section.as<T>();
}
void from_section(const Section& section, std::string& text) {
  text.assign(reinterpret_cast<const char*>(section.data()), section.size());
}
template <class T>
void from_section(const Section& section, T& value) {
  if (section.size() != sizeof value) fail_misfit();
  std::memcpy(&value, section.data(), sizeof value);
}

// Sizes only, so that opening reads no array. The checksums vouch for the contents.
bool sizes_agree(const Snapshot& snapshot) {
  const BaseGraph& graph = snapshot.graph;
  const std::size_t nodes = graph.node_count();
  const auto absent_or = [](std::size_t size, std::size_t full) {
    return size == 0 || size == full;
  };
  const auto fits = [&](const Adjacency& side) {
    return side.through_offsets.size() == nodes + 2 && side.dead_end_offsets.size() == nodes + 2 &&
           side.targets.size() == graph.edge_count();
  };
  return graph.classes.first_source <= graph.classes.first_sink &&
         graph.classes.first_sink <= nodes && fits(graph.sides[0]) && fits(graph.sides[1]) &&
         graph.ids.values.size() == nodes && graph.ids.nodes.size() == nodes &&
         graph.ids.store_numbers.size() == nodes &&
         (graph.ids.slots.size() > nodes || (!graph.named && !graph.ids.direct.empty())) &&
         snapshot.strong.component_of.size() == nodes &&
         snapshot.weak.component_of.size() == nodes &&
         snapshot.grail.intervals.size() ==
             std::size_t{snapshot.strong.counts.count} * snapshot.settings.grail_labels &&
         absent_or(snapshot.reach.labels.size(), nodes) &&
         absent_or(snapshot.landmarks.labels.size(), nodes) &&
         absent_or(snapshot.distances.offsets.size(), 4 * nodes + 1);
}

}  // namespace

IndexSettings IndexSettings::with(const IndexOptions& options) const {
  IndexSettings settings{options.grail_labels.value_or(grail_labels),
                         options.reachability_labels.value_or(reachability_labels),
                         options.landmarks.value_or(landmarks),
                         options.distance_labels.value_or(distance_labels),
                         label_seconds,
                         options.label_bytes_per_node.value_or(label_bytes_per_node)};
  if (options.label_time)
    settings.label_seconds = std::max<std::int64_t>(0, options.label_time->count());
  if (settings.grail_labels < 1 || settings.grail_labels > kMostGrailLabels) {
    throw Error(ErrorCode::invalid_argument, "the number of GRAIL labels must be from 1 to 16");
  }
  return settings;
}

Snapshot Snapshot::from_content(const storage::SnapshotContent& content) {
  Snapshot snapshot{content.origin};
  sections(snapshot, [&](std::string_view name, auto& field) {
    const auto found = content.sections.find(name);
    from_section(found == content.sections.end() ? Section() : found->second, field);
  });
  if (!sizes_agree(snapshot)) fail_misfit();
  return snapshot;
}

storage::SnapshotContent Snapshot::to_content() const {
  storage::SnapshotContent content{origin};
  sections(*this, [&](std::string_view name, const auto& field) {
    content.sections.emplace(name, to_section(field));
  });
  return content;
}

std::vector<IndexInfo> Snapshot::describe() const {
  std::vector<IndexInfo> indexes;
  for (std::size_t kind = 0; kind < kIndexNames.size(); ++kind) {
    IndexInfo info{.name = kIndexNames[kind], .reason = reasons[kind]};
    sections(*this, [&](std::string_view name, const auto& field) {
      if (name.starts_with(info.name + '.')) info.bytes += to_section(field).size();
    });
    info.built = info.bytes != 0 || kind <= kComponents;
    indexes.push_back(std::move(info));
  }
  return indexes;
}

}  // namespace gspdb
