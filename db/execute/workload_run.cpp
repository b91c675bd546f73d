#include "db/execute/workload_run.hpp"

#include "db/execute/answers.hpp"
#include "db/graph/name_search.hpp"
#include "db/io/workload_reader.hpp"
#include "db/support/hooks.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

void answer_as_text(Session& session, const io::OperationBlock& block) {
  session.run(block, [&](const TaskList& tasks, const Graph& graph) {
    return answers_as_text(tasks, graph, session.team());
  });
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
void answer_strictly(Session& session, const io::OperationBlock& whole, const io::TextSource& text,
                     const RunOptions& options, const AnswerBlock& answer) {
  io::OperationBlock block = whole.part(0, whole.operations.size());
  while (const std::optional<UnknownNode> unknown = session.first_unknown_node(block)) {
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

// Gives each kind of doubt about the weights once.
class WeightNotices {
 public:
  void give(const io::OperationBlock& block, const Hooks& hooks) {
    if (block.has_ignored_weights && !std::exchange(has_told_ignored_, true))
      give_notice(hooks, io::kIgnoredWeights);
    if (block.doubt && !std::exchange(has_told_doubt_, true)) give_notice(hooks, *block.doubt);
  }

 private:
  bool has_told_ignored_ = false;
  bool has_told_doubt_ = false;
};

}  // namespace

void run_workload_text(Session& session, io::TextSource& text) {
  const RunOptions& options = session.options();
  const Hooks& hooks = session.hooks();
  // The sender may be waiting for the answers so far.
  const io::WaitingScope waiting(text, [&] {
    session.drain();
    stop_if_interrupted(hooks);
  });
  const auto is_node = [&](std::string_view name) { return session.graph().find(name) != kNoNode; };
  const io::WorkloadDialect dialect{.named = session.graph().named(),
                                    .is_node = is_node,
                                    .weighted = session.graph().weighted(),
                                    .counts_hops = options.query.hops || options.paths.hops,
                                    .keeps_lines = options.query.strict,
                                    .features = session.graph().features()};
  io::WorkloadReader reader(text, dialect, session.team());
  const auto answer = [&](const io::OperationBlock& block) {
    text.info().is_terminal ? answer_with_notices(session, block, hooks)
                            : answer_as_text(session, block);
  };
  for (WeightNotices notices;;) {
    const io::OperationBlock* block = nullptr;
    try {
      block = reader.next();
    } catch (const Error& error) {
      if (!options.on_bad_line || !reader.can_go_on()) throw;
      session.drain();
      options.on_bad_line(error);
      continue;
    }
    if (block == nullptr) return;
    notices.give(*block, hooks);
    options.query.strict ? answer_strictly(session, *block, text, options, answer) : answer(*block);
  }
}

}  // namespace gspdb
