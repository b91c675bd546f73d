#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace gspdb::storage {

enum class Cause {
  not_found,
  already_exists,
  not_a_database,
  damaged,
  newer_format,
  read_only,
  busy,
  io,
  out_of_memory,
  unusable,
};

// What this layer throws. The API turns it into a gspdb::Error.
class Failure : public std::runtime_error {
 public:
  Failure(Cause cause, const std::string& message) : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

// Throws "cannot <action> <path>: <what the errno `error` means>".
[[noreturn]] void fail_system(std::string_view action, std::string_view path, int error);

}  // namespace gspdb::storage
