// What every function of the C API does with its arguments, its failures and its notices.
#pragma once

#include <gspdb/gspdb.h>

#include <span>
#include <string_view>

#include <gspdb/database.hpp>

#include "db/c/handles.hpp"

namespace gspdb::c {

struct OpenDatabase : Object {
  static constexpr std::string_view kName = "gspdb_db";
  explicit OpenDatabase(Database opened) : database(std::move(opened)) {}

  Database database;
};

// While it lasts, add_notice() on this thread writes to the message, which may be null.
class Call {
 public:
  explicit Call(gspdb_message* message) noexcept;
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call();

  // For the exception that is being handled.
  [[nodiscard]] static gspdb_status fail() noexcept;

 private:
  gspdb_message* outer_;
};

void add_notice(std::string_view line) noexcept;

template <class Body>
gspdb_status call(gspdb_message* message, const Body& body) noexcept {
  const Call current(message);
  try {
    body();
    return GSPDB_OK;
  } catch (...) {
    return Call::fail();
  }
}

[[noreturn]] void refuse_null(std::string_view name);

template <class Item>
Item* given(Item* pointer, std::string_view name) {
  if (pointer == nullptr) refuse_null(name);
  return pointer;
}

template <class Item>
std::span<Item> given(Item* items, std::size_t count, std::string_view name) {
  return {count == 0 ? items : given(items, name), count};
}

// A place for a result, which is cleared first in case the call fails.
template <class Item>
Item& output(Item* place, std::string_view name) {
  return *given(place, name) = {};
}

inline NodeId node_id(const gspdb_id& id) {
  return id.name != nullptr ? NodeId(id.name) : NodeId(id.number);
}

}  // namespace gspdb::c
