// What the parts of the Python module share.
//
// Every call into the library releases the GIL. A hook takes it again while the library may hold a
// lock, so a thread that waited for that lock with the GIL held would deadlock.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/chrono.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <optional>

#include <gspdb/gspdb.hpp>

namespace nanobind::detail {

// An int, anything with __index__ such as a NumPy integer, or a str.
template <>
struct type_caster<gspdb::NodeId> {
  using Value = gspdb::NodeId;
  static constexpr auto Name = const_name("int | str");  // NOLINT(*-identifier-naming)
  template <class T>
  using Cast = movable_cast_t<T>;
  template <class T>
  static constexpr bool can_cast() {
    return true;
  }

  bool from_python(handle source, std::uint32_t flags, cleanup_list* cleanup) noexcept {
    if (PyUnicode_Check(source.ptr())) {
      make_caster<std::string> name;
      if (!name.from_python(source, flags, cleanup)) return false;
      value = std::move(name.value);
      return true;
    }
    const object index = steal(PyNumber_Index(source.ptr()));
    if (index) value = PyLong_AsUnsignedLongLong(index.ptr());
    const bool failed = PyErr_Occurred() != nullptr;
    PyErr_Clear();
    return !failed;
  }
  static handle from_cpp(const Value& id, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {
    if (id.kind() == gspdb::IdKind::integer) return PyLong_FromUnsignedLongLong(id.integer());
    return PyUnicode_FromStringAndSize(id.name().data(), static_cast<Py_ssize_t>(id.name().size()));
  }
  explicit operator Value&() { return value; }
  explicit operator Value&&() { return std::move(value); }

  Value value = 0;
};

template <>
struct type_caster<gspdb::Version> {
  NB_TYPE_CASTER(gspdb::Version, const_name("int"))

  bool from_python(handle source, std::uint32_t flags, cleanup_list* cleanup) noexcept {
    make_caster<std::uint64_t> number;
    if (!number.from_python(source, flags, cleanup)) return false;
    value = gspdb::Version(number.value);
    return true;
  }
  static handle from_cpp(Value version, rv_policy /*policy*/, cleanup_list* /*cleanup*/) noexcept {
    return PyLong_FromUnsignedLongLong(version.number());
  }
};

}  // namespace nanobind::detail

namespace gspdb::python {

namespace nb = nanobind;
using namespace nb::literals;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using IdArray = nb::ndarray<const std::uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Sends notices to the logger "gspdb", and lets Ctrl-C raise KeyboardInterrupt.
Hooks python_hooks();

IdKind id_kind_named(const std::string& name);
inline std::string name_of(IdKind kind) { return kind == IdKind::name ? "name" : "integer"; }

void bind_values(nb::module_& module);
void bind_view(nb::module_& module);
void bind_database(nb::module_& module);

}  // namespace gspdb::python
