#include "tools/gspdb/line_editor.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <clocale>
#include <csignal>
#include <cwchar>

#include <gspdb/error.hpp>

#include "tools/gspdb/history_file.hpp"

namespace gspdb::tool {
namespace {

constexpr int kLinesInHistory = 1000;

std::atomic<int> signal_while_editing = 0;

// While a line is typed, these signals concern only the editor.
class EditingSignals {
 public:
  EditingSignals() {
    signal_while_editing = 0;
    struct sigaction action {};
    action.sa_handler = [](int signal) { signal_while_editing = signal; };
    for (std::size_t index = 0; index < kSignals.size(); ++index)
      sigaction(kSignals[index], &action, &usual_[index]);
  }
  EditingSignals(const EditingSignals&) = delete;
  EditingSignals& operator=(const EditingSignals&) = delete;
  ~EditingSignals() {
    for (std::size_t index = 0; index < kSignals.size(); ++index)
      sigaction(kSignals[index], &usual_[index], nullptr);
  }

 private:
  static constexpr std::array kSignals{SIGINT, SIGCONT, SIGWINCH};
  std::array<struct sigaction, kSignals.size()> usual_{};
};

void show(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

const char* prompt_text(EditLine* /*editor*/) { return "gspdb> "; }

}  // namespace

LineEditor::LineEditor(Settings settings)
    : settings_(std::move(settings)),
      own_input_(settings_.terminal == "-" ? nullptr : std::fopen(settings_.terminal.c_str(), "re"),
                 std::fclose),
      input_(settings_.terminal == "-" ? stdin : own_input_.get()),
      history_(history_init(), history_end),
      editor_(nullptr, el_end) {
  // Names are UTF-8 whatever the user's locale, in which libedit might drop their letters.
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no query has started a thread yet.
  if (std::setlocale(LC_CTYPE, "C.UTF-8") == nullptr)
    static_cast<void>(std::setlocale(LC_CTYPE, ""));
  if (input_ != nullptr && history_) editor_.reset(el_init("gspdb", input_, stderr, stderr));
  if (!editor_) throw Error(ErrorCode::io, "cannot read from the terminal");
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, kLinesInHistory);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  if (is_history_file(settings_.history_file))
    history(history_.get(), &event, H_LOAD, settings_.history_file.c_str());

  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_PROMPT, prompt_text);
  el_set(editor, EL_HIST, history, history_.get());
  el_wset(editor, EL_GETCFN, on_read);
  el_wset(editor, EL_ADDFN, L"complete-name", L"Complete a name", on_tab);  // el_set() would leak.
  el_set(editor, EL_BIND, "^I", "complete-name", nullptr);
  el_set(editor, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  el_set(editor, EL_BIND, "\\e[3~", "ed-delete-next-char", nullptr);
  el_set(editor, EL_BIND, "\\e[1;5D", "ed-prev-word", nullptr);  // Ctrl and an arrow.
  el_set(editor, EL_BIND, "\\e[1;5C", "em-next-word", nullptr);
  el_source(editor, nullptr);  // The user's .editrc.
}

LineEditor& LineEditor::owner_of(EditLine* editor) {
  void* owner = nullptr;
  el_get(editor, EL_CLIENTDATA, &owner);
  return *static_cast<LineEditor*>(owner);
}

bool LineEditor::has_input(int milliseconds) const {
  pollfd request{fileno(input_), POLLIN, 0};
  return poll(&request, 1, milliseconds) > 0;
}

// It polls, so that it also notices a signal which another thread has handled.
std::optional<char> LineEditor::read_byte() {
  for (;;) {
    const bool is_ready = has_input(50);
    const int signal = signal_while_editing.exchange(0);
    is_cancelled_ |= signal == SIGINT;
    if (is_cancelled_ || settings_.must_stop()) return std::nullopt;
    if (signal == SIGWINCH) el_resize(editor_.get());
    if (signal == SIGCONT) {  // The shell has had the terminal meanwhile.
      el_set(editor_.get(), EL_PREP_TERM, 0);
      el_set(editor_.get(), EL_PREP_TERM, 1);
      el_set(editor_.get(), EL_REFRESH);
    }
    if (!is_ready || signal != 0) continue;
    char byte = 0;
    const ssize_t count = ::read(fileno(input_), &byte, 1);
    // A Ctrl-D that was typed before the editor had the terminal comes as a zero.
    if (count == 1) return byte == '\0' ? '\x04' : byte;
    if (count == 0 || (errno != EINTR && errno != EAGAIN)) return std::nullopt;
  }
}

int LineEditor::on_read(EditLine* editor, wchar_t* letter) {
  std::mbstate_t state{};
  for (;;) {
    const std::optional<char> byte = owner_of(editor).read_byte();
    *letter = L'\0';
    if (!byte) return -1;
    const std::size_t outcome = std::mbrtowc(letter, &*byte, 1, &state);
    if (outcome == static_cast<std::size_t>(-1)) *letter = L'\uFFFD';  // So that the loss shows.
    if (outcome != static_cast<std::size_t>(-2)) return 1;
  }
}

unsigned char LineEditor::on_tab(EditLine* editor, int /*key*/) try {
  // Nobody types so fast. The tab was pasted, and separates two fields.
  if (owner_of(editor).has_input(0)) return el_insertstr(editor, "\t") == 0 ? CC_REFRESH : CC_ERROR;
  const LineInfo* line = el_line(editor);
  const std::string typed(line->buffer, line->cursor);
  const Completion completion = owner_of(editor).settings_.complete(typed);
  if (!completion.list.empty()) show("\n" + completion.list + "\n");
  if (completion.replacement.empty()) return completion.list.empty() ? CC_ERROR : CC_REDISPLAY;
  const auto starts_letter = [](char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80;
  };
  el_deletestr(editor, static_cast<int>(std::ranges::count_if(
                           typed.substr(typed.size() - completion.replaced_bytes), starts_letter)));
  el_insertstr(editor, completion.replacement.c_str());
  return completion.list.empty() ? CC_REFRESH : CC_REDISPLAY;
} catch (const std::exception&) {
  return CC_ERROR;  // It must not pass through libedit, which is C.
}

// Saved at once, since the process may not end in good order.
void LineEditor::remember(const std::string& line) {
  HistEvent event;
  const bool is_new = history(history_.get(), &event, H_ENTER, line.c_str()) > 0;
  if (is_new && !settings_.history_file.empty()) append_to_history(settings_.history_file, line);
}

std::optional<std::string> LineEditor::read_line() {
  const EditingSignals signals;
  for (;;) {
    int length = 0;
    const char* text = el_gets(editor_.get(), &length);
    if (std::exchange(is_cancelled_, false)) {
      show("^C\n");
      continue;
    }
    // A line without its end was cut short, and may mean something else than the whole would.
    if (text == nullptr || !std::string_view(text).ends_with('\n')) return show("\n"), std::nullopt;
    std::string line(text);
    line.pop_back();
    if (line.find_first_not_of(" \t") != std::string::npos) remember(line);
    return line;
  }
}

}  // namespace gspdb::tool
