// The reports that the library returns, as read-only Python objects.
#include "tools/python/binding.hpp"
#include "tools/python/pickling.hpp"

namespace gspdb::python {
namespace {

// Shows every attribute, as a dataclass does.
std::string show_attributes(nb::handle self) {
  std::string fields;
  for (const nb::handle key : self.type().attr("__dict__")) {
    const auto name = nb::cast<std::string>(key);
    // Without these, a lifetime looks as it did in the first release.
    const bool is_optional = name == "weight" || name == "type" || name == "key";
    if (name.starts_with('_') || (is_optional && self.attr(key).is_none())) continue;
    fields += (fields.empty() ? "" : ", ") + name + "=" + nb::repr(self.attr(key)).c_str();
  }
  return nb::cast<std::string>(self.type().attr("__name__")) + "(" + fields + ")";
}

std::optional<Datetime> optional_datetime(std::optional<Time> time) {
  return time ? std::optional(utc_datetime(*time)) : std::nullopt;
}

// `kMembers` are all that it has.
template <class Value, auto... kMembers>
nb::class_<Value> report(nb::module_& module, const char* name, const char* doc) {
  nb::class_<Value> type(module, name, doc);
  type.def("__repr__", show_attributes);
  make_picklable<kMembers...>(type);
  return type;
}

}  // namespace

Datetime utc_datetime(Time time) {
  return nb::module_::import_("gspdb._times").attr("utc_datetime")(time.time_since_epoch().count());
}

nb::typed<nb::dict, std::string, std::uint64_t> counts_of(const std::vector<TypeInfo>& types) {
  nb::dict counts;
  for (const auto& [name, edges] : types) counts[nb::cast(name)] = edges;
  return counts;
}

void bind_values(nb::module_& module) {
  report<FileReport, &FileReport::name, &FileReport::format, &FileReport::columns,
         &FileReport::undirected, &FileReport::ignored_columns, &FileReport::warnings,
         &FileReport::used_columns, &FileReport::warning_parts>(
      module, "FileReport", "What load() decided about one file.")
      .def_prop_ro("name", [](const FileReport& file) { return printable(file.name); })
      .def_ro("format", &FileReport::format)
      .def_ro("columns", &FileReport::columns)
      .def_ro("undirected", &FileReport::undirected)
      .def_ro("ignored_columns", &FileReport::ignored_columns)
      .def_ro("warnings", &FileReport::warnings)
      .def_prop_ro("_warning_parts",
                   [](const FileReport& file) {
                     nb::list warnings;
                     for (const std::vector<MessagePart>& parts : file.warning_parts)
                       warnings.append(parts_for_python(parts));
                     return warnings;
                   })
      .def_ro("used_columns", &FileReport::used_columns);
  report<LoadReport, &LoadReport::files, &LoadReport::ids, &LoadReport::version, &LoadReport::nodes,
         &LoadReport::edges, &LoadReport::edges_added, &LoadReport::duplicates,
         &LoadReport::skipped_missing, &LoadReport::first_edges, &LoadReport::weighted,
         &LoadReport::first_weights, &LoadReport::edges_reweighted, &LoadReport::edges_removed,
         &LoadReport::versions_committed, &LoadReport::first_time, &LoadReport::last_time,
         &LoadReport::typed, &LoadReport::keyed, &LoadReport::first_types, &LoadReport::first_keys>(
      module, "LoadReport", "What load() did.")
      .def_ro("files", &LoadReport::files)
      .def_prop_ro("ids", [](const LoadReport& loaded) { return name_of(loaded.ids); })
      .def_ro("version", &LoadReport::version)
      .def_ro("nodes", &LoadReport::nodes)
      .def_ro("edges", &LoadReport::edges)
      .def_ro("edges_added", &LoadReport::edges_added)
      .def_ro("duplicates", &LoadReport::duplicates)
      .def_ro("skipped_missing", &LoadReport::skipped_missing)
      .def_ro("weighted", &LoadReport::weighted)
      .def_ro("edges_reweighted", &LoadReport::edges_reweighted)
      .def_ro("edges_removed", &LoadReport::edges_removed)
      .def_ro("versions_committed", &LoadReport::versions_committed)
      .def_prop_ro("first_time",
                   [](const LoadReport& loaded) { return optional_datetime(loaded.first_time); })
      .def_prop_ro("last_time",
                   [](const LoadReport& loaded) { return optional_datetime(loaded.last_time); })
      .def_ro("typed", &LoadReport::typed)
      .def_ro("keyed", &LoadReport::keyed)
      .def_ro("first_types", &LoadReport::first_types)
      .def_ro("first_keys", &LoadReport::first_keys)
      .def_ro("first_weights", &LoadReport::first_weights)
      .def_prop_ro("first_edges", [](const LoadReport& loaded) {
        std::vector<std::pair<NodeId, NodeId>> pairs;
        for (const auto& [from, to] : loaded.first_edges) pairs.emplace_back(from, to);
        return pairs;
      });
  report<IndexInfo, &IndexInfo::name, &IndexInfo::built, &IndexInfo::bytes, &IndexInfo::reason>(
      module, "IndexInfo", "One kind of index, and why it was or was not built.")
      .def_ro("name", &IndexInfo::name)
      .def_ro("built", &IndexInfo::built)
      .def_ro("bytes", &IndexInfo::bytes)
      .def_ro("reason", &IndexInfo::reason);
  report<Info, &Info::identity, &Info::format, &Info::ids, &Info::nodes, &Info::edges,
         &Info::version, &Info::oldest_version, &Info::log_changes, &Info::store_bytes,
         &Info::index_bytes, &Info::index_version, &Info::indexes, &Info::weighted,
         &Info::undirected, &Info::timed, &Info::time, &Info::oldest_time, &Info::pending_upkeep,
         &Info::upkeep_running, &Info::typed, &Info::keyed, &Info::types>(
      module, "Info", "Counts, versions and sizes.")
      .def_ro("identity", &Info::identity)
      .def_ro("format", &Info::format)
      .def_prop_ro("ids", [](const Info& info) { return name_of(info.ids); })
      .def_ro("nodes", &Info::nodes)
      .def_ro("edges", &Info::edges)
      .def_ro("weighted", &Info::weighted)
      .def_ro("undirected", &Info::undirected)
      .def_ro("typed", &Info::typed)
      .def_ro("keyed", &Info::keyed)
      .def_prop_ro("types", [](const Info& info) { return counts_of(info.types); })
      .def_ro("version", &Info::version)
      .def_ro("oldest_version", &Info::oldest_version)
      .def_ro("timed", &Info::timed)
      .def_prop_ro("time", [](const Info& info) { return utc_datetime(info.time); })
      .def_prop_ro("oldest_time", [](const Info& info) { return utc_datetime(info.oldest_time); })
      .def_prop_ro("pending_upkeep",
                   [](const Info& info) {
                     return info.pending_upkeep.empty() ? std::nullopt
                                                        : std::optional(info.pending_upkeep);
                   })
      .def_ro("upkeep_running", &Info::upkeep_running)
      .def_ro("log_changes", &Info::log_changes)
      .def_ro("store_bytes", &Info::store_bytes)
      .def_ro("index_bytes", &Info::index_bytes)
      .def_ro("index_version", &Info::index_version)
      .def_ro("indexes", &Info::indexes);
  report<VersionInfo, &VersionInfo::version, &VersionInfo::time, &VersionInfo::fingerprint,
         &VersionInfo::nodes, &VersionInfo::edges, &VersionInfo::edges_added,
         &VersionInfo::edges_removed, &VersionInfo::edges_reweighted, &VersionInfo::committed>(
      module, "VersionInfo", "One entry of the history.")
      .def_ro("version", &VersionInfo::version)
      .def_ro("time", &VersionInfo::time, "In local time, without a zone. Pass utc_time to view().")
      .def_prop_ro("utc_time",
                   [](const VersionInfo& version) { return utc_datetime(version.time); })
      .def_prop_ro("committed",
                   [](const VersionInfo& version) { return utc_datetime(version.committed); })
      .def_ro("fingerprint", &VersionInfo::fingerprint)
      .def_ro("nodes", &VersionInfo::nodes)
      .def_ro("edges", &VersionInfo::edges)
      .def_ro("edges_added", &VersionInfo::edges_added)
      .def_ro("edges_removed", &VersionInfo::edges_removed)
      .def_ro("edges_reweighted", &VersionInfo::edges_reweighted);
  report<EdgeLifetime, &EdgeLifetime::added, &EdgeLifetime::removed, &EdgeLifetime::weight,
         &EdgeLifetime::type, &EdgeLifetime::key>(module, "EdgeLifetime",
                                                  "An edge exists from `added` until `removed`.")
      .def_ro("added", &EdgeLifetime::added)
      .def_ro("removed", &EdgeLifetime::removed)
      .def_prop_ro("type",
                   [](const EdgeLifetime& life) {
                     return life.type.empty() ? std::nullopt : std::optional(life.type);
                   })
      .def_ro("key", &EdgeLifetime::key)
      .def_ro("weight", &EdgeLifetime::weight);
  report<CompactReport, &CompactReport::changes_folded, &CompactReport::bytes_before,
         &CompactReport::bytes_after, &CompactReport::shrunk, &CompactReport::nodes_dropped>(
      module, "CompactReport", "What compact() did.")
      .def_ro("changes_folded", &CompactReport::changes_folded)
      .def_ro("bytes_before", &CompactReport::bytes_before)
      .def_ro("bytes_after", &CompactReport::bytes_after)
      .def_ro("shrunk", &CompactReport::shrunk)
      .def_ro("nodes_dropped", &CompactReport::nodes_dropped);
}

}  // namespace gspdb::python
