#include "db/engine/engine.hpp"

#include "db/support/hooks.hpp"
#include "storage/memory_names.hpp"

namespace gspdb {
namespace {

std::shared_ptr<GraphLoader> open_store(const std::filesystem::path& path, bool read_only) {
  std::shared_ptr<storage::Directory> directory = storage::Directory::open(path);
  if (directory->in_memory()) storage::stop_waiting(path);
  const bool may_write = !read_only && directory->writable();
  if (may_write) directory->clear_abandoned_files();
  return std::make_shared<GraphLoader>(std::move(directory), may_write);
}

}  // namespace

Engine::Engine(const std::filesystem::path& path, const OpenOptions& options)
    : read_only_(options.read_only),
      busy_timeout_(options.busy_timeout),
      graphs_(open_store(path, read_only_)),
      context_(std::make_shared<HandleContext>(options)) {
  keeper().attach(graphs_);
}

Engine::~Engine() {
  if (!context_->fork.is_inherited()) keeper().detach();
}

void Engine::require_writable() const {
  const storage::Directory& directory = graphs_->directory();
  if (read_only_) throw Error(ErrorCode::read_only, directory.name() + " was opened read-only");
  directory.require_writable();
}

std::unique_ptr<storage::WriterLock> Engine::lock_for_writing(
    const std::function<void()>& before_waiting) const {
  require_writable();
  const auto poll = [&] {
    if (before_waiting) before_waiting();
    stop_if_interrupted(hooks());
  };
  return graphs_->directory().lock_for_writing({busy_timeout_, poll});
}

std::shared_ptr<HeldVersion> Engine::hold(std::optional<std::uint64_t> version) {
  graphs_->expect_views();
  std::shared_ptr<HeldVersion> held = keeper().locate(*graphs_, version, 0);
  if (const std::shared_ptr<const Place> place = held->place();
      !version && !place->pool->try_share(place, Hold::brief)) {
    Team team(context_->executor);
    if (!place->pool->bring_newest(place, team, hooks())) held = keeper().locate(*graphs_, {}, 0);
  }
  keeper().share(held, 0, Hold::brief, 0);
  return held;
}

bool Engine::index(const IndexOptions& options, bool is_expected) {
  const bool has_built =
      build_complete(*graphs_, options, is_expected, [this] { require_writable(); },
                     {context_->executor, options.threads, hooks()});
  graphs_->take_spent();
  return has_built;
}

}  // namespace gspdb
