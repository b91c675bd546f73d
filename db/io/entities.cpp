#include "db/io/entities.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <string_view>

namespace gspdb::io {
namespace {

std::optional<int> letter_named(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, int>, 5> kMarkup{
      {{"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}}};
  // HTML's names for Latin-1, from U+00A0 on.
  constexpr std::string_view kLatin =
      " nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg "
      "plusmn "
      "sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave "
      "Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc "
      "Iuml "
      "ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute "
      "THORN "
      "szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml igrave "
      "iacute "
      "icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc "
      "uuml "
      "yacute thorn yuml ";
  for (const auto& [markup, letter] : kMarkup) {
    if (name == markup) return letter;
  }
  const std::size_t place = kLatin.find(' ' + std::string(name) + ' ');
  if (place == std::string_view::npos || name.find(' ') != std::string_view::npos)
    return std::nullopt;
  return 0xA0 + static_cast<int>(std::ranges::count(kLatin.substr(0, place), ' '));
}

std::optional<int> letter_numbered(std::string_view digits) {
  const bool is_hexadecimal = digits.starts_with('x') || digits.starts_with('X');
  digits.remove_prefix(is_hexadecimal ? 1 : 0);
  int letter = 0;
  const auto [end, error] =
      std::from_chars(digits.begin(), digits.end(), letter, is_hexadecimal ? 16 : 10);
  const bool is_valid =
      error == std::errc() && end == digits.end() && utf8proc_codepoint_valid(letter);
  return is_valid ? std::optional(letter) : std::nullopt;
}

}  // namespace

void replace_entities(std::string& text) {
  constexpr std::size_t kLongest = 10;
  if (text.find('&') == std::string::npos) return;
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t end = rest[0] == '&' ? rest.substr(0, kLongest).find(';') : std::string::npos;
    std::optional<int> letter;
    if (end != std::string::npos)
      letter = rest[1] == '#' ? letter_numbered(rest.substr(2, end - 2))
                              : letter_named(rest.substr(1, end - 1));
    if (letter) {
      std::array<utf8proc_uint8_t, 4> bytes{};
      plain.append(bytes.data(), bytes.data() + utf8proc_encode_char(*letter, bytes.data()));
    } else {
      plain += rest[0];
    }
    rest.remove_prefix(letter ? end + 1 : 1);
  }
  text = std::move(plain);
}

}  // namespace gspdb::io
