// What stands behind the public classes.
#pragma once

#include <memory>

#include <gspdb/database.hpp>
#include <gspdb/view.hpp>

#include "db/engine/engine.hpp"

namespace gspdb {

struct Database::Impl : Engine {
  using Engine::Engine;
};

struct View::Impl {
  Impl(std::shared_ptr<HandleContext> handle, std::shared_ptr<FrozenGraph> shared)
      : context(std::move(handle)), frozen(std::move(shared)) {}

  [[nodiscard]] const Graph& graph() const { return frozen->graph(); }
  [[nodiscard]] std::shared_ptr<FrozenGraph> exact() const {
    Team team(context->executor);
    return frozen->exact(team, context->hooks);
  }

  const std::shared_ptr<HandleContext> context;
  const std::shared_ptr<FrozenGraph> frozen;
};

}  // namespace gspdb
