#include "db/engine/spares.hpp"

#include <pthread.h>

#include <atomic>

namespace gspdb {
namespace {

constexpr std::size_t kMostSpareGraphs = 3;
constexpr std::size_t kMostSharedGraphsKnown = 4;

// Cheaper to read on every query than the process id.
unsigned forks_so_far() {
  static std::atomic<unsigned> forks = 0;
  [[maybe_unused]] static const int registered = pthread_atfork(nullptr, nullptr, [] { ++forks; });
  return forks;
}

}  // namespace

Spares::Spares(Hooks hooks) : hooks_(std::move(hooks)), forks_(forks_so_far()) {
  graphs_.reserve(kMostSpareGraphs);  // So that giving back cannot fail.
}

bool Spares::is_inherited() const { return forks_ != forks_so_far(); }

void Spares::require_own_process() const {
  if (!is_inherited()) return;
  throw Error(ErrorCode::unusable,
              "the database was opened before fork(); open it again in this process");
}

std::unique_ptr<LoadedGraph> Spares::take_graph(
    const std::function<std::uint64_t(const LoadedGraph&)>& cost, std::uint64_t limit) {
  const std::lock_guard lock(mutex_);
  auto best = graphs_.end();
  for (auto graph = graphs_.begin(); graph != graphs_.end(); ++graph) {
    const std::uint64_t own = cost(**graph);
    if (own >= limit) continue;
    limit = own;
    best = graph;
  }
  if (best == graphs_.end()) return nullptr;
  std::unique_ptr<LoadedGraph> taken = std::move(*best);
  graphs_.erase(best);
  return taken;
}

void Spares::give_back(std::unique_ptr<LoadedGraph> graph) {
  if (is_inherited()) return;
  const std::lock_guard lock(mutex_);
  // One on another snapshot is probably obsolete, and would keep a replaced file on the disk.
  std::erase_if(graphs_, [&](const std::unique_ptr<LoadedGraph>& spare) {
    return &spare->indexed.snapshot() != &graph->indexed.snapshot() &&
           spare->version.version <= graph->version.version;
  });
  if (graphs_.size() == kMostSpareGraphs) graphs_.erase(graphs_.begin());
  graphs_.push_back(std::move(graph));
}

std::shared_ptr<const LoadedGraph> Spares::share(std::unique_ptr<LoadedGraph> graph) {
  // Weak, because shared_ keeps this deleter alive.
  std::shared_ptr<const LoadedGraph> shared(graph.release(),
                                            [spares = weak_from_this()](LoadedGraph* unshared) {
                                              std::unique_ptr<LoadedGraph> owned(unshared);
                                              if (const auto alive = spares.lock())
                                                alive->give_back(std::move(owned));
                                            });
  const std::lock_guard lock(mutex_);
  std::erase_if(shared_, [](const auto& known) { return known.expired(); });
  if (shared_.size() == kMostSharedGraphsKnown) shared_.erase(shared_.begin());
  shared_.push_back(shared);
  return shared;
}

std::vector<std::shared_ptr<const LoadedGraph>> Spares::shared_graphs() {
  std::vector<std::shared_ptr<const LoadedGraph>> graphs;
  graphs.reserve(kMostSharedGraphsKnown);
  const std::lock_guard lock(mutex_);
  for (const auto& known : shared_) {
    if (auto graph = known.lock()) graphs.push_back(std::move(graph));
  }
  return graphs;
}

Spares::Solvers::Solvers(Spares& spares, unsigned count) : spares_(spares), count_(count) {
  {
    const std::lock_guard lock(spares.mutex_);
    if (spares.solvers_.empty()) {
      spares.solvers_.reserve(++spares.solver_sets_);  // So that giving back cannot fail.
    } else {
      solvers_ = std::move(spares.solvers_.back());
      spares.solvers_.pop_back();
    }
  }
  if (solvers_.size() < count) solvers_.resize(count);
}

Spares::Solvers::~Solvers() {
  const std::lock_guard lock(spares_.mutex_);
  spares_.solvers_.push_back(std::move(solvers_));
}

}  // namespace gspdb
