// The gspdb command: parses the command line, runs one subcommand, and turns errors into statuses.
#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <vector>

#include <CLI/CLI.hpp>

#include "db/support/spelling.hpp"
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
  if (argument.form == Form::repeated || argument.form == Form::repeated_pair)
    option->type_size(argument.form == Form::repeated ? 1 : 2)->take_all();
}

// Such as " (did you mean 'path'?)", or empty. A word that is cut short counts as one typo.
template <class Named>
std::string suggestion_for(const std::string& typed, const std::vector<Named>& known) {
  const std::string word = CLI::detail::to_lower(typed);
  std::pair<std::size_t, std::string> best{SIZE_MAX, ""};
  for (const Named& each : known) {
    const bool is_cut_short = word.size() >= 3 && each.name.starts_with(word);
    const std::size_t typos =
        typos_between<char>(word, each.name).value_or(is_cut_short ? 1 : SIZE_MAX);
    if (typos < best.first) best = {typos, " (did you mean '" + each.name + "'?)"};
  }
  return best.second;
}

const Command* command_named(const std::string& name, const std::vector<Command>& commands) {
  const auto found = std::ranges::find(commands, name, &Command::name);
  return found == commands.end() ? nullptr : &*found;
}

// The arguments after the program's name, with `help COMMAND` turned into `COMMAND --help`.
std::vector<std::string> words_of(int argc, char** argv, const std::vector<Command>& commands) {
  std::vector<std::string> words(argv + std::min(argc, 1), argv + argc);
  if (words.empty() || words[0] != "help") return words;
  if (words.size() == 1 || words[1] == "help" || words[1].starts_with('-')) return {"--help"};
  if (command_named(words[1], commands) == nullptr) return {words[1]};
  return {words[1], "--help"};
}

bool prints_ids_in_json(const Command& command) {
  return std::ranges::count(command.arguments, "--json", &Argument::name) != 0 &&
         command.name != "info" && command.name != "log" && command.name != "history";
}

void add_command(CLI::App& parser, const Command& command) {
  parser.footer("Example:\n  " + command.example);
  for (const Argument& argument : command.arguments) add_argument(parser, argument);
  if (!command.is_listing) return;
  parser.group("More subcommands, which list");
  parser.description(command.summary.substr(command.summary.find(' ') + 1));
  parser.preparse_callback([&](std::size_t) { parser.description(command.summary); });
}

// Sets `chosen` to the command that was named, also if its arguments are wrong. Returns false if
// only the help or the version was asked for.
bool parse(std::vector<std::string> words, const std::vector<Command>& commands,
           const Command*& chosen, Console& console) {
  CLI::App app("gspdb: an embedded graph database for shortest-path queries.", "gspdb");
  app.set_version_flag("--version", "gspdb " + std::string(release()));
  app.footer(
      "Start with:\n  gspdb load edges.txt --db g.lmdb\n  gspdb path g.lmdb 1 3\n\n"
      "`gspdb help COMMAND` shows a command's options and an example.");
  const auto add_quiet = [&](CLI::App& parser) {
    parser.add_flag_callback(
        "-q,--quiet", [&] { console.set_quiet(); }, "Print only results and errors");
  };
  add_quiet(app);
  app.require_subcommand(0, 1);
  for (const Command& command : commands) {
    CLI::App& parser = *app.add_subcommand(command.name, command.summary);
    add_command(parser, command);
    add_quiet(parser);
    if (prints_ids_in_json(command))
      parser.add_flag_callback(
          "--string-ids", [&] { console.set_string_ids(); },
          "In JSON, print integer ids as strings");
  }
  const auto note_choice = [&] {
    if (!app.get_subcommands().empty())
      chosen = command_named(app.get_subcommands().front()->get_name(), commands);
  };
  std::optional<std::string> problem;
  try {
    std::ranges::reverse(words);  // As CLI11 wants them.
    app.parse(words);
  } catch (const CLI::Success& request) {
    std::ostringstream text;
    app.exit(request, text, text);
    console.print(text.str());
    return false;
  } catch (const CLI::ParseError& error) {
    problem = error.what();
  } catch (const UsageError&) {
    note_choice();
    throw;
  }
  note_choice();
  const std::vector<std::string> unknown = app.remaining(true);
  if (chosen == nullptr) {
    throw UsageError(unknown.empty() ? "a command is required"
                                     : "unknown command or option '" + unknown.front() + "'" +
                                           suggestion_for(unknown.front(), commands));
  }
  if (!problem) return true;
  const auto option = std::ranges::find_if(
      unknown, [](const std::string& word) { return word.size() > 2 && word.starts_with("--"); });
  if (option == unknown.end()) throw UsageError(*problem);
  const std::string name = option->substr(0, option->find('='));
  throw UsageError("unknown option '" + name + "'" + suggestion_for(name, chosen->arguments));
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
  std::vector<Command> commands;
  const Command* command = nullptr;
  try {
    commands = {load_command(),       index_command(),  query_command(),  path_command(),
                components_command(), info_command(),   log_command(),    export_command(),
                compact_command(),    check_command(),  backup_command(), contest_command(),
                reach_command(),      matrix_command(), nodes_command(),  history_command(),
                diff_command()};
    const int status = parse(words_of(argc, argv, commands), commands, command, console)
                           ? command->run(console)
                           : 0;
    console.finish();
    return status;
  } catch (const UsageError& error) {
    console.fail(std::string(error.what()) + "; see `gspdb " +
                 (command == nullptr ? "" : command->name + " ") + "--help`");
    return kWrongUsage;
  } catch (const OutputClosed&) {
    // As with `| head`: the reader has what it wanted, and needs no message.
  } catch (const std::bad_alloc&) {
    console.fail("out of memory");
  } catch (const std::exception& error) {
    console.fail(error.what());
  }
  console.after_results({});  // Closes the database.
  die_if_signalled();
  return kFailure;
}

}  // namespace
}  // namespace gspdb::tool

int main(int argc, char** argv) { return gspdb::tool::run(argc, argv); }
