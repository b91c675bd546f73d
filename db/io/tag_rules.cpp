#include "db/io/tag_rules.hpp"

#include "db/support/message.hpp"

namespace gspdb::io {

std::optional<std::string> flaw_of_tag(OperationKind kind, storage::TagText tag,
                                       storage::Features features) {
  if (!tag.type.empty() && !features.typed)
    return "this database has no types; `load " OPTION("--typed") "` makes one that has";
  if (!tag.key.empty() && !features.keyed)
    return "this database has no keys; `load " OPTION("--key-column") "` makes one that has";
  if (takes_weight(kind)) {
    if (tag.type.empty() && features.typed) return "this database has types, so an edge needs one";
    if (tag.key.empty() && features.keyed) return "this database has keys, so an edge needs one";
  } else if (kind != OperationKind::remove_edge && !(tag.type.empty() && tag.key.empty())) {
    return "only a change to an edge has a type or a key; " OPTION(
        "--type") " says which edges count for queries";
  }
  return std::nullopt;
}

}  // namespace gspdb::io
