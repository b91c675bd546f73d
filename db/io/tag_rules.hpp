// Which operations may name a type or a key, and which must.
#pragma once

#include <optional>
#include <string>

#include "db/support/operations.hpp"
#include "storage/records.hpp"

namespace gspdb::io {

// Why the operation cannot have this tag in such a database, or nothing if it can.
std::optional<std::string> flaw_of_tag(OperationKind kind, storage::TagText tag,
                                       storage::Features features);

}  // namespace gspdb::io
