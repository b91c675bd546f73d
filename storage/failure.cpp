#include "storage/failure.hpp"

#include <cerrno>
#include <system_error>

#include <fmt/format.h>

namespace gspdb::storage {

void fail_system(std::string_view action, std::string_view path, int error) {
  const Cause cause = error == ENOENT   ? Cause::not_found
                      : error == ENOMEM ? Cause::out_of_memory
                                        : Cause::io;
  throw Failure(
      cause, fmt::format("cannot {} {}: {}", action, path, std::generic_category().message(error)));
}

}  // namespace gspdb::storage
