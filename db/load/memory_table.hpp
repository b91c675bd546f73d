// The sources that are in memory. Both throw Error.
#pragma once

#include "db/load/source.hpp"

namespace gspdb::io {

void read_table(const EdgeTable& table, Load& load);
void read_arrow(ArrowArrayStream& stream, Load& load);

}  // namespace gspdb::io
