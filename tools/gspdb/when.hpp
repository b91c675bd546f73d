// Arguments that name a version or a time.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "tools/gspdb/command.hpp"

namespace gspdb::tool {

class When {
 public:
  // A plain number is a version. Throws UsageError, which names the `argument`.
  static When parse(const std::string& argument, const std::string& text,
                    DateAlone date = DateAlone::end_of_day);

  // Throws not_found for a time before the oldest version.
  [[nodiscard]] Version in(const Database& database) const;
  [[nodiscard]] const std::variant<Version, Time>& value() const { return value_; }

 private:
  std::variant<Version, Time> value_;
};

Argument when_option(std::string name, std::string help, std::optional<When>& when,
                     DateAlone date = DateAlone::end_of_day);
// --time, for the versions that a command makes.
Argument time_option(std::optional<Time>& time);
Argument duration_option(std::string name, std::string help,
                         std::optional<std::chrono::nanoseconds>& length);

// A version's time as tables show it. In a database that is not `timed`, that is the time of its
// commit, in whole seconds.
std::string shown(Time time, bool timed);

}  // namespace gspdb::tool
