#include "db/index/subgraphs.hpp"

namespace gspdb {

std::shared_ptr<Subgraph> Subgraphs::find(const TypeChoice& choice, const Graph& graph) {
  const Lock lock(mutex_);
  if (const auto found = accounts_.find(choice); found != accounts_.end()) return found->second;
  if (accounts_.size() == kMostAccounts) {
    accounts_.erase(std::ranges::min_element(accounts_, {}, [](const auto& entry) {
      return std::pair(entry.second->snapshot() != nullptr, entry.second->last_use_.load());
    }));
  }
  auto subgraph = std::make_shared<Subgraph>(choice, graph);
  subgraph->last_use_ = ++clock_;
  return accounts_[choice] = std::move(subgraph);
}

void Subgraphs::keep(const std::shared_ptr<Subgraph>& subgraph,
                     std::shared_ptr<const Snapshot> snapshot) {
  std::shared_ptr<const Snapshot> dropped;  // Both are freed after the lock.
  const auto exchange = [](Subgraph& owner, std::shared_ptr<const Snapshot>& other) {
    const Lock lock(owner.mutex_);
    owner.snapshot_.swap(other);
    owner.forget_loss();
  };
  const Lock lock(mutex_);
  std::erase(built_, subgraph);
  if (built_.size() == kMostSnapshots) {
    const auto oldest =
        std::ranges::min_element(built_, {}, [](const auto& one) { return one->last_use_.load(); });
    exchange(**oldest, dropped);
    built_.erase(oldest);
  }
  built_.push_back(subgraph);
  exchange(*subgraph, snapshot);
  subgraph->last_use_ = ++clock_;
}

}  // namespace gspdb
