#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {
namespace {

struct Backup {
  DatabaseArguments database;
  std::string destination;
};

}  // namespace

Command backup_command() {
  const auto backup = std::make_shared<Backup>();
  return {"backup",
          "Make a consistent copy, also while a writer runs",
          "gspdb backup g.lmdb copy.lmdb",
          {backup->database.path_argument(),
           required("DEST", "A directory that is new or empty", backup->destination)},
          [backup](Console& console) {
            const Version version =
                backup->database.open(console, true).backup(backup->destination);
            console.note(fmt::format("copied the versions up to {} to {}", version.number(),
                                     backup->destination));
            return 0;
          }};
}

}  // namespace gspdb::tool
