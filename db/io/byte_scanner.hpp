// Text a byte at a time, for the formats in which line ends mean nothing.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "db/io/byte_source.hpp"
#include "db/support/limits.hpp"

namespace gspdb::io {

// Gives the next piece of a text, which is valid until the next call. It is empty at the end.
using NextPiece = std::function<std::string_view()>;

// How deep elements, lists and subgraphs may stand within each other.
inline constexpr std::size_t kMostNesting = 200;

inline void check_nesting(std::size_t depth) {
  if (depth <= kMostNesting) return;
  throw BadInput{
      "it is nested deeper than the limit of " + std::to_string(kMostNesting) + " levels",
      ErrorCode::limit};
}

inline void check_token_size(std::size_t bytes) {
  if (bytes <= kMaxLineBytes) return;
  throw BadInput{"a word, string or tag is longer than the limit of " +
                     std::to_string(kMaxLineBytes) + " bytes",
                 ErrorCode::limit};
}

constexpr bool is_space(int byte) {
  return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}

inline std::string_view trim_space(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

class ByteScanner {
 public:
  static constexpr int kEnd = -1;

  explicit ByteScanner(NextPiece next_piece) : next_piece_(std::move(next_piece)) {}
  explicit ByteScanner(std::string_view whole_text) : piece_(whole_text) {}

  // Of the last byte that was taken, from 1.
  [[nodiscard]] std::uint64_t line() const { return line_; }

  int peek() {
    if (piece_.empty() && next_piece_) piece_ = next_piece_();
    return piece_.empty() ? kEnd : static_cast<unsigned char>(piece_.front());
  }
  int take() {
    const int byte = peek();
    if (byte == kEnd) return byte;
    piece_.remove_prefix(1);
    line_ += last_ == '\n' || (last_ == '\r' && byte != '\n') ? 1 : 0;
    return last_ = byte;
  }
  bool skip(char byte) { return peek() == byte && take() == byte; }

  template <class Test>
  void append_while(std::string& text, const Test& test) {
    while (peek() != kEnd && test(peek())) append_next(text);
  }
  void append_next(std::string& text) {
    text += static_cast<char>(take());
    check_token_size(text.size());
  }

  // Skips white space, /* comments */, and comments from // or # to the end of their line.
  void skip_space_and_comments() {
    for (;;) {
      while (is_space(peek())) take();
      if (peek() != '#' && peek() != '/') return;
      if (take() == '#' || skip('/')) {
        while (peek() != kEnd && peek() != '\n' && peek() != '\r') take();
      } else if (skip('*')) {
        skip_block_comment();
      } else {
        throw BadInput{"unexpected '/'"};
      }
    }
  }

 private:
  void skip_block_comment() {
    const std::uint64_t first_line = line_;
    while (peek() != kEnd) {
      if (take() == '*' && skip('/')) return;
    }
    throw BadInput{.cause = "a comment is opened and never closed", .line = first_line};
  }

  NextPiece next_piece_;
  std::string_view piece_;
  int last_ = 0;
  std::uint64_t line_ = 1;
};

}  // namespace gspdb::io
