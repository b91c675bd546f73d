// What the parts of the SQLite extension share: failures, and the handles of the C API.
#pragma once

#include <gspdb/gspdb.h>
#include <sqlite3ext.h>

#include <memory>
#include <new>
#include <stdexcept>
#include <string>

SQLITE_EXTENSION_INIT3

namespace gspdb::sqlite {

struct Failure : std::runtime_error {
  explicit Failure(const std::string& message, gspdb_status cause = GSPDB_INVALID_ARGUMENT)
      : std::runtime_error(message), status(cause) {}

  gspdb_status status;
};

// Calls a function of the C API, with a message as its last argument, and throws if it fails.
template <class Function, class... Arguments>
void checked(Function* function, Arguments... arguments) {
  gspdb_message message;
  if (const gspdb_status status = function(arguments..., &message); status != GSPDB_OK)
    throw Failure(message.text, status);
}

struct FreeHandle {
  void operator()(void* handle) const { gspdb_free(handle, nullptr); }
};
template <class Object>
using Handle = std::unique_ptr<Object, FreeHandle>;

// The same for a function that gives a handle just before its message.
template <class Object, class Function, class... Arguments>
Handle<Object> made_by(Function* function, Arguments... arguments) {
  Object* handle = nullptr;
  checked(function, arguments..., &handle);
  return Handle<Object>(handle);
}

// Runs the body of a callback, and gives SQLite's code. `report` gets the text of any failure.
template <class Body, class Report>
int guarded(const Body& body, const Report& report) noexcept {
  try {
    body();
    return SQLITE_OK;
  } catch (const Failure& failure) {
    report(failure.what());
    return failure.status == GSPDB_INTERRUPTED     ? SQLITE_INTERRUPT
           : failure.status == GSPDB_OUT_OF_MEMORY ? SQLITE_NOMEM
                                                   : SQLITE_ERROR;
  } catch (const std::bad_alloc&) {
    return SQLITE_NOMEM;
  } catch (const std::exception& error) {
    report(error.what());
    return SQLITE_ERROR;
  }
}

}  // namespace gspdb::sqlite
