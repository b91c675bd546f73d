#include "tools/gspdb/arguments.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace gspdb::tool {
namespace {

template <class Number>
Number parse_number(const std::string& option, const std::string& text, Number least, Number most) {
  Number number{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error == std::errc() && stop == end && number >= least && number <= most) return number;
  if (std::isinf(most))
    throw UsageError(fmt::format("{} takes a number, {} or more, not '{}'", option, least, text));
  throw UsageError(
      fmt::format("{} takes a number from {} to {}, not '{}'", option, least, most, text));
}

}  // namespace

Argument flag(std::string name, std::string help, bool& value) {
  return {Argument::Form::flag, std::move(name), "", std::move(help),
          [&value](const std::string&) { value = true; }};
}

Argument text_option(std::string name, std::string value_name, std::string help,
                     std::string& value) {
  return {Argument::Form::option, std::move(name), std::move(value_name), std::move(help),
          [&value](const std::string& text) { value = text; }};
}

Argument required(std::string name, std::string help, std::string& value) {
  return {Argument::Form::required, std::move(name), "", std::move(help),
          [&value](const std::string& text) { value = text; }};
}

Argument number_option(std::string name, std::string value_name, std::string help,
                       std::uint64_t least, std::uint64_t most,
                       std::function<void(std::uint64_t)> set) {
  auto parse = [=, set = std::move(set)](const std::string& text) {
    set(parse_number(name, text, least, most));
  };
  return {Argument::Form::option, std::move(name), std::move(value_name), std::move(help),
          std::move(parse)};
}

Argument real_option(std::string name, std::string value_name, std::string help, double most,
                     std::function<void(double)> set) {
  auto parse = [=, set = std::move(set)](const std::string& text) {
    set(parse_number(name, text, 0.0, most));
  };
  return {Argument::Form::option, std::move(name), std::move(value_name), std::move(help),
          std::move(parse)};
}

Argument word_option(std::string name, std::string help, const std::vector<std::string>& words,
                     std::function<void(std::size_t)> set) {
  const std::string choices = fmt::format("{}", fmt::join(words, "|"));
  auto parse = [=, set = std::move(set)](const std::string& text) {
    const auto found = std::ranges::find(words, text);
    if (found == words.end())
      throw UsageError(fmt::format("{} takes {}, not '{}'", name, choices, text));
    set(found - words.begin());
  };
  return {Argument::Form::option, std::move(name), choices, std::move(help), std::move(parse)};
}

Argument busy_timeout_option(std::chrono::milliseconds& timeout) {
  constexpr double kMostSeconds = 1'000'000;
  return real_option("--busy-timeout", "SECONDS", "How long to wait for another writer (default 5)",
                     kMostSeconds, [&timeout](double seconds) {
                       timeout =
                           std::chrono::milliseconds(static_cast<std::int64_t>(seconds * 1000));
                     });
}

Argument type_option(PathOptions& options) {
  return {Argument::Form::repeated, "--type", "TYPE",
          "Only edges of this type count; may be repeated",
          [&options](const std::string& type) { options.types.push_back(type); }};
}

Argument avoid_type_option(PathOptions& options) {
  return {Argument::Form::repeated, "--avoid-type", "TYPE",
          "No edge of this type counts; may be repeated",
          [&options](const std::string& type) { options.avoid_types.push_back(type); }};
}

Argument hops_option(bool& hops) {
  return flag("--hops", "Count edges, and ignore their weights", hops);
}

Argument threads_option(unsigned& threads) {
  return number_option("--threads", "N", "Threads that compute (default: the usable cores)", 1,
                       4096,
                       [&threads](std::uint64_t count) { threads = static_cast<unsigned>(count); });
}

void note_if_in_memory(const std::string& path, Console& console) {
  std::error_code ignored;
  if (path.starts_with(":memory:") && !std::filesystem::exists(path, ignored))
    console.note(path + " is in memory, so nothing is kept");
}

Database DatabaseArguments::open(Console& console, bool read_only,
                                 std::optional<Upkeep> upkeep) const {
  try {
    Database database =
        Database::open(path, {read_only, busy_timeout, console.hooks(), threads, upkeep});
    note_if_in_memory(path, console);
    return database;
  } catch (const Error& error) {
    std::error_code ignored;
    if (error.code() != ErrorCode::not_a_database ||
        !std::filesystem::is_regular_file(path, ignored))
      throw;
    throw Error(error.code(),
                fmt::format("{}; if the arguments are swapped, put the database first, "
                            "and if it is a graph, run `gspdb load {} --db DB`",
                            error.what(), path));
  }
}

View DatabaseArguments::view(Console& console) const {
  Database database = open(console, false, Upkeep::none);
  View view = view_of(database);
  finish_upkeep_afterwards(std::move(database), console);
  return view;
}

// An index that cannot be saved would be of no use to anybody.
void DatabaseArguments::finish_upkeep_afterwards(Database database, Console& console) const {
  if (faccessat(AT_FDCWD, path.c_str(), W_OK, AT_EACCESS) != 0) return;
  console.after_results(
      [kept = std::make_shared<Database>(std::move(database))] { kept->finish_upkeep(); });
}

View DatabaseArguments::view_of(const Database& database) const {
  return at ? database.view(at->in(database)) : database.view();
}

}  // namespace gspdb::tool
