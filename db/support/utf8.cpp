#include "db/support/utf8.hpp"

#include <clocale>
#include <cwctype>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/support/limits.hpp"

namespace gspdb {
namespace {

// The length of the well-formed character that starts `text`, or 0. See table 3-7 of the Unicode
// standard, which rules out overlong forms and surrogates by the second byte.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t index) { return static_cast<unsigned char>(text[index]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  const unsigned lowest = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const unsigned highest = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  if (byte(1) < lowest || byte(1) > highest) return 0;
  for (std::size_t index = 2; index < length; ++index) {
    if ((byte(index) & 0xC0U) != 0x80) return 0;
  }
  return length;
}

bool is_control(std::string_view character) {
  const auto lead = static_cast<unsigned char>(character[0]);
  return lead < 0x20 || lead == 0x7F ||
         (lead == 0xC2 && static_cast<unsigned char>(character[1]) < 0xA0) ||
         character == "\uFFFE" || character == "\uFFFF";  // XML forbids these too.
}

}  // namespace

bool is_ascii(std::string_view text) {
  unsigned bits = 0;
  for (const char byte : text) bits |= static_cast<unsigned char>(byte);
  return bits < 0x80;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

void fold_name(std::string_view text, std::u32string& letters) {
  // The program's own locale must not matter. Without this one, only ASCII has cases.
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  letters.clear();
  while (!text.empty()) {
    const std::size_t length = std::max<std::size_t>(character_length(text), 1);
    char32_t letter = static_cast<unsigned char>(text[0]);
    if (length > 1) letter &= 0x7FU >> length;
    for (const char byte : text.substr(1, length - 1))
      letter = letter << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
    // By way of upper case, so that Greek's two lower sigmas are alike.
    if (letter >= 0x80 && unicode != nullptr)
      letter = towlower_l(towupper_l(letter, unicode), unicode);
    letters += letter == '_' || letter == '-' ? U' ' : letter;
    text.remove_prefix(length);
  }
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const std::size_t length = character_length(text);
    const std::string_view character = text.substr(0, std::max<std::size_t>(length, 1));
    if (length != 0 && !is_control(character)) {
      shown += character;
    } else {
      for (const char byte : character) {
        shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(byte));
      }
    }
    text.remove_prefix(character.size());
  }
  return shown;
}

std::string excerpt(std::string_view text, std::size_t most_bytes) {
  return fmt::format("'{}{}'", printable(text.substr(0, most_bytes)),
                     text.size() > most_bytes ? "..." : "");
}

void check_name(std::string_view name) {
  if (name.size() > kMaxNameBytes) {
    throw Error(ErrorCode::limit, fmt::format("the name {} is longer than the limit of {} bytes",
                                              excerpt(name), kMaxNameBytes));
  }
  if (name.empty()) throw Error(ErrorCode::invalid_argument, "a name cannot be empty");
  if (!is_utf8(name)) {
    throw Error(ErrorCode::invalid_argument, "the name " + excerpt(name) + " is not UTF-8");
  }
}

}  // namespace gspdb
