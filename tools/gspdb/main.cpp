// The gspdb command: parses the command line, runs one subcommand, and turns errors into statuses.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <vector>

#include <CLI/CLI.hpp>

#include "tools/gspdb/command.hpp"

namespace gspdb::tool {
namespace {

constexpr int kFailure = 1;
constexpr int kWrongUsage = 2;

void add_argument(CLI::App& parser, const Argument& argument) {
  using Form = Argument::Form;
  if (argument.form == Form::flag) {
    parser.add_flag_callback(
        argument.name, [&argument] { argument.set({}); }, argument.help);
    return;
  }
  const auto set_all = [&argument](const CLI::results_t& values) {
    for (const std::string& value : values) argument.set(value);
    return true;
  };
  CLI::Option* option = parser.add_option(argument.name, set_all, argument.help);
  option->type_name(argument.value_name);
  option->required(argument.form == Form::required || argument.form == Form::one_or_more);
  if (argument.form == Form::one_or_more) option->expected(1, -1)->allow_extra_args();
}

// Returns the command that was asked for, or null if the help or the version was.
const Command* parse(int argc, char** argv, const std::vector<Command>& commands,
                     Console& console) {
  CLI::App app("gspdb: an embedded graph database for shortest-path queries.", "gspdb");
  app.set_version_flag("--version", "gspdb " + std::string(release()));
  app.footer(
      "Start with:\n  gspdb load edges.txt --db g.lmdb\n  gspdb path g.lmdb 1 3\n\n"
      "`gspdb COMMAND --help` shows a command's options and an example.");
  const auto add_quiet = [&](CLI::App& parser) {
    parser.add_flag_callback(
        "-q,--quiet", [&] { console.set_quiet(); }, "Print only results and errors");
  };
  add_quiet(app);
  app.require_subcommand(0, 1);
  const Command* chosen = nullptr;
  for (const Command& command : commands) {
    CLI::App& parser = *app.add_subcommand(command.name, command.summary);
    parser.footer("Example:\n  " + command.example);
    for (const Argument& argument : command.arguments) add_argument(parser, argument);
    add_quiet(parser);
    parser.callback([&chosen, &command] { chosen = &command; });
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    console.print(text.str());
    return nullptr;
  } catch (const CLI::ParseError& error) {
    if (!app.get_subcommands().empty()) throw UsageError(error.what());
  }
  if (chosen != nullptr) return chosen;
  const std::vector<std::string> unknown = app.remaining();
  throw UsageError(unknown.empty() ? "a command is required"
                                   : "unknown command or option '" + unknown.front() + "'");
}

// Were one of them closed, a file of the database could take its number and be written to.
void occupy_standard_descriptors() {
  for (int descriptor = 0; descriptor <= STDERR_FILENO; ++descriptor) {
    if (fcntl(descriptor, F_GETFD) == -1) open("/dev/null", O_RDONLY);
  }
}

int run(int argc, char** argv) {
  occupy_standard_descriptors();
  install_signal_handlers();
  Console console;
  try {
    const std::vector commands{load_command(),  index_command(),      query_command(),
                               path_command(),  components_command(), info_command(),
                               log_command(),   export_command(),     compact_command(),
                               check_command(), backup_command(),     contest_command()};
    const Command* command = parse(argc, argv, commands, console);
    const int status = command == nullptr ? 0 : command->run(console);
    console.flush();
    return status;
  } catch (const UsageError& error) {
    console.fail(std::string(error.what()) + "; see `gspdb --help`");
    return kWrongUsage;
  } catch (const OutputClosed&) {
    // As with `| head`: the reader has what it wanted, and needs no message.
  } catch (const std::bad_alloc&) {
    console.fail("out of memory");
  } catch (const std::exception& error) {
    console.fail(error.what());
  }
  die_if_signalled();
  return kFailure;
}

}  // namespace
}  // namespace gspdb::tool

int main(int argc, char** argv) { return gspdb::tool::run(argc, argv); }
