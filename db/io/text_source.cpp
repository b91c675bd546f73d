#include "db/io/text_source.hpp"

#include <algorithm>
#include <cstring>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/io/decompress.hpp"
#include "db/io/encoding.hpp"
#include "db/io/foreign.hpp"
#include "db/support/limits.hpp"

namespace gspdb::io {
namespace {

// Small enough that a piece is still in cache when it is parsed.
constexpr std::size_t kPieceBytes = std::size_t{256} << 10;

}  // namespace

std::string_view take_line(std::string_view& text) {
  const char* line_end = text.data();
  while (!is_line_end(*line_end)) ++line_end;
  const std::string_view line(text.data(), line_end);
  text.remove_prefix(after_line_end(line_end, text.data() + text.size()) - text.data());
  return line;
}

Input TextSource::open(const std::function<std::unique_ptr<ByteSource>(SourceInfo&)>& open_bytes) {
  auto source = std::make_unique<TextSource>();
  source->source_ = open_bytes(source->info_);
  return Input(std::move(source));
}

TextSource& TextSource::of(const Input& input) {
  if (!input.source_) throw Error(ErrorCode::unusable, "the Input was moved from");
  return *input.source_;
}

std::string TextSource::wrapping() const {
  return (info_.compression.empty() ? "" : ", " + info_.compression) +
         (encoding_.empty() ? "" : ", " + encoding_);
}

void TextSource::consume(std::size_t bytes, std::uint64_t lines) {
  begin_ += bytes;
  line_number_ += lines;
}

// Put off until the first read, because it waits for input.
void TextSource::unwrap() {
  unwrapped_ = true;
  ended_ = true;  // Stays so if this is interrupted, which loses the source.
  source_ = decode_text(decompress(std::move(source_), info_), encoding_);
  ended_ = false;
}

// Appends to the buffer, and returns where the new bytes start.
std::size_t TextSource::read_piece() {
  const std::size_t start = buffer_.size();
  std::size_t count = 0;
  try {
    count = source_->read({buffer_.extend(kPieceBytes), kPieceBytes});
  } catch (...) {
    buffer_.resize(start);  // After an interruption, reading may go on.
    throw;
  }
  buffer_.resize(start + count);
  ended_ = count == 0;
  if (!std::exchange(checked_start_, true) && !info_.is_terminal) {
    refuse_binary_format({buffer_.data(), buffer_.size()}, info_.name);
  }
  if (ended_ && start != lines_end_) buffer_.push_back('\n');
  return start;
}

bool TextSource::read_more() {
  for (const std::size_t size = lines().size(); read_some();) {
    if (lines().size() > size) return true;
    if (buffer_.size() - lines_end_ > kMaxLineBytes) {
      throw error(line_number_ + std::ranges::count(lines(), '\n'),
                  {fmt::format("the line is longer than the limit of {} bytes", kMaxLineBytes),
                   ErrorCode::limit});
    }
  }
  return false;
}

std::string_view TextSource::take_bytes() {
  while (bytes().empty() && read_some()) {
  }
  const std::string_view taken = bytes();
  line_number_ += std::ranges::count(taken, '\n');
  begin_ = lines_end_ = buffer_.size();
  after_carriage_return_ = false;
  return taken;
}

bool TextSource::read_some() try {
  if (!unwrapped_) unwrap();
  if (begin_ != 0) {
    std::memmove(buffer_.data(), buffer_.data() + begin_, buffer_.size() - begin_);
    buffer_.resize(buffer_.size() - begin_);
    lines_end_ -= std::exchange(begin_, 0);
  }
  if (ended_) return false;
  std::size_t start = read_piece();
  // A CRLF may be cut in two, and its line consumed before the LF arrives.
  if (after_carriage_return_ && start == 0 && !buffer_.empty() && buffer_[0] == '\n') {
    begin_ = lines_end_ = start = 1;
  }
  after_carriage_return_ = !buffer_.empty() && buffer_.back() == '\r';
  std::size_t end = buffer_.size();
  while (end > start && !is_line_end(buffer_[end - 1])) --end;
  if (end > start) lines_end_ = end;
  return true;
} catch (const BadInput& problem) {
  ended_ = true;
  const auto next_line = line_number_ + std::ranges::count(lines(), '\n');
  throw error(problem.is_at_end_of_text ? next_line : 0, problem);
}

void TextSource::verify_rest() {
  if (info_.compression.empty() || info_.size == 0) return;
  while (read_more()) {
  }
}

Error error_in_file(std::string_view name, std::uint64_t line, const BadInput& problem) {
  return {problem.code, fmt::format("{}{}: {}", printable(name),
                                    line == 0 ? "" : fmt::format(":{}", line), problem.cause)};
}

}  // namespace gspdb::io
