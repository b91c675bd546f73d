#include "db/execute/given_batch.hpp"

#include <fmt/format.h>

#include "db/execute/answers.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/tag_rules.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/hooks.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

Weight weight_of(const Operation& operation, std::size_t index) {
  if (!takes_weight(operation.kind)) return 0;
  if (operation.weight) return io::checked_weight(*operation.weight, "operation", index);
  throw Error(ErrorCode::invalid_argument,
              fmt::format("the database is weighted, so the edge {} -> {} needs a weight",
                          excerpt(operation.from.to_string()), excerpt(operation.to.to_string())));
}

void add_tag(const Operation& operation, Features features, io::OperationBlock& block) {
  const std::string key = operation.key ? operation.key->to_string() : "";
  if (operation.key) check_name(key);
  if (!operation.type.empty()) check_name(operation.type);
  if (const auto flaw = io::flaw_of_tag(operation.kind, {operation.type, key}, features)) {
    throw Error(ErrorCode::invalid_argument,
                fmt::format("operation {}: {}", block.operations.size(), *flaw));
  }
  if (features.tagged())
    block.tags.push_back({block.tag_names.add(operation.type), block.tag_names.add(key)});
}

io::OperationBlock to_block(std::span<const Operation> batch, const Graph& graph) {
  io::OperationBlock block;
  const auto raw = [&](const NodeId& id) {
    if (!graph.named()) return id.integer();
    check_name(id.name());
    return block.names.add(id.name());
  };
  block.operations.reserve(batch.size());
  for (const Operation& operation : batch) {
    if (!traits_of(operation.kind).exists()) {
      throw Error(ErrorCode::invalid_argument, "there is no such kind of operation");
    }
    if (operation.kind == OperationKind::set_weight && !graph.weighted())
      throw Error(ErrorCode::invalid_argument, "this database has no weights to set");
    if (graph.weighted()) block.weights.push_back(weight_of(operation, block.operations.size()));
    if (graph.features().tagged() || operation.key || !operation.type.empty())
      add_tag(operation, graph.features(), block);
    block.has_ignored_weights |= !graph.weighted() && operation.weight && adds_edge(operation.kind);
    block.has_special_changes |= is_special_change(operation.kind);
    const NodeId& to = is_about_node(operation.kind) ? operation.from : operation.to;
    block.operations.push_back({raw(operation.from), raw(to), operation.kind});
  }
  if (!batch.empty()) block.batch_ends.push_back(batch.size());
  return block;
}

}  // namespace

std::vector<Answer> run_given_batch(Session& session, std::span<const Operation> batch) {
  const io::OperationBlock block = to_block(batch, session.graph());
  if (const auto unknown =
          session.options().query.strict ? session.first_unknown_node(block) : std::nullopt) {
    throw Error(ErrorCode::not_found,
                fmt::format("operation {}: {}", unknown->position,
                            describe_unknown_node(session.graph(), unknown->id)));
  }
  if (block.has_ignored_weights) give_notice(session.hooks(), io::kIgnoredWeights);
  std::vector<Answer> answers;
  session.run(block, [&](const TaskList& tasks, const Graph& graph) {
    append_answers(tasks, graph, answers);
    return std::string();
  });
  return answers;
}

}  // namespace gspdb
