#pragma once

namespace gspdb {

// Rethrows the exception being handled, as an Error if it is one that the library itself causes.
[[noreturn]] void rethrow_as_error();

// Every public function runs its body through this.
template <class Body>
decltype(auto) guarded(const Body& body) {
  try {
    return body();
  } catch (...) {
    rethrow_as_error();
  }
}

}  // namespace gspdb
