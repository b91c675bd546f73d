#include "db/engine/backup.hpp"

#include "db/engine/stored_versions.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

Version back_up(Engine& engine, const std::filesystem::path& destination,
                std::optional<Version> at) {
  // Found first, so that it is no newer than the copy of the store.
  const FoundSnapshot found = engine.snapshots().find();
  bool is_usable = false;
  bool loses_deadlines = false;
  std::optional<storage::StoreUpdate> earlier;
  engine.directory().read([&](const storage::StoreReader& store) {
    is_usable = !found.flaw(store) && (!at || found.snapshot->origin.version <= at->number());
    if (!at) return;
    require_retained(store, at->number());
    earlier = storage::StoreUpdate::cut_after(store, at->number());
    const std::optional<storage::LoadEnd> end = store.load_end();
    loses_deadlines = end && end->version > at->number() && !end->deadlines.empty();
  });
  if (loses_deadlines)
    give_notice(
        engine.hooks(),
        "rows were loaded with an expiry after that version, so the copy's edges will not expire");
  const auto add_snapshot = [&](const std::filesystem::path& file) {
    if (!is_usable) return;
    write_snapshot(file, found.snapshot->to_content(),
                   [&](std::uint64_t done, std::uint64_t total) {
                     report_progress(engine.hooks(), {"copying the index", "bytes", done, total});
                   });
  };
  return Version(engine.directory().copy_to(destination, earlier, add_snapshot));
}

}  // namespace gspdb
