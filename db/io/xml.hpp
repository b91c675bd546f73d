// XML as a stream of tags, by way of Expat. No entity may be declared, so none is expanded or
// fetched.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "db/io/byte_scanner.hpp"

namespace gspdb::io {

// Valid during one call of the handler.
class XmlTag {
 public:
  XmlTag(std::string_view name, const char** attributes, std::uint64_t line)
      : name_(name), attributes_(attributes), line_(line) {}

  // Without the prefix of its namespace.
  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] std::uint64_t line() const { return line_; }
  [[nodiscard]] std::optional<std::string_view> find(const char* attribute) const;
  // Throws BadInput if it has no such attribute.
  [[nodiscard]] std::string_view get(const char* attribute) const;

 private:
  std::string_view name_;
  const char** attributes_;
  std::uint64_t line_;
};

// Each function may throw BadInput.
class XmlHandler {
 public:
  XmlHandler() = default;
  XmlHandler(const XmlHandler&) = delete;
  XmlHandler& operator=(const XmlHandler&) = delete;
  virtual ~XmlHandler() = default;

  virtual void open(const XmlTag& tag) = 0;
  // `text` is what has come since the last tag, cut short after one byte more than a name may have.
  virtual void close(std::string_view name, std::string_view text) = 0;
  // Comes before open(), with the text between the last tag and that.
  virtual void precede(std::string_view /*text*/) {}
  // For <?target data?>.
  virtual void instruct(std::string_view /*target*/, std::string_view /*data*/) {}
};

// Throws BadInput, with its line. If the text `is_decoded`, it is UTF-8 whatever it declares.
void parse_xml(const NextPiece& next_piece, bool is_decoded, XmlHandler& handler);

// The name of the first element, given the start of a text. Empty if that is no XML.
std::string_view xml_root_of(std::string_view start);

// Appends the text as the value of an attribute. Returns false if XML has no way to write it.
bool append_xml_escaped(std::string& xml, std::string_view text);

}  // namespace gspdb::io
