#include "tools/gspdb/console.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <csignal>
#include <system_error>

#include <fmt/format.h>

#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

using namespace std::chrono_literals;

constexpr auto kFirstProgressAfter = 500ms;
constexpr auto kProgressEvery = 100ms;

std::atomic<int> stop_signal = 0;

void write_error(std::string_view text) {
  // There is nowhere to report that this failed.
  [[maybe_unused]] const ssize_t written = ::write(STDERR_FILENO, text.data(), text.size());
}

// Waiting here rather than in write() lets a request to stop be noticed.
void wait_until_writable() {
  pollfd request{STDOUT_FILENO, POLLOUT, 0};
  while (poll(&request, 1, 50) <= 0) {
    if (stop_signal != 0) throw Error(ErrorCode::interrupted, "interrupted");
  }
}

void write_output(std::string_view text) {
  struct stat status {};
  static const bool may_block = fstat(STDOUT_FILENO, &status) != 0 || !S_ISREG(status.st_mode);
  while (!text.empty()) {
    if (may_block) wait_until_writable();
    const ssize_t written =
        ::write(STDOUT_FILENO, text.data(),
                may_block ? std::min<std::size_t>(text.size(), PIPE_BUF) : text.size());
    if (written >= 0) {
      text.remove_prefix(static_cast<std::size_t>(written));
    } else if (errno == EPIPE) {
      throw OutputClosed{};
    } else if (errno != EINTR && errno != EAGAIN) {
      throw Error(ErrorCode::io,
                  "cannot write the output: " + std::generic_category().message(errno));
    }
  }
}

std::string for_terminal(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find_first_of("\t\n"), text.size());
    shown += printable(text.substr(0, end));
    shown += text.substr(end, 1);
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return shown;
}

std::string amount(double count, std::string_view unit) {
  return unit == "bytes" ? bytes_text(static_cast<std::uint64_t>(count))
                         : fmt::format("{} {}", grouped(static_cast<std::uint64_t>(count)), unit);
}

}  // namespace

void install_signal_handlers() {
  struct sigaction action {};
  action.sa_handler = [](int signal) { stop_signal = signal; };
  action.sa_flags = static_cast<int>(SA_RESETHAND);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited {};
    sigaction(signal, nullptr, &inherited);
    if (inherited.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);  // As under nohup.
  }
  action.sa_handler = SIG_IGN;
  action.sa_flags = 0;
  for (const int signal : {SIGPIPE, SIGXFSZ}) sigaction(signal, &action, nullptr);
}

void die_if_signalled() {
  if (stop_signal != 0) static_cast<void>(std::raise(stop_signal));
}

Console::Console()
    : output_is_terminal_(isatty(STDOUT_FILENO) != 0),
      errors_are_terminal_(isatty(STDERR_FILENO) != 0),
      next_progress_(Clock::now() + kFirstProgressAfter) {}

Hooks Console::hooks() {
  return {.notice = [this](std::string_view line) { note(line); },
          .progress = [this](const Progress& progress) { show_progress(progress); },
          .interrupted = [] { return stop_signal != 0; }};
}

void Console::write(std::string_view text) const {
  write_output(output_is_terminal_ ? for_terminal(text) : text);
}

void Console::print(std::string_view text) {
  buffer_ += text;
  if (buffer_.size() >= std::size_t{1} << 16) flush();
}

void Console::flush() {
  clear_progress();
  if (stop_signal != 0 && !buffer_.empty()) throw Error(ErrorCode::interrupted, "interrupted");
  write(buffer_);
  buffer_.clear();
}

void Console::finish() {
  flush();
  if (!afterwards_) return;
  // Its number stays taken, or a file of the database could get it.
  const int nothing = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (nothing >= 0 && dup2(nothing, STDOUT_FILENO) >= 0) close(nothing);
  std::exchange(afterwards_, nullptr)();
}

void Console::note(std::string_view line) {
  clear_progress();
  if (!quiet_) tell(line);
}

void Console::tell(std::string_view line) {
  clear_progress();
  write_error(printable(line) + '\n');
}

void Console::fail(std::string_view line) { tell("gspdb: " + std::string(line)); }

void Console::warn_of(const LoadReport& report) {
  for (const FileReport& file : report.files) {
    for (const std::string& warning : file.warnings) tell(file.name + ": warning: " + warning);
  }
  if (report.skipped_missing != 0)
    tell("skipped " + counted(report.skipped_missing, "edge") + " with a missing " +
         (report.weighted || report.first_time ? "end, weight or time" : "end"));
}

void Console::warn_of_large_id() {
  if (std::exchange(has_warned_of_large_id_, true)) return;
  tell(
      "warning: some ids are above 2^53, and readers such as jq and JavaScript round those; "
      "--string-ids prints them as strings");
}

void Console::clear_progress() {
  if (std::exchange(shows_progress_, false)) write_error("\r\x1B[K");
}

void Console::show_progress(const Progress& progress) {
  if (quiet_ || !errors_are_terminal_) return;
  const Clock::time_point now = Clock::now();
  if (progress.step != step_ || progress.done < done_at_step_start_) {
    step_ = progress.step;
    step_start_ = now;
    done_at_step_start_ = progress.done;
  }
  if (now < next_progress_) return;
  next_progress_ = now + kProgressEvery;

  std::string line = step_;
  if (progress.total != 0) line += fmt::format(": {}%", 100 * progress.done / progress.total);
  if (progress.done > done_at_step_start_) {
    const double rate = static_cast<double>(progress.done - done_at_step_start_) /
                        std::chrono::duration<double>(now - step_start_).count();
    line += fmt::format(", {}/s", amount(rate, progress.unit));
    if (progress.total > progress.done) {
      line += fmt::format(", {:.0f} s left",
                          static_cast<double>(progress.total - progress.done) / rate);
    }
  }
  winsize window{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1) {
    line.resize(std::min<std::size_t>(line.size(), window.ws_col - 1));
  }
  write_error("\r" + line + "\x1B[K");
  shows_progress_ = true;
}

}  // namespace gspdb::tool
