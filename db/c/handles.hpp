// The handles of the C API. Each is a number that is never given out twice, so that a stale or
// wrong one is an error, and not a crash.
#pragma once

#include <memory>
#include <string_view>

namespace gspdb::c {

// What a handle stands for. Each subclass names its C type in kName.
struct Object {
  virtual ~Object() = default;
};

// All are thread-safe, and all but the first throw invalid_argument.
void* add_handle(std::shared_ptr<Object> object);
void remove_handle(const void* handle);
// Null if it is no handle, or no longer one.
std::shared_ptr<Object> find_handle(const void* handle);
[[noreturn]] void refuse_handle(const void* handle, std::string_view wanted);

template <class Wanted>
std::shared_ptr<Wanted> object_of(const void* handle) {
  std::shared_ptr<Wanted> object = std::dynamic_pointer_cast<Wanted>(find_handle(handle));
  if (!object) refuse_handle(handle, Wanted::kName);
  return object;
}

}  // namespace gspdb::c
