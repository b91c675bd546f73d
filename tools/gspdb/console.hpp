// The tool's standard output and standard error, and the signals that end it.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>

#include <gspdb/gspdb.hpp>

namespace gspdb::tool {

// Thrown when nobody reads standard output any more.
struct OutputClosed {};

// Makes Ctrl-C and SIGTERM ask for a clean stop, and a second one stop at once. Makes a closed pipe
// and a file size limit fail the write instead of killing the process.
void install_signal_handlers();
// Ends the process as the signal that asked for a stop would have, if there was one.
void die_if_signalled();

class Console {
 public:
  Console();

  void set_quiet() { quiet_ = true; }
  // For JSON, whose readers may round a large number.
  void set_string_ids() { has_string_ids_ = true; }
  [[nodiscard]] bool has_string_ids() const { return has_string_ids_; }
  void warn_of_large_id();
  // Notices, progress and Ctrl-C for the library. The Console must outlive them.
  Hooks hooks();

  // Results. On a terminal, control characters other than tab and newline are escaped.
  void write(std::string_view text) const;
  // The same, buffered until flush().
  void print(std::string_view text);
  void flush();
  // Has finish() call this.
  void after_results(std::function<void()> work) { afterwards_ = std::move(work); }
  // Ends the results, so that their reader need not wait, and then does that work.
  void finish();

  // One line on standard error. Only note() heeds --quiet.
  void note(std::string_view line);
  void tell(std::string_view line);
  void fail(std::string_view line);
  // Tells the doubts about a load, and what it left out.
  void warn_of(const LoadReport& report);

  [[nodiscard]] bool output_is_terminal() const { return output_is_terminal_; }

 private:
  using Clock = std::chrono::steady_clock;

  void show_progress(const Progress& progress);
  void clear_progress();

  bool quiet_ = false;
  bool has_string_ids_ = false;
  bool has_warned_of_large_id_ = false;
  bool output_is_terminal_;
  bool errors_are_terminal_;
  std::string buffer_;
  std::function<void()> afterwards_;

  Clock::time_point next_progress_;
  std::string step_;
  Clock::time_point step_start_;
  std::uint64_t done_at_step_start_ = 0;
  bool shows_progress_ = false;
};

}  // namespace gspdb::tool
