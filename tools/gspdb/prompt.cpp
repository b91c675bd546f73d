#include "tools/gspdb/prompt.hpp"

#include <algorithm>
#include <cstdlib>
#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/line_editor.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

// NOLINTBEGIN(concurrency-mt-unsafe): nothing changes the environment.
std::string history_file() {
  if (const char* chosen = std::getenv("GSPDB_HISTORY")) return chosen;
  const char* home = std::getenv("HOME");
  return home == nullptr ? "" : std::string(home) + "/.gspdb_history";
}
// NOLINTEND(concurrency-mt-unsafe)

void print_help(bool weighted, const std::string& tag, Console& console) {
  for (const char* line :
       {"Q u v    the distance from u to v, or -1", "R u v    1 if there is a path, else 0",
        "P u v    one shortest path",
        weighted ? "A u v w  add the edge with the weight w, or set its weight"
                 : "A u v    add the edge",
        "D u v    delete the edge", "quit     end, as Ctrl-D does", "",
        "`gspdb help`, in the shell, lists the other questions.",
        "Put a name with spaces in double quotes. Tab completes a name, the arrows and",
        "Ctrl-R bring back earlier lines, and Ctrl-C clears the line."}) {
    console.tell(line);
  }
  if (!tag.empty()) console.tell("Here A ends in" + tag + ". So may D, to delete only such edges.");
}

std::string lowered(std::string text) {
  for (char& byte : text)
    byte = byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte - 'A' + 'a') : byte;
  return text;
}

// The word that the cursor is in.
struct Word {
  std::size_t start = 0;
  std::string text;  // Without its quotes.
};

Word last_word(std::string_view line) {
  Word word;
  bool is_quoted = false;
  for (std::size_t index = 0; index < line.size(); ++index) {
    if (line[index] == '"') {
      if (!is_quoted && index > word.start && line[index - 1] == '"') word.text += '"';
      is_quoted = !is_quoted;
    } else if (!is_quoted &&
               std::string_view(" \t,;|").find(line[index]) != std::string_view::npos) {
      word = {index + 1};
    } else {
      word.text += line[index];
    }
  }
  return word;
}

// The names that start with the text; or if none does, those that hold it in any case.
std::vector<std::string> names_like(const View& view, const std::string& text) {
  std::vector<std::string> names;
  for (const NodeInfo& each : view.nodes(text)) {
    if (std::string name = each.node.to_string(); name == printable(name))
      names.push_back(std::move(name));
  }
  const auto starts_otherwise = [&](const std::string& name) { return !name.starts_with(text); };
  if (!std::ranges::all_of(names, starts_otherwise)) std::erase_if(names, starts_otherwise);
  std::ranges::sort(names);
  return names;
}

// Only a whole name gets its closing quote.
std::string as_typed(std::string_view name, bool is_whole) {
  std::string text = as_in_workload(name);
  if (!is_whole && text != name) text.pop_back();
  return is_whole ? text + ' ' : text;
}

Completion complete_name(const View& view, std::string_view line) {
  constexpr std::size_t kMostListed = 30;
  const Word word = last_word(line);
  if (word.text.empty() && view.node_count() > kMostListed) return {};
  const std::vector<std::string> names = names_like(view, word.text);
  if (names.empty()) return {};
  Completion completion{line.size() - word.start};
  if (names.size() == 1) return {completion.replaced_bytes, as_typed(names[0], true)};

  auto shared = static_cast<std::size_t>(std::ranges::mismatch(names.front(), names.back()).in1 -
                                         names.front().begin());
  while ((static_cast<unsigned char>(names.front()[shared]) & 0xC0U) == 0x80)
    --shared;  // Between characters.
  // Names that merely hold the text may share a start that has nothing to do with it.
  const std::string start = names.front().substr(0, shared);
  if (shared > word.text.size() && lowered(start).find(lowered(word.text)) != std::string::npos)
    return {completion.replaced_bytes, as_typed(start, false)};
  for (std::size_t index = 0; index < std::min(names.size(), kMostListed); ++index)
    completion.list += as_typed(names[index], true) + " ";
  if (names.size() > kMostListed)
    completion.list += fmt::format("and {} more", grouped(names.size() - kMostListed));
  return completion;
}

bool is_one_of(std::string_view line, std::initializer_list<std::string_view> words) {
  const std::size_t first = line.find_first_not_of(" \t");
  if (first == std::string_view::npos) return false;
  const std::string word(line.substr(first, line.find_last_not_of(" \t") + 1 - first));
  return std::ranges::find(words, lowered(word)) != words.end();
}

}  // namespace

Input open_prompt(const std::string& terminal, std::function<View()> view, Console& console) {
  const bool weighted = view().weighted();
  const std::string tag =
      std::string(view().typed() ? " type=T" : "") + (view().keyed() ? " key=K" : "");
  console.note(
      fmt::format("Q u v: distance   P u v: path   A u v{}{}: add   D u v: delete   help   quit",
                  weighted ? " w" : "", tag));
  const auto must_stop = console.hooks().interrupted;
  const auto editor = std::make_shared<LineEditor>(LineEditor::Settings{
      terminal, history_file(),
      [view = std::move(view)](std::string_view line) { return complete_name(view(), line); },
      must_stop});
  return Input::from_prompt(
      [editor, weighted, tag, must_stop, &console]() -> std::optional<std::string> {
        std::optional<std::string> line = editor->read_line();
        if (must_stop()) throw Error(ErrorCode::interrupted, "interrupted");
        if (!line || is_one_of(*line, {"quit", "exit", "\\q", ".quit"})) return std::nullopt;
        if (!is_one_of(*line, {"help", "h", "?", ".help"}) && !line->starts_with("help "))
          return line;
        print_help(weighted, tag, console);
        return "";
      });
}

}  // namespace gspdb::tool
