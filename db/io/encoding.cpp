#include "db/io/encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include <fmt/format.h>

#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const char* encoding) : handle_(iconv_open("UTF-8", encoding)) {
    if (reinterpret_cast<std::intptr_t>(handle_) != -1) return;
    throw BadInput{fmt::format("this system cannot convert {} text", encoding)};
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  // Returns false at an invalid sequence.
  bool convert(std::span<char>& input, std::span<char>& output) {
    if (input.empty()) return true;
    char* from = input.data();
    char* to = output.data();
    std::size_t left = input.size();
    std::size_t room = output.size();
    const bool valid = iconv(handle_, &from, &left, &to, &room) != SIZE_MAX || errno != EILSEQ;
    input = input.last(left);
    output = output.last(room);
    return valid;
  }

 private:
  iconv_t handle_;
};

class WideTextSource final : public FilterSource {
 public:
  WideTextSource(std::unique_ptr<ByteSource> source, const char* encoding)
      : FilterSource(std::move(source)), encoding_(encoding), converter_(encoding) {}

 private:
  void convert(std::span<char>& input, std::span<char>& output) override {
    if (!converter_.convert(input, output)) throw BadInput{"the text is not valid " + encoding_};
  }
  void finish(std::size_t unused) override {
    if (unused != 0) throw BadInput{"the " + encoding_ + " text ends inside a character"};
  }

  std::string encoding_;
  Converter converter_;
};

struct Signature {
  std::string_view pattern;
  const char* encoding;
  bool is_mark;
};

// Without a mark, UTF-16 shows by the NUL in each of its first two characters.
constexpr std::array kSignatures{
    Signature{"\xFF\xFE\0\0"sv, "UTF-32LE", true}, Signature{"\0\0\xFE\xFF"sv, "UTF-32BE", true},
    Signature{"\xFF\xFE"sv, "UTF-16LE", true},     Signature{"\xFE\xFF"sv, "UTF-16BE", true},
    Signature{"?\0?\0"sv, "UTF-16LE", false},      Signature{"\0?\0?"sv, "UTF-16BE", false}};

}  // namespace

std::unique_ptr<ByteSource> decode_unicode(std::unique_ptr<ByteSource> source,
                                           std::string& encoding) {
  auto input = std::make_unique<PeekableSource>(std::move(source));
  for (const Signature& signature : kSignatures) {
    if (!input->starts_with(signature.pattern)) continue;
    if (signature.is_mark) input->skip(signature.pattern.size());
    encoding = signature.encoding;
    return std::make_unique<WideTextSource>(std::move(input), signature.encoding);
  }
  if (input->starts_with("\xEF\xBB\xBF")) input->skip(3);
  return input;
}

std::string from_windows_1252(std::string_view text) {
  std::string original(text);
  std::string converted(3 * text.size(), '\0');
  std::span<char> input(original);
  std::span<char> output(converted);
  if (!Converter("CP1252").convert(input, output)) {
    throw BadInput{excerpt(text) + " is neither UTF-8 nor Windows-1252; save the file as UTF-8"};
  }
  converted.resize(converted.size() - output.size());
  return converted;
}

}  // namespace gspdb::io
