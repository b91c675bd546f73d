#include "db/io/encoding.hpp"

#include <iconv.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include <fmt/format.h>

#include "db/support/message.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  explicit Converter(const std::string& encoding) {
    // People and Python write latin-1 and euc_kr, where iconv has LATIN1 and EUC-KR.
    std::string joined = encoding;
    std::erase_if(joined, [](char byte) { return byte == '-' || byte == '_' || byte == ' '; });
    std::string dashed = encoding;
    std::ranges::replace(dashed, '_', '-');
    for (const std::string& name : {encoding, joined, dashed}) {
      // A suffix such as //IGNORE would drop characters without a word.
      if (name.empty() || name.find('/') != std::string::npos) continue;
      handle_ = iconv_open("UTF-8", name.c_str());
      if (reinterpret_cast<std::intptr_t>(handle_) != -1) return;
    }
    throw BadInput{fmt::format("this system has no encoding {}; `iconv -l` lists its names",
                               excerpt(encoding))};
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

  // Some code pages hold a letter back, in case an accent follows.
  void flush(std::span<char>& output) {
    char* to = output.data();
    std::size_t room = output.size();
    iconv(handle_, nullptr, nullptr, &to, &room);
    output = output.last(room);
  }

 private:
  iconv_t handle_ = nullptr;
};

class ConvertedSource final : public FilterSource {
 public:
  ConvertedSource(std::unique_ptr<ByteSource> source, const std::string& encoding)
      : FilterSource(std::move(source)), encoding_(encoding), converter_(encoding) {}

 private:
  void convert(std::span<char>& input, std::span<char>& output) override {
    const std::size_t room = output.size();
    // What comes before a fault is delivered first, so that the fault's line is known.
    if (!converter_.convert(input, output) && output.size() == room) {
      throw BadInput{.cause = "the text is not valid " + encoding_, .is_at_end_of_text = true};
    }
    if (input.empty() && has_input_ended()) converter_.flush(output);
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

std::unique_ptr<ByteSource> decode_text(std::unique_ptr<ByteSource> source, std::string& encoding) {
  auto input = std::make_unique<PeekableSource>(std::move(source));
  for (const Signature& signature : kSignatures) {
    if ((!signature.is_mark && !encoding.empty()) || !input->starts_with(signature.pattern))
      continue;
    if (signature.is_mark) input->skip(signature.pattern.size());
    encoding = signature.encoding;
    return std::make_unique<ConvertedSource>(std::move(input), signature.encoding);
  }
  if (input->starts_with("\xEF\xBB\xBF")) {
    input->skip(3);
    encoding.clear();
  }
  if (encoding.empty()) return input;
  return std::make_unique<ConvertedSource>(std::move(input), encoding);
}

std::string from_windows_1252(std::string_view text) {
  std::string original(text);
  std::string converted(3 * text.size(), '\0');
  std::span<char> input(original);
  std::span<char> output(converted);
  if (!Converter("CP1252").convert(input, output)) {
    throw BadInput{excerpt(text) +
                   " is neither UTF-8 nor Windows-1252; save the file as UTF-8, or name its code "
                   "page with " OPTION("--encoding")};
  }
  converted.resize(converted.size() - output.size());
  return converted;
}

std::optional<std::u32string> letters_of_code_page(const std::string& encoding) {
  Converter converter(encoding);
  std::u32string letters(256, kNoLetter);
  for (std::size_t code = 0; code < letters.size(); ++code) {
    auto byte = static_cast<char>(code);
    std::array<char, 8> converted{};
    std::span<char> input(&byte, 1);
    std::span<char> output(converted);
    if (!converter.convert(input, output)) continue;
    if (!input.empty()) return std::nullopt;
    converter.flush(output);
    utf8proc_int32_t letter = 0;
    utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(converted.data()), -1, &letter);
    letters[code] = static_cast<char32_t>(letter);
  }
  return letters;
}

}  // namespace gspdb::io
