#include "db/execute/answers.hpp"

#include "db/io/text_output.hpp"

namespace gspdb {
namespace {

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

}  // namespace

void append_answers(const TaskList& tasks, const Graph& graph, std::vector<Answer>& answers) {
  for (const Task& task : tasks.all()) {
    if (is_query(task.kind)) answers.push_back(to_answer(task, tasks, graph));
  }
}

// The threads take parts of about equal length, in which each node of a path counts as an answer.
std::string answers_as_text(const TaskList& tasks, const Graph& graph, Team& team) {
  constexpr std::size_t kAnswersInPart = 2048;
  const std::span<const Task> all = tasks.all();
  const std::size_t grain = 1 + kAnswersInPart * all.size() / (all.size() + tasks.listed_nodes());
  std::vector<std::string> parts(all.size() / grain + 1);
  team.for_ranges(all.size(), grain, [&](std::size_t begin, std::size_t end, unsigned) {
    parts[begin / grain] = to_text(all.subspan(begin, end - begin), tasks, graph);
  });
  std::size_t size = 0;
  for (const std::string& part : parts) size += part.size();
  std::string text;
  text.reserve(size);
  for (const std::string& part : parts) text += part;
  return text;
}

}  // namespace gspdb
