// The only ways in which the module gives up the GIL, takes it, or runs Python code.
//
// Every call into the library releases the GIL. A hook takes it again while the library may hold a
// lock, so a thread that waited for that lock with the GIL held would deadlock.
//
// When the interpreter exits, it ends each daemon thread that asks for the GIL by unwinding its
// stack. C++ frames cannot survive that, and would abort the process. So wherever it can happen,
// the thread is parked instead until the process has gone, as Python itself does from 3.14 on.
#pragma once

#include <nanobind/nanobind.h>

namespace gspdb::python {

class GilReleased {
 public:
  GilReleased();
  GilReleased(const GilReleased&) = delete;
  GilReleased& operator=(const GilReleased&) = delete;
  ~GilReleased();
};

// For a hook. This thread must be inside a GilReleased.
class GilRetaken {
 public:
  GilRetaken();
  GilRetaken(const GilRetaken&) = delete;
  GilRetaken& operator=(const GilRetaken&) = delete;
  ~GilRetaken();
};

// Calls a function of gspdb._errors. Gives null, with the Python exception set, if that raises one.
nanobind::object call_package(const char* function, const nanobind::tuple& arguments);

// As operator.index(), with failure as above.
nanobind::object index_of(nanobind::handle value);

}  // namespace gspdb::python
