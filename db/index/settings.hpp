// The options of `index`, as a snapshot saves them so that later snapshots are built alike.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include <gspdb/database.hpp>

namespace gspdb {

// An index declares each of its settings as one of these. `T` is an integer or an enum.
template <class T>
struct Setting {
  std::string_view name;  // Unique among all indexes. Its section is "settings.NAME".
  T initial;
};

// Numbers by name. Those that this release does not know are carried along.
struct IndexSettings {
  // With every index's settings present, and changed where the options say so.
  [[nodiscard]] IndexSettings with(const IndexOptions& options) const;

  template <class T>
  [[nodiscard]] T operator[](const Setting<T>& setting) const {
    const auto found = values.find(setting.name);
    return found == values.end() ? setting.initial : static_cast<T>(found->second);
  }
  // If nothing is given, the setting stays as it is.
  template <class T>
  void update(const Setting<T>& setting, std::type_identity_t<std::optional<T>> given) {
    const T value = given.value_or((*this)[setting]);
    values[std::string(setting.name)] = static_cast<std::uint64_t>(value);
  }

  friend bool operator==(const IndexSettings&, const IndexSettings&) = default;

  std::map<std::string, std::uint64_t, std::less<>> values;
};

}  // namespace gspdb
