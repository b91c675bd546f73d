// Streams of bytes, which can be stacked: a file, then a decompressor, then a text decoder.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include <gspdb/error.hpp>

namespace gspdb::io {

// Thrown with the bare cause. Whoever knows the file and the line turns it into an Error.
struct BadInput {
  std::string cause;
  ErrorCode code = ErrorCode::bad_input;
  std::uint64_t line = 0;          // If the thrower knows it.
  bool is_at_end_of_text = false;  // It concerns the line after those that a source has given.
};

// Runs `body`, and gives the result of `line()` to a BadInput from it that has no line yet.
template <class Line, class Body>
void with_line(const Line& line, const Body& body) {
  try {
    body();
  } catch (BadInput& problem) {
    if (problem.line == 0) problem.line = line();
    throw;
  }
}

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  // Waits only until some bytes have come. Returns 0 at the end. `into` has room for 4 or more.
  virtual std::size_t read(std::span<char> into) = 0;
};

// What is known about the bottom of a stack of sources.
struct SourceInfo {
  std::string name;
  bool is_terminal = false;
  bool is_folder = false;           // Then `name` is its path, and reading it fails.
  std::string compression;          // Such as "gzip"; set by the first read.
  bool has_trailing_bytes = false;  // After its compressed data, and ignored.
  std::uint64_t size = 0;           // 0 where it is not known.
  std::uint64_t bytes_read = 0;
  std::function<void()> while_waiting;  // Called before any wait, and during it. May throw.
};

// All three fill in `info`, which must outlive the source. "-" is standard input.
std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, SourceInfo& info);
std::unique_ptr<ByteSource> open_text(std::string text, SourceInfo& info);
std::unique_ptr<ByteSource> open_prompt(std::function<std::optional<std::string>()> next_line,
                                        SourceInfo& info);

// Shows the first bytes of a source without consuming them.
class PeekableSource final : public ByteSource {
 public:
  explicit PeekableSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  // Waits for no more input than it needs to decide. In `pattern`, '?' matches any byte but NUL.
  bool starts_with(std::string_view pattern);
  void skip(std::size_t bytes) { peeked_.erase(0, bytes); }
  std::size_t read(std::span<char> into) override;

 private:
  std::unique_ptr<ByteSource> source_;
  std::string peeked_;
  bool ended_ = false;
};

// A source that transforms another, piece by piece.
class FilterSource : public ByteSource {
 public:
  explicit FilterSource(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}
  std::size_t read(std::span<char> into) final;

 protected:
  // Converts what it can, and advances both past what it has used.
  virtual void convert(std::span<char>& input, std::span<char>& output) = 0;
  // Throws BadInput unless the input may end here, with `unused` bytes left over.
  virtual void finish(std::size_t unused) = 0;
  [[nodiscard]] bool has_input_ended() const { return ended_; }

 private:
  std::unique_ptr<ByteSource> source_;
  std::string buffer_ = std::string(std::size_t{1} << 16, '\0');
  std::span<char> input_;
  bool ended_ = false;
};

}  // namespace gspdb::io
