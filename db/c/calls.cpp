#include "db/c/calls.hpp"

#include <charconv>
#include <cmath>
#include <cstring>
#include <new>
#include <utility>

#include "db/c/settings.hpp"

namespace gspdb::c {
namespace {

thread_local gspdb_message* current_message = nullptr;

constexpr gspdb_status status_of(ErrorCode code) { return static_cast<gspdb_status>(code) + 1; }
static_assert(status_of(ErrorCode::invalid_argument) == GSPDB_INVALID_ARGUMENT &&
              status_of(ErrorCode::unusable) == GSPDB_UNUSABLE);

gspdb_status fail_with(gspdb_status status, std::string_view text) noexcept {
  if (current_message != nullptr) current_message->text[0] = 0;
  add_notice(text);
  return status;
}

}  // namespace

Call::Call(gspdb_message* message) noexcept : outer_(std::exchange(current_message, message)) {
  if (message != nullptr) message->text[0] = 0;
}

Call::~Call() { current_message = outer_; }

gspdb_status Call::fail() noexcept try {
  try {
    throw;
  } catch (const Error& error) {
    return fail_with(status_of(error.code()), with_keywords(error.parts()));
  }
} catch (const std::bad_alloc&) {
  return fail_with(GSPDB_OUT_OF_MEMORY, "out of memory");
} catch (const std::length_error&) {
  return fail_with(GSPDB_LIMIT, "too many items");
} catch (const std::exception& error) {
  return fail_with(GSPDB_IO, error.what());
} catch (...) {
  return fail_with(GSPDB_IO, "a function of the caller has thrown an exception");
}

void add_notice(std::string_view line) noexcept {
  if (current_message == nullptr) return;
  char* text = current_message->text;
  constexpr std::size_t kLongest = sizeof current_message->text - 1;
  std::size_t used = std::strlen(text);
  if (used != 0 && used < kLongest) text[used++] = '\n';
  std::size_t taken = std::min(line.size(), kLongest - used);
  // A character is never cut in two.
  while (taken != 0 && taken < line.size() && (line[taken] & 0xC0) == 0x80) --taken;
  text[used + line.copy(text + used, taken)] = 0;
}

void refuse_null(std::string_view name) {
  throw Error(ErrorCode::invalid_argument, "`" + std::string(name) + "` is NULL");
}

}  // namespace gspdb::c

const char* gspdb_release() { return gspdb::release().data(); }

gspdb_status gspdb_free(void* handle, gspdb_message* message) {
  return gspdb::c::call(message, [&] {
    if (handle != nullptr) gspdb::c::remove_handle(handle);
  });
}

double gspdb_rounded(double distance) {
  if (!(distance > 0) || distance == std::floor(distance)) return distance;
  gspdb::c::call(nullptr, [&] {
    const std::string text = gspdb::cost_text(distance);
    std::from_chars(text.data(), text.data() + text.size(), distance);
  });
  return distance;
}
