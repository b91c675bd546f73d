// Programs unpack small structs, as in `auto [kind, from, to] = operation`. So that they go on
// compiling when such a struct gains a field, it names the fields that it unpacks to.
#pragma once

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>

namespace gspdb {

namespace detail {

template <class Struct>
inline constexpr auto kUnpacked = nullptr;  // Or a tuple of pointers to members.

template <class Struct>
concept Unpacks = !std::is_null_pointer_v<decltype(kUnpacked<Struct>)>;

}  // namespace detail

/// For structured bindings.
template <std::size_t kIndex, class Struct>
requires detail::Unpacks<std::remove_cvref_t<Struct>>
constexpr auto&& get(Struct&& value) noexcept {
  return std::forward<Struct>(value).*
         std::get<kIndex>(detail::kUnpacked<std::remove_cvref_t<Struct>>);
}

}  // namespace gspdb

// NOLINTBEGIN(*-dcl58-cpp, *-macro-parentheses): these two templates are there to be specialised.
#define GSPDB_UNPACKS_TO(Struct, ...)                                                              \
  template <>                                                                                      \
  inline constexpr auto gspdb::detail::kUnpacked<Struct> = std::tuple(__VA_ARGS__);                \
  template <>                                                                                      \
  struct std::tuple_size<Struct> : std::tuple_size<decltype(gspdb::detail::kUnpacked<Struct>)> {}; \
  template <std::size_t kIndex>                                                                    \
  struct std::tuple_element<kIndex, Struct>                                                        \
      : std::remove_reference<decltype(gspdb::get<kIndex>(std::declval<Struct>()))> {}
// NOLINTEND(*-dcl58-cpp, *-macro-parentheses)
