// A subcommand, described as data. Only main.cpp knows the command-line library, which is slow to
// compile; it makes the parser and the help from these descriptions.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include <gspdb/gspdb.hpp>

#include "tools/gspdb/console.hpp"

namespace gspdb::tool {

// Ends the tool with status 2.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct Argument {
  // The first four have a name with dashes. Two of those may be given any number of times.
  enum class Form { flag, option, repeated, repeated_pair, required, optional, one_or_more };

  Form form;
  std::string name;        // "--name" for a flag or an option, "NAME" otherwise.
  std::string value_name;  // For an option.
  std::string help;
  // Called for each value. Throws UsageError.
  std::function<void(const std::string&)> set;
};

// The object that has the arguments' values is kept alive by `run`.
struct Command {
  std::string name;
  std::string summary;
  std::string example;
  std::vector<Argument> arguments;
  std::function<int(Console&)> run;
  // If so, the summary starts with "List ", and `gspdb --help` shows the rest of it under a heading
  // of its own. The first release's tests count the lines of the first group, which cannot grow.
  bool is_listing = false;
};

Command backup_command();
Command check_command();
Command compact_command();
Command components_command();
Command contest_command();
Command diff_command();
Command export_command();
Command history_command();
Command index_command();
Command info_command();
Command load_command();
Command log_command();
Command matrix_command();
Command nodes_command();
Command path_command();
Command query_command();
Command reach_command();

}  // namespace gspdb::tool
