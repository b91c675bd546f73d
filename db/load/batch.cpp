#include "db/load/batch.hpp"

#include <cmath>

#include <fmt/format.h>

namespace gspdb::io {

std::string Value::spelling() const {
  switch (type) {
    case Type::missing:
    case Type::opaque:
      return "";
    case Type::integer:
      return fmt::format_int(bits).str();
    case Type::negative:
      return fmt::format_int(static_cast<std::int64_t>(bits)).str();
    case Type::real:
    case Type::short_real: {
      const bool is_whole = real() == std::floor(real()) && std::abs(real()) < 0x1p63;
      return is_whole ? fmt::format("{:.0f}", real()) : fmt::format("{}", real());
    }
    case Type::truth:
      return bits != 0 ? "true" : "false";
    case Type::time: {
      // pandas has no type for dates, so midnight stands for a day.
      const std::string whole = time_text(time());
      return whole.ends_with("T00:00:00Z") ? whole.substr(0, whole.find('T')) : whole;
    }
    case Type::string:
    case Type::field:
    case Type::quoted_field:
      break;
  }
  return std::string(text);
}

}  // namespace gspdb::io
