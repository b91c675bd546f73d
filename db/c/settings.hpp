// The options of the C API, which are set by name.
#pragma once

#include <gspdb/gspdb.h>

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <gspdb/database.hpp>
#include <gspdb/load.hpp>

namespace gspdb::c {

// The functions that take options, as bits.
enum Taker : unsigned {
  kLoad = 1,
  kOpen = 2,
  kCreate = 4,
  kIndex = 8,
  kCommit = 16,
  kView = 32,
  kNarrow = 64
};

// An option that several functions take is in the structure of each.
struct Settings {
  // With the nodes to avoid, which can be read only once their kind is known.
  [[nodiscard]] PathOptions path_options(IdKind kind) const;

  LoadOptions load;
  OpenOptions open;
  IndexOptions index;
  PathOptions paths;
  std::optional<IdKind> keys;
  std::variant<std::monostate, Version, Time> at;
  std::vector<std::string> avoided_nodes;
  std::vector<std::string> avoided_ends;  // Two for each edge.
  bool strict = false;
};

// `options` may be null. Throws invalid_argument if one was set that `taker` does not take.
Settings settings_for(Taker taker, const gspdb_options* options);

// A message of the library, with each option that it names as a keyword, such as weighted=true.
std::string with_keywords(const std::vector<MessagePart>& parts);

}  // namespace gspdb::c
