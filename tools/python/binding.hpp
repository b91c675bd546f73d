// What the parts of the Python module share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/chrono.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <memory>
#include <optional>

#include <gspdb/gspdb.hpp>

#include "db/support/option_values.hpp"
#include "tools/python/interpreter.hpp"

namespace nanobind::detail {

// For results only. Arguments go through node_id(), which can say what is wrong with them.
template <>
struct type_caster<gspdb::NodeId> {
  using Value = gspdb::NodeId;
  static constexpr auto Name = const_name("int | str");  // NOLINT(*-identifier-naming)
  template <class T>
  using Cast = movable_cast_t<T>;

  static handle from_cpp(const Value& id, rv_policy /*policy*/,
                         cleanup_list* /*cleanup*/) noexcept {
    if (id.kind() == gspdb::IdKind::integer) return PyLong_FromUnsignedLongLong(id.integer());
    return PyUnicode_FromStringAndSize(id.name().data(), static_cast<Py_ssize_t>(id.name().size()));
  }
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

// As a plain tuple, for gspdb.EdgeInfo.
template <>
struct type_caster<gspdb::EdgeInfo> {
  using Value = gspdb::EdgeInfo;
  using Tuple = std::tuple<gspdb::NodeId, gspdb::NodeId, std::optional<std::string>,
                           std::optional<gspdb::NodeId>, std::optional<gspdb::Cost>>;
  static constexpr auto Name = make_caster<Tuple>::Name;  // NOLINT(*-identifier-naming)
  template <class T>
  using Cast = movable_cast_t<T>;

  static handle from_cpp(Value edge, rv_policy policy, cleanup_list* cleanup) noexcept {
    auto type = edge.type.empty() ? std::nullopt : std::optional(std::move(edge.type));
    return make_caster<Tuple>::from_cpp(Tuple(std::move(edge.from), std::move(edge.to),
                                              std::move(type), std::move(edge.key), edge.weight),
                                        policy, cleanup);
  }
};

}  // namespace nanobind::detail

namespace gspdb::python {

namespace nb = nanobind;
using namespace nb::literals;

using WithoutGil = nb::call_guard<GilReleased>;
using IdArray = nb::ndarray<const std::uint64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Sends notices to the logger "gspdb", and lets Ctrl-C raise KeyboardInterrupt.
Hooks python_hooks();

// From an int, anything with __index__ such as a NumPy integer, or a str. Raises TypeError.
NodeId node_id(nb::handle value);
std::vector<NodeId> node_ids(const nb::list& values);

// Makes a method of two nodes, which runs without the GIL, out of `call(self, source, target)`.
template <class Self, class Call>
auto on_two_nodes(Call call) {
  return [call](Self& self, nb::handle source, nb::handle target) {
    const NodeId from = node_id(source);
    const NodeId to = node_id(target);
    const GilReleased released;
    return call(self, from, to);
  };
}

template <class Call>
auto without_gil(const Call& call) {
  const GilReleased released;
  return call();
}

// A NumPy array that takes the numbers over.
template <class Number>
nb::object to_array(std::vector<Number> values) {
  auto numbers = std::make_unique<std::vector<Number>>(std::move(values));
  const nb::capsule owner(numbers.get(), [](void* vector) noexcept {
    delete static_cast<std::vector<Number>*>(vector);
  });
  std::vector<Number>& owned = *numbers.release();
  return nb::cast(nb::ndarray<nb::numpy, Number, nb::ndim<1>>(owned.data(), {owned.size()}, owner));
}

// It has the time zone UTC, where nanobind would give a local time without one.
using Datetime = nb::typed<nb::object, Time>;
Datetime utc_datetime(Time time);
inline std::optional<Time> optional_time(const std::optional<std::string>& text) {
  return text ? std::optional(parse_time(*text)) : std::nullopt;
}

inline Strategy strategy_named(const std::string& name) {
  return value_named<Strategy>(name, "strategy", {"auto", "scc", "cc", "none"});
}

// Hands each piece of text to a Python function, from a call that runs without the GIL.
std::function<void(std::string_view)> text_writer(nb::handle write);

// By name, the commonest first.
nb::typed<nb::dict, std::string, std::uint64_t> counts_of(const std::vector<TypeInfo>& types);

// For in_python_terms(), in gspdb/_errors.py.
nb::list parts_for_python(const std::vector<MessagePart>& parts);

inline std::string name_of(IdKind kind) { return kind == IdKind::name ? "name" : "integer"; }

void bind_values(nb::module_& module);
void bind_view(nb::module_& module);
void bind_paths(nb::module_& module);
void bind_database(nb::module_& module);
void bind_loading(nb::module_& module);

}  // namespace gspdb::python
