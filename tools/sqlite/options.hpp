#pragma once

#include <string_view>

#include "tools/sqlite/common.hpp"

namespace gspdb::sqlite {

// The members of a JSON object, as options of the C API. Empty text has none.
struct Options {
  explicit Options(std::string_view json);

  Handle<gspdb_options> handle;
  bool names_version = false;
  bool names_columns = false;
};

}  // namespace gspdb::sqlite
