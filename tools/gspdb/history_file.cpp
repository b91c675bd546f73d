#include "tools/gspdb/history_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <iterator>

#include <fmt/format.h>

namespace gspdb::tool {
namespace {

constexpr std::string_view kHistoryMark = "_HiStOrY_V2_\n";
constexpr std::size_t kMostHistoryBytes = std::size_t{1} << 20;

std::string escaped_for_history(const std::string& line) {
  std::string text;
  for (const char byte : line) {
    const bool is_plain = static_cast<unsigned char>(byte) > ' ' && byte != '\\';
    text += is_plain ? std::string(1, byte) : fmt::format("\\{:03o}", int{byte});
  }
  return text + '\n';
}

// Its mark, and the later half of its lines.
std::string later_half_of(const std::string& path) {
  std::ifstream file(path);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  return std::string(kHistoryMark) + text.substr(text.find('\n', text.size() / 2) + 1);
}

}  // namespace

bool is_history_file(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(kHistoryMark.size(), '\0');
  std::ifstream(path).read(start.data(), std::ssize(start));
  return start == kHistoryMark;
}

void append_to_history(const std::string& path, const std::string& line) {
  std::error_code failure;
  const std::uintmax_t size =
      std::filesystem::exists(path, failure) ? std::filesystem::file_size(path, failure) : 0;
  if (failure || (size != 0 && !is_history_file(path))) return;
  const bool is_too_long = size > kMostHistoryBytes;
  const std::string text =
      (is_too_long ? later_half_of(path) : std::string(size == 0 ? kHistoryMark : "")) +
      escaped_for_history(line);
  const int file =
      open(path.c_str(),
           O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK | (is_too_long ? O_TRUNC : O_APPEND), 0600);
  if (file < 0) return;
  [[maybe_unused]] const ssize_t written = write(file, text.data(), text.size());
  close(file);
}

}  // namespace gspdb::tool
