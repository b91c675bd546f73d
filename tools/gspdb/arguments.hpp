// The kinds of argument that several subcommands have.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/gspdb/command.hpp"
#include "tools/gspdb/when.hpp"

namespace gspdb::tool {

Argument flag(std::string name, std::string help, bool& value);
Argument text_option(std::string name, std::string value_name, std::string help,
                     std::string& value);
Argument required(std::string name, std::string help, std::string& value);

Argument number_option(std::string name, std::string value_name, std::string help,
                       std::uint64_t least, std::uint64_t most,
                       std::function<void(std::uint64_t)> set);
Argument real_option(std::string name, std::string value_name, std::string help, double most,
                     std::function<void(double)> set);
Argument word_option(std::string name, std::string help, const std::vector<std::string>& words,
                     std::function<void(std::size_t)> set);

// `words` are in the order of the enum's values.
template <class Enum, class Target>
Argument enum_option(std::string name, std::string help, const std::vector<std::string>& words,
                     Target& value) {
  return word_option(std::move(name), std::move(help), words,
                     [&value](std::size_t index) { value = static_cast<Enum>(index); });
}

Argument busy_timeout_option(std::chrono::milliseconds& timeout);
Argument threads_option(unsigned& threads);
Argument hops_option(bool& hops);
// The options --type and --avoid-type.
Argument type_option(PathOptions& options);
Argument avoid_type_option(PathOptions& options);

// The argument DB, and with it perhaps --at, --busy-timeout and --threads.
// Says so if the database that has just been used was one in memory.
void note_if_in_memory(const std::string& path, Console& console);

struct DatabaseArguments {
  Argument path_argument() { return required("DB", "The database, a directory", path); }
  Argument at_option() {
    return when_option("--at", "Read this version, or the graph as of this time", at);
  }

  [[nodiscard]] Database open(Console& console, bool read_only = false,
                              std::optional<Upkeep> upkeep = {}) const;
  // For a command that asks one question. Any upkeep that is due follows its answer.
  [[nodiscard]] View view(Console& console) const;
  // Keeps the database open for that.
  void finish_upkeep_afterwards(Database database, Console& console) const;
  [[nodiscard]] View view_of(const Database& database) const;

  std::string path;
  std::optional<When> at;
  std::chrono::milliseconds busy_timeout = OpenOptions().busy_timeout;
  unsigned threads = 0;
};

}  // namespace gspdb::tool
