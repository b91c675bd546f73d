// The members of Database that run batches.
#include <gspdb/database.hpp>

#include <fmt/format.h>

#include "db/api/guarded.hpp"
#include "db/api/impl.hpp"
#include "db/execute/session.hpp"
#include "db/execute/unknown_nodes.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/text_output.hpp"
#include "db/io/weight_text.hpp"
#include "db/io/workload_reader.hpp"
#include "db/support/hooks.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

Weight weight_of(const Operation& operation, std::size_t index) {
  if (!adds_edge(operation.kind)) return 0;
  if (operation.weight) return io::checked_weight(*operation.weight, "operation", index);
  throw Error(ErrorCode::invalid_argument,
              fmt::format("the database is weighted, so the edge {} -> {} needs a weight",
                          excerpt(operation.from.to_string()), excerpt(operation.to.to_string())));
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
    if (graph.weighted()) block.weights.push_back(weight_of(operation, block.operations.size()));
    block.has_ignored_weights |= !graph.weighted() && operation.weight && adds_edge(operation.kind);
    block.has_node_operations |= is_about_node(operation.kind);
    const NodeId& to = is_about_node(operation.kind) ? operation.from : operation.to;
    block.operations.push_back({raw(operation.from), raw(to), operation.kind});
  }
  if (!batch.empty()) block.batch_ends.push_back(batch.size());
  return block;
}

Answer to_answer(const Task& task, const TaskList& tasks, const Graph& graph) {
  Answer answer{task.result != kNoPath};
  if (!answer.reachable) return answer;
  switch (traits_of(task.kind).answer) {
    case AnswerForm::nodes:
      answer.path = graph.node_ids(tasks.nodes(task));
      answer.cost = tasks.cost(task);
      [[fallthrough]];
    case AnswerForm::number:
      answer.distance = task.result;
      break;
    case AnswerForm::cost:
      answer.cost = tasks.cost(task);
      break;
    case AnswerForm::yes_or_no:
    case AnswerForm::none:
      break;
  }
  return answer;
}

std::string to_text(std::span<const Task> part, const TaskList& tasks, const Graph& graph) {
  io::AnswerText text(part.size());
  for (const Task& task : part) {
    const AnswerForm form = traits_of(task.kind).answer;
    if (form == AnswerForm::nodes && task.result != kNoPath) {
      text.add_path(graph, tasks.nodes(task));
    } else if (form == AnswerForm::cost && task.result != kNoPath) {
      text.add_cost(tasks.cost(task));
    } else if (form == AnswerForm::yes_or_no) {
      text.add_distance(task.result == kNoPath ? 0 : 1, true);
    } else {
      // Numbers and changes alternate unpredictably, so they share a branch.
      text.add_distance(task.result, form != AnswerForm::none);
    }
  }
  return std::move(text).take();
}

// The threads take parts of about equal length, in which each node of a path counts as an answer.
std::string to_text(const TaskList& tasks, const Graph& graph, Team& team) {
  constexpr std::size_t kAnswersInPart = 2048;
  const std::span<const Task> all = tasks.all();
  const std::size_t grain = 1 + kAnswersInPart * all.size() / (all.size() + tasks.listed_nodes());
  std::vector<std::string> parts(all.size() / grain + 1);
  team.for_ranges(all.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    parts[begin / grain] = to_text(all.subspan(begin, end - begin), tasks, graph);
  });
  std::string text;
  for (const std::string& part : parts) text += part;
  return text;
}

void answer_as_text(Session& session, const io::OperationBlock& block) {
  session.run(block, [&](const TaskList& tasks, const Graph& graph) {
    return to_text(tasks, graph, session.team());
  });
}

std::optional<UnknownNode> first_unknown_node(const io::OperationBlock& block, Session& session) {
  session.look_for_commits();
  const std::vector<UnknownNode> unknown = find_unknown_nodes(block, session.graph());
  const auto first = std::ranges::find(unknown, false, &UnknownNode::is_made);
  return first == unknown.end() ? std::nullopt : std::optional(*first);
}

// A person who mistypes a name should not take "no path" for the answer, or make a node unawares.
void answer_with_notices(Session& session, const io::OperationBlock& block, const Hooks& hooks) {
  if (block.batch_ends.empty()) return answer_as_text(session, block);
  for (std::size_t begin = 0; const std::size_t end : block.batch_ends) {
    const io::OperationBlock line = block.part(std::exchange(begin, end), end);
    session.drain();
    session.look_for_commits();
    const std::vector<UnknownNode> unknown = find_unknown_nodes(line, session.graph());
    for (const UnknownNode& node : unknown) {
      if (!node.is_made) give_notice(hooks, describe_unknown_node(session.graph(), node.id));
    }
    answer_as_text(session, line);
    for (const UnknownNode& node : unknown) {
      if (node.is_made) give_notice(hooks, "new node " + excerpt(node.id.to_string()));
    }
  }
}

// An unknown node makes its line a bad one: the batches before are run, and its own is dropped.
template <class AnswerBlock>
void answer_strictly(Session& session, io::OperationBlock block, const io::TextSource& text,
                     const RunOptions& options, const AnswerBlock& answer) {
  while (const std::optional<UnknownNode> unknown = first_unknown_node(block, session)) {
    const auto bad_end = std::ranges::upper_bound(block.batch_ends, unknown->position);
    if (bad_end != block.batch_ends.begin()) answer(block.part(0, bad_end[-1]));
    const Error error = text.error(block.lines[unknown->position],
                                   {describe_unknown_node(session.graph(), unknown->id)});
    if (!options.on_bad_line) throw Error(error);
    session.drain();
    options.on_bad_line(error);
    block = block.part(*bad_end, block.batch_ends.back());
    if (block.batch_ends.empty()) return;
  }
  answer(block);
}

void run_all(Session& session, io::TextSource& text, const RunOptions& options,
             const Hooks& hooks) {
  // The sender may be waiting for the answers so far.
  const io::WaitingScope waiting(text, [&] {
    session.drain();
    stop_if_interrupted(hooks);
  });
  const auto is_node = [&](std::string_view name) { return session.graph().find(name) != kNoNode; };
  const io::WorkloadDialect dialect{.named = session.graph().named(),
                                    .is_node = is_node,
                                    .weighted = session.graph().weighted(),
                                    .counts_hops = options.query.hops,
                                    .keeps_lines = options.query.strict};
  io::WorkloadReader reader(text, dialect, session.team());
  const auto answer = [&](const io::OperationBlock& block) {
    text.info().is_terminal ? answer_with_notices(session, block, hooks)
                            : answer_as_text(session, block);
  };
  for (;;) {
    const io::OperationBlock* block = nullptr;
    try {
      block = reader.next();
    } catch (const Error& error) {
      if (!options.on_bad_line || !reader.can_go_on()) throw;
      session.drain();
      options.on_bad_line(error);
      continue;
    }
    if (block == nullptr) return session.replace_outgrown_snapshot();
    options.query.strict ? answer_strictly(session, *block, text, options, answer) : answer(*block);
  }
}

// Tells the user where a workload that failed has left the database.
Error with_version(const Error& error, Engine& engine) {
  std::uint64_t version = 0;
  try {
    engine.directory().read(
        [&](const storage::StoreReader& store) { version = store.header().version; });
  } catch (const std::exception&) {
    return error;
  }
  return {error.code(),
          fmt::format("{}; the database stands at version {}", error.what(), version)};
}

}  // namespace

Version Database::commit(const WriteBatch& changes) {
  return run(changes.operations(), {.time = changes.time()}).report.last_version;
}

BatchResult Database::run(std::span<const Operation> batch, const RunOptions& options) {
  return guarded([&] {
    Session session(impl(), options, nullptr);
    BatchResult result;
    const auto collect = [&](const TaskList& tasks, const Graph& graph) {
      for (const Task& task : tasks.all()) {
        if (is_query(task.kind)) result.answers.push_back(to_answer(task, tasks, graph));
      }
      return std::string();
    };
    const io::OperationBlock block = to_block(batch, session.graph());
    if (const auto unknown =
            options.query.strict ? first_unknown_node(block, session) : std::nullopt) {
      throw Error(ErrorCode::not_found,
                  fmt::format("operation {}: {}", unknown->position,
                              describe_unknown_node(session.graph(), unknown->id)));
    }
    session.run(block, collect);
    result.report = session.finish();
    return result;
  });
}

RunReport Database::run_workload(Input& workload,
                                 const std::function<void(std::string_view)>& write,
                                 const RunOptions& options) {
  return guarded([&] {
    io::TextSource& text = io::TextSource::of(workload);
    Session session(impl(), options, write);
    try {
      return guarded([&] {
        try {
          run_all(session, text, options, impl().hooks());
        } catch (...) {
          session.drain();  // If an earlier batch could not be stored, that is the graver news.
          throw;
        }
        return session.finish();
      });
    } catch (const Error& error) {
      throw with_version(error, impl());
    }
  });
}

}  // namespace gspdb
