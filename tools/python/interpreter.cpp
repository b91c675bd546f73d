#include "tools/python/interpreter.hpp"

#include <unistd.h>

#include <cassert>

namespace gspdb::python {
namespace {

// Python's own way to find this does not work once it has exited.
thread_local PyThreadState* thread_state = nullptr;

struct Parking {
  ~Parking() {
    while (is_unwinding) pause();
  }

  bool is_unwinding = true;
};

// `call` must be plain C, so that only the interpreter can unwind it. If this were inlined into a
// noexcept function, the compiler could skip the destructor.
template <class Call>
[[gnu::noinline]] PyObject* or_park(const Call& call) {
  Parking parking;
  PyObject* result = call();
  parking.is_unwinding = false;
  return result;
}

void take_gil() {
  assert(thread_state != nullptr);
  or_park([] { return PyEval_RestoreThread(thread_state), nullptr; });
}

}  // namespace

GilReleased::GilReleased() { thread_state = PyEval_SaveThread(); }
GilReleased::~GilReleased() { take_gil(); }

GilRetaken::GilRetaken() { take_gil(); }
GilRetaken::~GilRetaken() { thread_state = PyEval_SaveThread(); }

nanobind::object call_package(const char* function, const nanobind::tuple& arguments) {
  return nanobind::steal(or_park([&]() -> PyObject* {
    PyObject* module = PyImport_ImportModule("gspdb._errors");
    if (module == nullptr) return nullptr;
    PyObject* result = PyObject_CallMethod(module, function, "O", arguments.ptr());
    Py_DECREF(module);
    return result;
  }));
}

nanobind::object index_of(nanobind::handle value) {
  return nanobind::steal(or_park([&] { return PyNumber_Index(value.ptr()); }));
}

}  // namespace gspdb::python
