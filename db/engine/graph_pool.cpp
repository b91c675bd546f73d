#include "db/engine/graph_pool.hpp"

namespace gspdb {
namespace {

constexpr std::size_t kMostIdleGraphs = 3;

}  // namespace

GraphPool::GraphPool() { idle_.reserve(kMostIdleGraphs); }

std::unique_ptr<LoadedGraph> GraphPool::take(
    const std::function<std::uint64_t(const LoadedGraph&)>& cost, std::uint64_t limit) {
  const Lock lock(mutex_);
  auto best = idle_.end();
  for (auto graph = idle_.begin(); graph != idle_.end(); ++graph) {
    const std::uint64_t own = cost(**graph);
    if (own >= limit) continue;
    limit = own;
    best = graph;
  }
  if (best == idle_.end()) return nullptr;
  std::unique_ptr<LoadedGraph> taken = std::move(*best);
  idle_.erase(best);
  return taken;
}

void GraphPool::give_back(std::unique_ptr<LoadedGraph> graph) {
  if (fork_.is_inherited()) return;
  const Lock lock(mutex_);
  // One on another snapshot is probably obsolete, and would keep a replaced file on the disk.
  std::erase_if(idle_, [&](const std::unique_ptr<LoadedGraph>& other) {
    return &other->indexed.snapshot() != &graph->indexed.snapshot() &&
           other->version.version <= graph->version.version;
  });
  if (idle_.size() == kMostIdleGraphs) idle_.erase(idle_.begin());
  idle_.push_back(std::move(graph));
}

}  // namespace gspdb
