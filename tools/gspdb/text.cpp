#include "tools/gspdb/text.hpp"

#include <algorithm>

#include <array>

#include <fmt/format.h>

#include "db/support/quoting.hpp"

namespace gspdb::tool {

std::string grouped(std::uint64_t number) {
  return number < 1000 ? std::to_string(number)
                       : fmt::format("{},{:03}", grouped(number / 1000), number % 1000);
}

std::string counted(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string bytes_text(std::uint64_t bytes) {
  if (bytes < 1000) return fmt::format("{} B", bytes);
  constexpr std::array kUnits{"kB", "MB", "GB", "TB"};
  double size = static_cast<double>(bytes) / 1000;
  std::size_t unit = 0;
  for (; size >= 1000 && unit + 1 < kUnits.size(); ++unit) size /= 1000;
  return fmt::format("{:.1f} {}", size, kUnits[unit]);
}

std::string shortened(std::string text, std::size_t most_bytes) {
  if (text.size() <= most_bytes) return text;
  while (most_bytes != 0 && (static_cast<unsigned char>(text[most_bytes]) & 0xC0U) == 0x80)
    --most_bytes;
  return text.substr(0, most_bytes) + "...";
}

std::string as_in_workload(std::string_view name) {
  const auto is_special = [](char byte) {
    return static_cast<unsigned char>(byte) <= ' ' ||
           std::string_view("\",;|#%{").find(byte) != std::string_view::npos;
  };
  if (std::ranges::none_of(name, is_special)) return std::string(name);
  std::string text;
  append_quoted(text, name);
  return text;
}

std::string shown(const NodeId& id) { return printable(id.to_string()); }

}  // namespace gspdb::tool
