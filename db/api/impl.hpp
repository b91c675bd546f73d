// What stands behind the public classes.
#pragma once

#include <memory>
#include <mutex>

#include <gspdb/database.hpp>
#include <gspdb/view.hpp>

#include "db/engine/engine.hpp"

namespace gspdb {

struct Database::Impl : Engine {
  using Engine::Engine;
};

struct View::Impl {
  Impl(std::shared_ptr<Spares> owner, std::shared_ptr<const LoadedGraph> shared)
      : spares(std::move(owner)), loaded(std::move(shared)) {}

  [[nodiscard]] const IndexedGraph& indexed() const { return loaded->indexed; }
  [[nodiscard]] const Graph& graph() const { return loaded->indexed.graph(); }

  // This version with a snapshot of its own, whose components are therefore exact.
  [[nodiscard]] std::shared_ptr<const IndexedGraph> exact() const;

  std::shared_ptr<Spares> spares;
  std::shared_ptr<const LoadedGraph> loaded;

 private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const IndexedGraph> exact_;
};

}  // namespace gspdb
