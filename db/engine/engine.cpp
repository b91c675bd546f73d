#include "db/engine/engine.hpp"

#include "db/engine/stored_versions.hpp"
#include "db/query/planner.hpp"
#include "db/support/hooks.hpp"

namespace gspdb {

Engine::Engine(const std::filesystem::path& path, const OpenOptions& options)
    : directory_(storage::Directory::open(path)),
      read_only_(options.read_only),
      busy_timeout_(options.busy_timeout),
      context_(std::make_shared<HandleContext>(options)),
      snapshots_(directory_->snapshot_path(), !read_only_ && directory_->writable()),
      graphs_(*directory_, snapshots_, hooks()) {
  if (snapshots_.may_write()) directory_->clear_abandoned_files();
}

void Engine::require_writable() const {
  if (read_only_) throw Error(ErrorCode::read_only, directory_->name() + " was opened read-only");
  directory_->require_writable();
}

std::unique_ptr<storage::WriterLock> Engine::lock_for_writing() const {
  require_writable();
  return directory_->lock_for_writing({busy_timeout_, [this] { stop_if_interrupted(hooks()); }});
}

bool Engine::index(const IndexOptions& options, bool is_expected) {
  const FoundSnapshot found = snapshots_.find();
  const IndexSettings settings = found.settings().with(options);
  storage::Origin origin;
  std::optional<StoredGraph> stored;
  std::optional<std::string> flaw;
  directory_->read([&](const storage::StoreReader& store) {
    origin = origin_of(store, store.header().version);
    flaw = found.flaw(store);
    if (!options.force && found.is_saved && !flaw &&
        found.snapshot->origin.version == origin.version && found.snapshot->is_complete() &&
        found.snapshot->settings == settings) {
      return;
    }
    require_writable();
    stored = read_stored_graph(store, origin.version, hooks());
  });
  if (!stored) return false;
  if (flaw && found.exists() && !is_expected) {
    give_notice(hooks(), *flaw + ": rebuilding it");
  }
  Team team(context_->executor, options.threads);
  snapshots_.save(
      build_snapshot(std::move(*stored), origin, settings, BuildScope::complete, team, hooks()),
      hooks());
  return true;
}

}  // namespace gspdb
