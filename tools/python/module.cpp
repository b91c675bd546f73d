// The module gspdb._core. The package around it, in gspdb/, is what users import.
#include <chrono>

#include "tools/python/binding.hpp"

namespace gspdb::python {
namespace {

// In the order of ErrorCode.
constexpr std::array kCodeNames{"invalid_argument",
                                "bad_input",
                                "not_found",
                                "already_exists",
                                "not_a_database",
                                "damaged",
                                "newer_format",
                                "read_only",
                                "busy",
                                "io",
                                "limit",
                                "out_of_memory",
                                "interrupted",
                                "unusable"};
static_assert(kCodeNames.size() == static_cast<std::size_t>(ErrorCode::unusable) + 1);

void translate(const std::exception_ptr& exception, void* /*payload*/) {
  try {
    std::rethrow_exception(exception);
  } catch (const Error& error) {
    const nb::object type = nb::module_::import_("gspdb._errors").attr("Error");
    const nb::object raised =
        type(printable(error.what()), kCodeNames.at(static_cast<std::size_t>(error.code())));
    PyErr_SetObject(type.ptr(), raised.ptr());
  }
}

// Taking the GIL for every poll would slow the searches, and other Python threads.
bool check_signals() {
  using Clock = std::chrono::steady_clock;
  thread_local Clock::time_point next_check;
  const Clock::time_point now = Clock::now();
  if (now < next_check) return false;
  next_check = now + std::chrono::milliseconds(50);
  const nb::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  return false;
}

void log_notice(std::string_view line) {
  const nb::gil_scoped_acquire gil;
  nb::module_::import_("logging").attr("getLogger")("gspdb").attr("info")("%s", printable(line));
}

}  // namespace

Hooks python_hooks() { return {.notice = log_notice, .interrupted = check_signals}; }

IdKind id_kind_named(const std::string& name) {
  if (name == "integer") return IdKind::integer;
  if (name == "name") return IdKind::name;
  throw Error(ErrorCode::invalid_argument, "ids must be 'integer' or 'name'");
}

}  // namespace gspdb::python

NB_MODULE(_core, module) {
  using namespace gspdb::python;
  nb::set_leak_warnings(false);  // Handles that a daemon thread still holds at exit are harmless.
  nb::register_exception_translator(translate);
  module.attr("release") = std::string(gspdb::release());
  bind_values(module);
  bind_view(module);
  bind_database(module);
}
