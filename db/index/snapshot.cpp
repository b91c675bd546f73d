#include "db/index/snapshot.hpp"

#include <algorithm>

#include "db/index/packed_sections.hpp"

namespace gspdb {
namespace {

constexpr std::string_view kSettingsPrefix = "settings.";

constexpr std::array<std::pair<std::string_view, bool Features::*>, 5> kFeatureSections{{
    {"graph.weighted", &Features::weighted},
    {"graph.undirected", &Features::undirected},
    {"graph.typed", &Features::typed},
    {"graph.keyed", &Features::keyed},
    {"graph.named_keys", &Features::named_keys},
}};

std::string section_prefix(const IndexType& type) { return std::string(type.name) + '.'; }
std::string reason_section(const IndexType& type) { return "reason." + std::string(type.name); }

IndexSettings load_settings(const storage::SnapshotContent& content) {
  IndexSettings settings;
  for (const auto& [name, bytes] : content.sections) {
    if (!name.starts_with(kSettingsPrefix)) continue;
    SectionReader(content).get(name, settings.values[name.substr(kSettingsPrefix.size())]);
  }
  return settings;
}

Plan load_plan(const SectionReader& sections) {
  Plan plan;
  std::uint64_t complete = 0;
  sections.get("plan.plain_work", plan.plain_work);
  sections.get("plan.work_per_query", plan.work_per_query);
  sections.get("plan.complete", complete);
  plan.has_postponed = complete == 0;
  plan.awaits_lasting_index = sections.has("plan.awaits_lasting_index");
  if (sections.has("plan.slow_work")) sections.get("plan.slow_work", plan.slow_work);
  return plan;
}

void save_plan(const Plan& plan, SectionWriter& sections) {
  sections.put("plan.plain_work", plan.plain_work);
  sections.put("plan.work_per_query", plan.work_per_query);
  sections.put("plan.complete", std::uint64_t{plan.has_postponed ? 0U : 1U});
  if (plan.awaits_lasting_index) sections.put("plan.awaits_lasting_index", std::uint64_t{1});
  if (plan.slow_work != 0) sections.put("plan.slow_work", plan.slow_work);
}

}  // namespace

// A release saves a reason for every index that it knows, even for one that it did not build.
Snapshot Snapshot::from_content(const storage::SnapshotContent& packed) {
  const storage::SnapshotContent content = unpack_sections(packed);
  const SectionReader sections(content);
  Snapshot snapshot{content.origin, load_settings(content), load_plan(sections)};
  for (const auto& [name, feature] : kFeatureSections)
    snapshot.graph.features.*feature = sections.has(name);
  BaseGraph::sections(snapshot.graph,
                      [&](std::string_view name, auto& field) { sections.get(name, field); });
  SectionReader::require(snapshot.graph.sizes_agree());
  for (std::size_t position = 0; position < snapshot.indexes.size(); ++position) {
    const IndexType& type = index_types()[position];
    if (!type.is_required && !sections.has(reason_section(type))) continue;
    Entry& entry = snapshot.indexes[position];
    sections.get(reason_section(type), entry.reason);
    entry.index = type.make();
    entry.index->load(SectionReader(content, section_prefix(type)), snapshot);
  }
  return snapshot;
}

storage::SnapshotContent Snapshot::to_content() const {
  storage::SnapshotContent content{origin};
  SectionWriter sections(content);
  for (const auto& [name, value] : settings.values) {
    sections.put(std::string(kSettingsPrefix) + name, value);
  }
  save_plan(plan, sections);
  for (const auto& [name, feature] : kFeatureSections) {
    if (graph.features.*feature) sections.put(name, std::uint64_t{1});
  }
  BaseGraph::sections(graph,
                      [&](std::string_view name, const auto& field) { sections.put(name, field); });
  for (std::size_t position = 0; position < indexes.size(); ++position) {
    const IndexType& type = index_types()[position];
    const Entry& entry = indexes[position];
    if (!entry.index) continue;
    sections.put(reason_section(type), entry.reason);
    SectionWriter own_sections(content, section_prefix(type));
    entry.index->save(own_sections);
  }
  return pack_sections(std::move(content));
}

std::vector<IndexInfo> Snapshot::describe() const {
  const storage::SnapshotContent content = to_content();
  std::vector<IndexInfo> described;
  for (std::size_t position = 0; position < indexes.size(); ++position) {
    const IndexType& type = index_types()[position];
    const Entry& entry = indexes[position];
    if (!entry.index) continue;
    IndexInfo info{
        .name = std::string(type.name), .built = entry.is_built(), .reason = entry.reason};
    for (const auto& [name, bytes] : content.sections) {
      if (name.starts_with(section_prefix(type))) info.bytes += bytes.size();
    }
    if (entry.index->is_outdated()) {
      info.built = info.bytes != 0;
      info.reason += info.built ? "; unused, as it has an earlier form, until the next `index`"
                                : "; the next `index` decides anew";
    }
    described.push_back(std::move(info));
  }
  return described;
}

bool Snapshot::awaits_lasting_index() const {
  for (std::size_t position = 0; position < indexes.size(); ++position) {
    if (!indexes[position].index && index_types()[position].scope == BuildScope::lasting)
      return true;
  }
  return plan.awaits_lasting_index;
}

const IndexType* Snapshot::slow_index_before(std::size_t position) const {
  for (std::size_t earlier = 0; earlier < position; ++earlier) {
    const IndexType& type = index_types()[earlier];
    if (indexes[earlier].is_built() && type.scope > BuildScope::linear) return &type;
  }
  return nullptr;
}

bool Snapshot::is_complete() const {
  return !plan.has_postponed && std::ranges::all_of(indexes, [](const Entry& entry) {
    return entry.index && !entry.index->is_outdated();
  });
}

}  // namespace gspdb
