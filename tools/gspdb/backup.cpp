#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {
namespace {

struct Backup {
  DatabaseArguments database;
  std::string destination;
  std::optional<When> at;
};

}  // namespace

Command backup_command() {
  const auto backup = std::make_shared<Backup>();
  return {"backup",
          "Make a consistent copy, also while a writer runs",
          "gspdb backup g.lmdb copy.lmdb",
          {backup->database.path_argument(),
           required("DEST", "A directory that is new or empty", backup->destination),
           when_option("--at", "Copy the history only up to this version or time", backup->at)},
          [backup](Console& console) {
            const Database database = backup->database.open(console, true);
            const Version version =
                backup->at ? database.backup_at(backup->at->in(database), backup->destination)
                           : database.backup(backup->destination);
            console.note(fmt::format("copied the versions up to {} to {}", version.number(),
                                     backup->destination));
            note_if_in_memory(backup->destination, console);
            return 0;
          }};
}

}  // namespace gspdb::tool
