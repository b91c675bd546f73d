#pragma once

#include <filesystem>
#include <memory>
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

  Input(Input&& other) noexcept;
  Input& operator=(Input&& other) noexcept;
  ~Input();

  /// True if a person is typing. Each line of a workload is then a batch.
  [[nodiscard]] bool is_terminal() const;

 private:
  friend class io::TextSource;
  explicit Input(std::unique_ptr<io::TextSource> source);

  std::unique_ptr<io::TextSource> source_;
};

}  // namespace gspdb
