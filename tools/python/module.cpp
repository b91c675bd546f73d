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
    call_package("raise_error",
                 nb::make_tuple(parts_for_python(error.parts()),
                                kCodeNames.at(static_cast<std::size_t>(error.code()))));
  }
}

// Taking the GIL for every poll would slow the searches, and other Python threads.
bool check_signals() {
  using Clock = std::chrono::steady_clock;
  thread_local Clock::time_point next_check;
  const Clock::time_point now = Clock::now();
  if (now < next_check) return false;
  next_check = now + std::chrono::milliseconds(50);
  const GilRetaken gil;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  return false;
}

void log_notice(std::string_view line) {
  const GilRetaken gil;
  if (!call_package("log_notice", nb::make_tuple(printable(line)))) throw nb::python_error();
}

}  // namespace

Hooks python_hooks() { return {.notice = log_notice, .interrupted = check_signals}; }

nb::list parts_for_python(const std::vector<MessagePart>& parts) {
  nb::list list;
  for (const MessagePart& part : parts)
    list.append(
        nb::make_tuple(printable(part.text), printable(part.option), printable(part.value)));
  return list;
}

NodeId node_id(nb::handle value) {
  if (PyUnicode_Check(value.ptr())) {
    Py_ssize_t size = 0;
    if (const char* text = PyUnicode_AsUTF8AndSize(value.ptr(), &size))
      return std::string(text, size);
  } else if (const nb::object index = index_of(value)) {
    const std::uint64_t number = PyLong_AsUnsignedLongLong(index.ptr());
    if (PyErr_Occurred() == nullptr) return number;
  }
  PyErr_Clear();
  call_package("refuse_node", nb::make_tuple(value));
  throw nb::python_error();
}

// An __index__ may change the list, so each item is fetched with a check.
std::vector<NodeId> node_ids(const nb::list& values) {
  std::vector<NodeId> ids;
  ids.reserve(values.size());
  while (ids.size() < values.size()) ids.push_back(node_id(nb::object(values[ids.size()])));
  return ids;
}

std::function<void(std::string_view)> text_writer(nb::handle write) {
  return [write](std::string_view text) {
    const GilRetaken gil;
    if (!call_package("call_back", nb::make_tuple(write, nb::bytes(text.data(), text.size()))))
      throw nb::python_error();
  };
}

}  // namespace gspdb::python

NB_MODULE(_core, module) {
  using namespace gspdb::python;
  nb::set_leak_warnings(false);  // Handles that a daemon thread still holds at exit are harmless.
  nb::register_exception_translator(translate);
  module.attr("release") = std::string(gspdb::release());
  bind_values(module);
  bind_view(module);
  bind_paths(module);
  bind_database(module);
  bind_loading(module);
}
