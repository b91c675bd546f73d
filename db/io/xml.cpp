#include "db/io/xml.hpp"

#include <expat.h>

#include <algorithm>
#include <cstring>
#include <exception>
#include <memory>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/io/encoding.hpp"
#include "db/io/fields.hpp"
#include "db/support/message.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

class XmlParser {
 public:
  XmlParser(bool is_decoded, XmlHandler& handler)
      : handler_(handler),
        expat_(XML_ParserCreate(is_decoded ? "UTF-8" : nullptr), XML_ParserFree) {
    if (!expat_) throw std::bad_alloc();
    XML_Parser expat = expat_.get();
    XML_SetUserData(expat, this);
    XML_SetElementHandler(expat, callback<&XmlParser::open>, callback<&XmlParser::close>);
    XML_SetCharacterDataHandler(expat, callback<&XmlParser::add_text>);
    XML_SetProcessingInstructionHandler(expat, callback<&XmlParser::instruct>);
    XML_SetStartDoctypeDeclHandler(expat, callback<&XmlParser::note_document_type>);
    XML_SetEntityDeclHandler(expat, [](void* data, const char* name, auto... /*definition*/) {
      callback<&XmlParser::refuse_entity>(data, name, 0);
    });
    XML_SetSkippedEntityHandler(expat, callback<&XmlParser::refuse_entity>);
    XML_SetUnknownEncodingHandler(expat, describe_code_page, nullptr);
  }

  void run(const NextPiece& next_piece) {
    for (bool is_last = false; !is_last;) {
      const std::string_view piece = next_piece();
      is_last = piece.empty();
      bytes_since_event_ += piece.size();
      const XML_Status status =
          XML_Parse(expat_.get(), piece.data(), static_cast<int>(piece.size()), is_last ? 1 : 0);
      if (failure_) std::rethrow_exception(failure_);
      if (status != XML_STATUS_OK) refuse(XML_GetErrorCode(expat_.get()), is_last);
      // Expat holds a whole tag or comment in memory.
      with_line([&] { return line(); }, [&] { check_token_size(bytes_since_event_); });
    }
  }

 private:
  // An exception must not pass through Expat, which is C.
  template <auto kMethod, class... Arguments>
  static void callback(void* data, Arguments... arguments) noexcept {
    XmlParser& self = *static_cast<XmlParser*>(data);
    if (self.failure_) return;
    self.bytes_since_event_ = 0;
    try {
      with_line([&] { return self.line(); }, [&] { (self.*kMethod)(arguments...); });
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.expat_.get(), XML_FALSE);
    }
  }

  // Expat knows only Unicode and Latin-1, and takes a table for any other code page of single
  // bytes.
  static int describe_code_page(void* /*data*/, const char* name, XML_Encoding* page) noexcept try {
    const std::optional<std::u32string> letters = letters_of_code_page(name);
    if (!letters) return XML_STATUS_ERROR;
    std::ranges::transform(*letters, std::begin(page->map), [](char32_t letter) {
      return letter == kNoLetter ? -1 : static_cast<int>(letter);
    });
    return XML_STATUS_OK;
  } catch (...) {
    return XML_STATUS_ERROR;
  }

  [[nodiscard]] std::uint64_t line() const { return XML_GetCurrentLineNumber(expat_.get()); }

  void open(const char* name, const char** attributes) {
    check_nesting(++depth_);
    if (has_external_definitions_) refuse_entity_in_tag();
    handler_.precede(text_);
    text_.clear();
    handler_.open({without_prefix(name), attributes, line()});
  }
  void close(const char* name) {
    --depth_;
    handler_.close(without_prefix(name), text_);
    text_.clear();
  }
  void add_text(const char* text, int size) {
    text_.append(text, std::min<std::size_t>(size, kMaxNameBytes + 1 - text_.size()));
  }
  void instruct(const char* target, const char* data) { handler_.instruct(target, data); }
  void note_document_type(const char* /*name*/, const char* /*system_id*/,
                          const char* /*public_id*/, int /*has_subset*/) {
    has_external_definitions_ = true;
  }

  [[noreturn]] static void refuse_entity_named(std::string_view name) {
    throw BadInput{"it has the entity " + excerpt(name) +
                   ", and entities are not expanded; write out their text"};
  }
  void refuse_entity(const char* name, int /*is_parameter*/) { refuse_entity_named(name); }

  // Where a DTD might define an entity, Expat drops it from an attribute without a word.
  void refuse_entity_in_tag() const {
    int offset = 0;
    int size = 0;
    const char* buffer = XML_GetInputContext(expat_.get(), &offset, &size);
    if (buffer == nullptr) return;
    const std::string_view tag(buffer + offset, XML_GetCurrentByteCount(expat_.get()));
    for (auto at = tag.find('&'); at != std::string_view::npos; at = tag.find('&', at + 1)) {
      const std::string_view name = tag.substr(at + 1, tag.find(';', at) - at - 1);
      if (!name.starts_with('#') && !is_one_of(name, {"amp", "lt", "gt", "quot", "apos"}))
        refuse_entity_named(name);
    }
  }

  [[noreturn]] void refuse(XML_Error error, bool is_at_end) const {
    if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
    const bool is_encoding =
        error == XML_ERROR_UNKNOWN_ENCODING || error == XML_ERROR_INCORRECT_ENCODING;
    const char* advice =
        is_encoding ? "; name it with " OPTION("--encoding")
        : is_at_end ? "; is it truncated?"
        : error == XML_ERROR_INVALID_TOKEN
            ? "; write & as &amp;, or if the text is not UTF-8, pass " OPTION("--encoding")
            : "";
    throw BadInput{.cause = fmt::format("the XML is faulty: {}{}", XML_ErrorString(error), advice),
                   .line = line()};
  }

  XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> expat_;
  std::exception_ptr failure_;
  std::string text_;
  std::size_t depth_ = 0;
  std::size_t bytes_since_event_ = 0;
  bool has_external_definitions_ = false;
};

}  // namespace

std::optional<std::string_view> XmlTag::find(const char* attribute) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (**pair == *attribute && std::strcmp(*pair, attribute) == 0) return pair[1];
  }
  return std::nullopt;
}

std::string_view XmlTag::get(const char* attribute) const {
  if (const std::optional<std::string_view> value = find(attribute)) return *value;
  throw BadInput{fmt::format("this <{}> has no {}", printable(name_), attribute)};
}

void parse_xml(const NextPiece& next_piece, bool is_decoded, XmlHandler& handler) {
  XmlParser(is_decoded, handler).run(next_piece);
}

std::string_view xml_root_of(std::string_view start) {
  std::size_t at = start.find_first_not_of(" \t\r\n");
  if (at == std::string_view::npos || start[at] != '<') return {};
  for (; at != std::string_view::npos; at = start.find('<', at)) {
    const std::string_view rest = start.substr(++at);
    if (rest.starts_with("!--")) at = start.find("-->", at);
    if (!rest.starts_with('!') && !rest.starts_with('?'))
      return without_prefix(rest.substr(0, rest.find_first_of(" \t\r\n/>")));
  }
  return {};
}

bool append_xml_escaped(std::string& xml, std::string_view text) {
  for (const char byte : text) {
    if (std::string_view("&<>\"\t\n\r").find(byte) != std::string_view::npos) {
      xml += fmt::format("&#{};", int{byte});
    } else if (static_cast<unsigned char>(byte) < ' ') {
      return false;
    } else {
      xml += byte;
    }
  }
  return text.find("\uFFFE") == std::string_view::npos &&
         text.find("\uFFFF") == std::string_view::npos;
}

}  // namespace gspdb::io
