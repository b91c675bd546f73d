// The text behind an Input, as whole lines, decompressed and decoded. Lines end in LF, CRLF or CR.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include <gspdb/error.hpp>
#include <gspdb/input.hpp>

#include "db/io/byte_source.hpp"
#include "db/support/memory.hpp"

namespace gspdb::io {

constexpr bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }

// The start of the next line, given the end of this one.
inline const char* after_line_end(const char* line_end, const char* text_end) {
  return line_end +
         (line_end[0] == '\r' && line_end + 1 != text_end && line_end[1] == '\n' ? 2 : 1);
}

// Removes the first line from `text`, which must end in a line end, and returns it without that.
std::string_view take_line(std::string_view& text);

// The error "name:line: cause". A `line` of 0 is left out.
Error error_in_file(std::string_view name, std::uint64_t line, const BadInput& problem);

class TextSource {
 public:
  static Input open(const std::function<std::unique_ptr<ByteSource>(SourceInfo&)>& open_bytes);
  // Throws `unusable` for an Input that was moved from.
  static TextSource& of(const Input& input);

  SourceInfo& info() { return info_; }
  // For text without a byte-order mark. It has no effect once reading has begun.
  void set_encoding(const std::string& name) {
    if (!unwrapped_) encoding_ = name;
  }
  // Whether it has been converted to UTF-8.
  [[nodiscard]] bool is_decoded() const { return !encoding_.empty(); }
  // Such as ", gzip, UTF-16LE", or empty for plain text.
  [[nodiscard]] std::string wrapping() const;

  // The whole lines that have been read and not consumed. The last line of the input gets a line
  // end if it has none. storage::kOverrunBytes past the end may be read.
  [[nodiscard]] std::string_view lines() const {
    return {buffer_.data() + begin_, lines_end_ - begin_};
  }
  // The number, from 1, of the first of lines().
  [[nodiscard]] std::uint64_t line_number() const { return line_number_; }
  void consume(std::size_t bytes, std::uint64_t lines);

  // Waits until lines() is longer, which moves it. Returns false at the end of the input.
  bool read_more();
  // Reads to the end if the input is a compressed file, so that its checksum is verified.
  void verify_rest();

  // For text whose lines may be of any length: lines(), and what has been read of the next one.
  [[nodiscard]] std::string_view bytes() const {
    return {buffer_.data() + begin_, buffer_.size() - begin_};
  }
  // Reads one more piece, which moves them. Returns false once the input has ended.
  bool read_some();
  // Consumes and returns them, and waits if there are none. Empty at the end of the input.
  std::string_view take_bytes();

  [[nodiscard]] Error error(std::uint64_t line, const BadInput& problem) const {
    return error_in_file(info_.name, line, problem);
  }

 private:
  void unwrap();
  std::size_t read_piece();

  SourceInfo info_;
  std::unique_ptr<ByteSource> source_;
  bool unwrapped_ = false;
  bool ended_ = false;
  bool checked_start_ = false;
  bool after_carriage_return_ = false;
  std::string encoding_;

  Buffer<char> buffer_;
  std::size_t begin_ = 0;
  std::size_t lines_end_ = 0;
  std::uint64_t line_number_ = 1;
};

// Sets what a source does while it waits, for a scope.
class WaitingScope {
 public:
  WaitingScope(TextSource& source, std::function<void()> while_waiting) : source_(source) {
    source.info().while_waiting = std::move(while_waiting);
  }
  WaitingScope(const WaitingScope&) = delete;
  WaitingScope& operator=(const WaitingScope&) = delete;
  ~WaitingScope() { source_.info().while_waiting = nullptr; }

 private:
  TextSource& source_;
};

}  // namespace gspdb::io
