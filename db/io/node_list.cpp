#include "db/io/node_list.hpp"

#include <fmt/format.h>

#include "db/graph/name_search.hpp"
#include "db/io/delimiter.hpp"
#include "db/io/fields.hpp"
#include "db/io/id_text.hpp"
#include "db/support/hooks.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

class NodeLineReader {
 public:
  NodeLineReader(const Graph& graph, const Hooks& hooks, std::string file)
      : graph_(graph), hooks_(hooks), file_(std::move(file)) {}

  // Nothing for a blank line, a comment or a header. Throws BadInput.
  std::optional<NodeId> read(std::string_view line) {
    if (line.starts_with("\xEF\xBB\xBF")) line.remove_prefix(3);
    line = names_.decode(line);
    const std::string_view content = trim(line);
    // A name may hold anything, so the line is first tried as it stands.
    for (const std::string_view name : {line, content}) {
      if (graph_.named() && is_node(name)) return is_first_ = false, NodeId(name);
    }
    if (is_filler(content)) {
      if (graph_.named() && content.starts_with('#') && content.size() > 1 &&
          content.find(' ') == std::string_view::npos)
        give_notice(hooks_, fmt::format("{}: took {} for a comment, as it is no node",
                                        printable(file_), excerpt(content)));
      return std::nullopt;
    }
    const std::string cell = only_cell(content);
    if (std::exchange(is_first_, false) && is_heading(cell)) {
      give_notice(hooks_, fmt::format("{}: took {} for a header", printable(file_), excerpt(cell)));
      return std::nullopt;
    }
    NodeId id = graph_.named() ? NodeId(cell)
                               : NodeId(read_integer(cell, ", and this database has integer ids"));
    if (graph_.find(id) == kNoNode) throw BadInput{describe_unknown_node(graph_, id)};
    return id;
  }

 private:
  [[nodiscard]] bool is_node(std::string_view text) const {
    if (graph_.named()) return !text.empty() && graph_.find(text) != kNoNode;
    return IdText::classify(text).kind == IdText::Kind::integer;
  }
  [[nodiscard]] bool is_filler(std::string_view content) const {
    return content.find_first_not_of(",;| \t\x1A") == std::string_view::npos ||
           content.starts_with('#') || content.starts_with("sep=") ||
           (content.starts_with('%') && !(graph_.named() && starts_with_url_escape(content)));
  }
  // A misspelt first node must not pass for a header, so only plain words are taken for one.
  [[nodiscard]] bool is_heading(std::string_view cell) const {
    if (is_node(cell)) return false;
    const std::string word = lower_case(cell);
    if (!graph_.named())
      return word.find_first_of("0123456789") == std::string::npos && !marks_missing_value(cell);
    return is_one_of(word,
                     {"id", "ids", "node", "nodes", "node_id", "node id", "vertex", "name", "names",
                      "source", "sources", "src", "from", "target", "targets", "dst", "to"});
  }

  // Without quotes, empty fields after it, or a remark. Of two columns, either could be the ids.
  std::string only_cell(std::string_view content) const {
    for (const char delimiter : {'\t', ',', ';', '|', kBlanks}) {
      if (content.find(delimiter) == std::string_view::npos && delimiter != kBlanks) continue;
      Cells cells = cells_of(content, delimiter);
      if (cells.size() > 1 && cells[1].starts_with('#') && !graph_.named()) cells.resize(1);
      if (cells.size() == 1) return cells[0];
      const bool may_be_one_name =
          graph_.named() && delimiter != '\t' &&
          (delimiter == kBlanks || std::ranges::none_of(cells, [&](const std::string& cell) {
             return is_node(cell) || (is_first_ && is_heading(cell));
           }));
      if (cells.empty() || may_be_one_name ||
          (is_first_ && delimiter == kBlanks && is_heading(content)))
        break;
      throw BadInput{"expected one node on each line, not " + excerpt(content) +
                     "; `cut -f 1` keeps the first column"};
    }
    return std::string(content);
  }

  const Graph& graph_;
  const Hooks& hooks_;
  std::string file_;
  NameDecoder names_;
  bool is_first_ = true;
};

}  // namespace

std::vector<NodeId> read_node_list(TextSource& text, const Graph& graph, const Hooks& hooks) {
  const WaitingScope waiting(text, [&] { stop_if_interrupted(hooks); });
  NodeLineReader reader(graph, hooks, text.info().name);
  std::vector<NodeId> nodes;
  for (InterruptionPoll poll(hooks); !text.lines().empty() || text.read_more(); poll.step()) {
    std::string_view rest = text.lines();
    if (rest.empty()) continue;
    try {
      if (std::optional<NodeId> id = reader.read(take_line(rest))) nodes.push_back(std::move(*id));
    } catch (const BadInput& problem) {
      throw text.error(text.line_number(), problem);
    }
    text.consume(text.lines().size() - rest.size(), 1);
  }
  if (nodes.empty()) throw text.error(0, {"it lists no node"});
  return nodes;
}

}  // namespace gspdb::io
