#include "db/io/byte_source.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include <gspdb/error.hpp>

#include "storage/failure.hpp"
#include "storage/file.hpp"

namespace gspdb::io {
namespace {

class FileSource final : public ByteSource {
 public:
  FileSource(const std::filesystem::path& path, SourceInfo& info) : info_(info) {
    info.name = path == "-" ? "standard input" : path.string();
    if (path != "-") {
      // Opening a named pipe would otherwise wait, deaf to interruption, for its writer.
      file_ = storage::File::open(path, O_RDONLY | O_NONBLOCK);
      descriptor_ = file_.descriptor();
    }
    struct stat status {};
    if (fstat(descriptor_, &status) != 0) storage::fail_system("read", info.name, errno);
    info.is_folder = S_ISDIR(status.st_mode) && path != "-";
    if (info.is_folder && std::filesystem::exists(path / "data.mdb")) {
      throw Error(ErrorCode::bad_input,
                  info.name + " is a database, not a text file; are the arguments swapped?");
    }
    may_wait_ = !S_ISREG(status.st_mode);
    info.size = may_wait_ ? 0 : static_cast<std::uint64_t>(status.st_size);
    info.is_terminal = isatty(descriptor_) != 0;
  }

  std::size_t read(std::span<char> into) override {
    if (info_.is_folder)
      throw Error(ErrorCode::bad_input, info_.name + " is a directory, not a file");
    for (;;) {
      if (may_wait_) wait_for_input();
      const ssize_t count = ::read(descriptor_, into.data(), into.size());
      if (count >= 0) {
        info_.bytes_read += static_cast<std::uint64_t>(count);
        return static_cast<std::size_t>(count);
      }
      if (errno != EINTR && errno != EAGAIN) storage::fail_system("read", info_.name, errno);
    }
  }

 private:
  void wait_for_input() const {
    constexpr int kMilliseconds = 50;
    pollfd request{descriptor_, POLLIN, 0};
    for (int timeout = 0; poll(&request, 1, timeout) <= 0; timeout = kMilliseconds) {
      if (info_.while_waiting) info_.while_waiting();
    }
  }

  SourceInfo& info_;
  storage::File file_;
  int descriptor_ = STDIN_FILENO;
  bool may_wait_ = false;
};

class MemorySource final : public ByteSource {
 public:
  MemorySource(std::string text, SourceInfo& info) : text_(std::move(text)), info_(info) {
    info.size = text_.size();
  }

  std::size_t read(std::span<char> into) override {
    const std::size_t count = text_.copy(into.data(), into.size(), info_.bytes_read);
    info_.bytes_read += count;
    return count;
  }

 private:
  std::string text_;
  SourceInfo& info_;
};

class PromptSource final : public ByteSource {
 public:
  PromptSource(std::function<std::optional<std::string>()> next_line, SourceInfo& info)
      : next_line_(std::move(next_line)), info_(info) {
    info.is_terminal = true;
  }

  std::size_t read(std::span<char> into) override {
    if (unread_.empty() && next_line_) {
      if (info_.while_waiting) info_.while_waiting();
      const std::optional<std::string> line = next_line_();
      if (line) unread_ = *line + '\n';
      if (!line) next_line_ = nullptr;
    }
    const std::size_t count = unread_.copy(into.data(), into.size());
    unread_.erase(0, count);
    return count;
  }

 private:
  std::function<std::optional<std::string>()> next_line_;  // Null after the end.
  SourceInfo& info_;
  std::string unread_;
};

}  // namespace

std::unique_ptr<ByteSource> open_prompt(std::function<std::optional<std::string>()> next_line,
                                        SourceInfo& info) {
  return std::make_unique<PromptSource>(std::move(next_line), info);
}

std::unique_ptr<ByteSource> open_file(const std::filesystem::path& path, SourceInfo& info) {
  return std::make_unique<FileSource>(path, info);
}

std::unique_ptr<ByteSource> open_text(std::string text, SourceInfo& info) {
  return std::make_unique<MemorySource>(std::move(text), info);
}

bool PeekableSource::starts_with(std::string_view pattern) {
  for (std::size_t index = 0; index < pattern.size(); ++index) {
    if (index == peeked_.size() && !ended_) {
      std::string more(4096, '\0');
      more.resize(source_->read(more));
      ended_ = more.empty();
      peeked_ += more;
    }
    if (index == peeked_.size()) return false;
    if (pattern[index] == '?' ? peeked_[index] == '\0' : peeked_[index] != pattern[index]) {
      return false;
    }
  }
  return true;
}

std::size_t PeekableSource::read(std::span<char> into) {
  if (peeked_.empty()) return ended_ ? 0 : source_->read(into);
  const std::size_t count = peeked_.copy(into.data(), into.size());
  skip(count);
  return count;
}

std::size_t FilterSource::read(std::span<char> into) {
  for (std::span<char> output = into;;) {
    const std::size_t unused = input_.size();
    convert(input_, output);
    if (output.size() != into.size()) return into.size() - output.size();
    if (input_.size() != unused) continue;
    if (ended_) {
      finish(unused);
      return 0;
    }
    std::copy(input_.begin(), input_.end(), buffer_.begin());
    const std::size_t count = source_->read(std::span(buffer_).subspan(unused));
    ended_ = count == 0;
    input_ = std::span(buffer_).first(unused + count);
  }
}

}  // namespace gspdb::io
