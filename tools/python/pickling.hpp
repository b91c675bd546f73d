// Lets a report be pickled, as a tuple of plain values.
#pragma once

#include <tuple>

#include "tools/python/binding.hpp"

namespace gspdb::python {

// For each struct that is no Python class: its members.
inline auto members_of(Edge& edge) { return std::tie(edge.from, edge.to); }
inline auto members_of(TypeInfo& type) { return std::tie(type.name, type.edges); }
inline auto members_of(MessagePart& part) { return std::tie(part.text, part.option, part.value); }

template <class Value>
nb::object state_of(Value& value) {
  if constexpr (requires { value.time_since_epoch(); }) {
    return nb::int_(value.time_since_epoch().count());
  } else if constexpr (std::is_enum_v<Value>) {
    return nb::int_(static_cast<int>(value));
  } else if constexpr (std::is_same_v<Value, std::string>) {
    return nb::bytes(value.data(), value.size());  // A file's name need not be UTF-8.
  } else if constexpr (requires { value.has_value(); }) {
    return value ? state_of(*value) : nb::none();
  } else if constexpr (requires { value.capacity(); }) {
    nb::list items;
    for (auto& item : value) items.append(state_of(item));
    return items;
  } else if constexpr (requires { members_of(value); }) {
    return std::apply([](auto&... members) { return nb::make_tuple(state_of(members)...); },
                      members_of(value));
  } else {
    return nb::cast(value, nb::rv_policy::copy);
  }
}

template <class Value>
void restore(Value& value, nb::handle state) {
  if constexpr (requires { value.time_since_epoch(); }) {
    value = Value(typename Value::duration(nb::cast<std::int64_t>(state)));
  } else if constexpr (std::is_enum_v<Value>) {
    value = static_cast<Value>(nb::cast<int>(state));
  } else if constexpr (std::is_same_v<Value, std::string>) {
    value.assign(nb::cast<nb::bytes>(state).c_str(), nb::len(state));
  } else if constexpr (std::is_same_v<Value, std::vector<Edge>>) {  // An Edge has no empty value.
    for (const nb::handle ends : state) value.push_back({node_id(ends[0]), node_id(ends[1])});
  } else if constexpr (std::is_same_v<Value, std::vector<NodeId>>) {  // Nor has a NodeId.
    for (const nb::handle id : state) value.push_back(node_id(id));
  } else if constexpr (std::is_same_v<Value, std::optional<NodeId>>) {
    if (!state.is_none()) value = node_id(state);
  } else if constexpr (requires { value.has_value(); }) {
    if (!state.is_none()) restore(value.emplace(), state);
  } else if constexpr (requires { value.capacity(); }) {
    for (const nb::handle item : state) restore(value.emplace_back(), item);
  } else if constexpr (requires { members_of(value); }) {
    std::size_t index = 0;
    std::apply([&](auto&... members) { (restore(members, state[index++]), ...); },
               members_of(value));
  } else {
    value = nb::cast<Value>(state);
  }
}

// New members must come last, so that older pickles still fit.
template <auto... kMembers, class Report>
void make_picklable(nb::class_<Report> type) {
  type.def("__getstate__",
           [](Report& report) { return nb::make_tuple(state_of(report.*kMembers)...); });
  type.def("__setstate__", [](Report& place, const nb::tuple& state) {
    Report report;
    std::size_t index = 0;
    ((index < state.size() ? restore(report.*kMembers, state[index++]) : void()), ...);
    new (&place) Report(std::move(report));
  });
}

}  // namespace gspdb::python
