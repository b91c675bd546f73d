#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace gspdb {

namespace io {
class TextSource;
}

/// A graph file or workload to be read once, from front to back. Compression and text encoding are
/// recognised from the content. A graph may end with a line `S`, and a workload may then be read
/// from the same Input. For one thread at a time.
class Input {
 public:
  /// Opens a file, a pipe, or for load() a folder of part files; "-" is standard input. Throws
  /// not_found, bad_input or io.
  static Input open(const std::filesystem::path& path);
  /// Reads from memory. Errors call it `name`.
  static Input from_text(std::string text, std::string name = "text");
  /// For a prompt: reads what a person types. `next_line` gives a line without its line end, or
  /// nothing at the end. It is called once the earlier lines are answered, and may use Views.
  static Input from_prompt(std::function<std::optional<std::string>()> next_line,
                           std::string name = "prompt");

  Input(Input&& other) noexcept;
  Input& operator=(Input&& other) noexcept;
  ~Input();

  /// True if a person is typing. Each line of a workload is then a batch, and Hooks::notice
  /// tells of unknown and new nodes.
  [[nodiscard]] bool is_terminal() const;

 private:
  friend class io::TextSource;
  explicit Input(std::unique_ptr<io::TextSource> source);

  std::unique_ptr<io::TextSource> source_;
};

}  // namespace gspdb
