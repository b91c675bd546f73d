#include "db/load/lookalikes.hpp"

#include <utf8proc.h>

#include <cstdlib>
#include <memory>

#include <fmt/format.h>

#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

const utf8proc_uint8_t* bytes_of(std::string_view text) {
  return reinterpret_cast<const utf8proc_uint8_t*>(text.data());
}

// Normalising is slow, so this first looks for a letter that could join the one before it.
bool may_compose(std::string_view name) {
  if (is_ascii(name)) return false;
  while (!name.empty()) {
    utf8proc_int32_t letter = 0;
    const utf8proc_ssize_t size = utf8proc_iterate(bytes_of(name), std::ssize(name), &letter);
    if (size <= 0) return false;
    const utf8proc_property_t& property = *utf8proc_get_property(letter);
    if (property.combining_class != 0 || property.boundclass == UTF8PROC_BOUNDCLASS_V) return true;
    name.remove_prefix(static_cast<std::size_t>(size));
  }
  return false;
}

std::string composed(std::string_view name) {
  utf8proc_uint8_t* bytes = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(bytes_of(name), std::ssize(name), &bytes, UTF8PROC_COMPOSE);
  const std::unique_ptr<void, void (*)(void*)> owner(bytes, std::free);
  return size < 0 ? std::string(name) : std::string(bytes, bytes + size);
}

}  // namespace

std::optional<std::string> doubt_lookalikes(const IdTable& table) {
  const IdList& ids = table.ids();
  if (!ids.named || is_ascii({ids.text.data(), ids.text.size()})) return std::nullopt;
  std::size_t count = 0;
  std::string_view first;
  for (std::size_t node = 0; node < ids.size(); ++node) {
    if (!may_compose(ids.name(node))) continue;
    const std::uint32_t twin = table.find<std::string_view>(composed(ids.name(node)));
    if (twin != kNoNode && twin != node && count++ == 0) first = ids.name(node);
  }
  if (count == 0) return std::nullopt;
  return fmt::format(
      "{} name(s), such as {}, are written in two Unicode forms that look alike, and each became "
      "two nodes; if they are one, normalise the names to NFC",
      count, excerpt(first));
}

}  // namespace gspdb::io
