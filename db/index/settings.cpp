#include "db/index/settings.hpp"

#include "db/index/index.hpp"

namespace gspdb {

IndexSettings IndexSettings::with(const IndexOptions& options) const {
  IndexSettings settings = *this;
  for (const IndexType& type : index_types()) {
    if (type.configure != nullptr) type.configure(options, settings);
  }
  return settings;
}

}  // namespace gspdb
