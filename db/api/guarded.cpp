#include "db/api/guarded.hpp"

#include <filesystem>
#include <new>

#include <gspdb/error.hpp>

#include "storage/failure.hpp"

namespace gspdb {
namespace {

ErrorCode code_of(storage::Cause cause) {
  using storage::Cause;
  switch (cause) {
    case Cause::not_found:
      return ErrorCode::not_found;
    case Cause::already_exists:
      return ErrorCode::already_exists;
    case Cause::not_a_database:
      return ErrorCode::not_a_database;
    case Cause::damaged:
      return ErrorCode::damaged;
    case Cause::newer_format:
      return ErrorCode::newer_format;
    case Cause::read_only:
      return ErrorCode::read_only;
    case Cause::busy:
      return ErrorCode::busy;
    case Cause::out_of_memory:
      return ErrorCode::out_of_memory;
    case Cause::unusable:
      return ErrorCode::unusable;
    case Cause::io:
      break;
  }
  return ErrorCode::io;
}

}  // namespace

void rethrow_as_error() {
  try {
    throw;
  } catch (const storage::Failure& failure) {
    throw Error(code_of(failure.cause()), failure.what());
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::out_of_memory, "out of memory");
  } catch (const std::filesystem::filesystem_error& error) {
    throw Error(ErrorCode::io,
                "cannot use " + error.path1().string() + ": " + error.code().message());
  }
}

}  // namespace gspdb
