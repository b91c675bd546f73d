#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

namespace gspdb {

/// What went wrong, for programs. Later releases may add codes.
enum class ErrorCode {
  invalid_argument,  ///< The call itself is wrong, such as a name given to an integer database.
  bad_input,         ///< A graph or workload file cannot be read as one.
  not_found,         ///< No such file, database or retained version.
  already_exists,    ///< The destination is taken.
  not_a_database,    ///< The path exists and holds something else.
  damaged,           ///< The store is truncated or fails a checksum.
  newer_format,      ///< A later release wrote the database.
  read_only,         ///< A change was asked of a database that cannot be written.
  busy,              ///< Another writer held the database for longer than the timeout.
  io,                ///< The system refused a read, write or sync.
  limit,             ///< Too many nodes or edges, or too long a line or name.
  out_of_memory,     ///< Memory or address space ran out.
  interrupted,       ///< Hooks::interrupted asked to stop.
  unusable,  ///< Moved from, inherited through fork(), or its files are gone. Open it again.
};

/// A piece of a message. Each option that a message names is a piece of its own, so that a program
/// can spell it as its users know it.
struct MessagePart {
  std::string text;    ///< As the tool shows it, such as "--ids name".
  std::string option;  ///< Such as "ids". Empty for plain words.
  std::string value;   ///< Such as "name", if the message suggests one.
};

/// The library's one exception. what() is one line for a person. Immutable.
class Error : public std::runtime_error {
 public:
  Error(ErrorCode code, const std::string& message);

  [[nodiscard]] ErrorCode code() const noexcept { return code_; }
  /// Their texts, joined, are what().
  [[nodiscard]] const std::vector<MessagePart>& parts() const noexcept { return *parts_; }

 private:
  ErrorCode code_;
  std::shared_ptr<const std::vector<MessagePart>> parts_;  // So that copying cannot throw.
};

}  // namespace gspdb
