// Reading lines at a terminal, with libedit: editing, a history and completion.
#pragma once

#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <histedit.h>

namespace gspdb::tool {

// What Tab does. It replaces the end of the text before the cursor, and may show a list first.
struct Completion {
  std::size_t replaced_bytes = 0;
  std::string replacement;
  std::string list;  // One line, or empty.
};

// It draws on standard error. There may be only one at a time.
class LineEditor {
 public:
  struct Settings {
    std::string terminal;      // Its path, or "-" for standard input.
    std::string history_file;  // Empty for none.
    std::function<Completion(std::string_view before_cursor)> complete;
    std::function<bool()> must_stop;
  };

  explicit LineEditor(Settings settings);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  // Without its line end; or nothing after Ctrl-D, or once it must stop. Ctrl-C starts it afresh.
  std::optional<std::string> read_line();

 private:
  static LineEditor& owner_of(EditLine* editor);
  static int on_read(EditLine* editor, wchar_t* letter);
  static unsigned char on_tab(EditLine* editor, int key);

  [[nodiscard]] bool has_input(int milliseconds) const;
  std::optional<char> read_byte();
  void remember(const std::string& line);

  Settings settings_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> own_input_;
  std::FILE* input_;
  std::unique_ptr<History, void (*)(History*)> history_;
  std::unique_ptr<EditLine, void (*)(EditLine*)> editor_;
  bool is_cancelled_ = false;
};

}  // namespace gspdb::tool
