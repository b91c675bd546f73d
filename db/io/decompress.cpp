#include "db/io/decompress.hpp"

#include <bzlib.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <climits>
#include <new>
#include <optional>

#include <fmt/format.h>

namespace gspdb::io {
namespace {

using namespace std::string_view_literals;

enum class Status { goes_on, stream_ended, corrupt, out_of_memory };

// zlib, bzip2 and liblzma all have a stream struct with these four fields.
template <class Stream, class Step>
auto step_stream(Stream& stream, std::span<char>& input, std::span<char>& output,
                 const Step& step) {
  const auto room = static_cast<unsigned>(std::min<std::size_t>(output.size(), UINT_MAX));
  stream.next_in = reinterpret_cast<decltype(stream.next_out)>(input.data());
  stream.avail_in = static_cast<unsigned>(input.size());
  stream.next_out = reinterpret_cast<decltype(stream.next_out)>(output.data());
  stream.avail_out = room;
  const auto status = step();
  input = input.last(stream.avail_in);
  output = output.subspan(room - stream.avail_out);
  return status;
}

// A codec decodes one stream. If its tool ignores what trails the last one, kNextStream is how
// another would start.
struct Gzip {
  static constexpr std::string_view kName = "gzip";
  static constexpr std::string_view kNextStream = "\x1F\x8B";
  Gzip() {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream, kGzipWrapper + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() { inflateEnd(&stream); }
  Status step(std::span<char>& input, std::span<char>& output) {
    const int status = step_stream(stream, input, output, [&] { return inflate(&stream, 0); });
    if (status == Z_OK || status == Z_BUF_ERROR) return Status::goes_on;
    if (status == Z_STREAM_END) return Status::stream_ended;
    return status == Z_MEM_ERROR ? Status::out_of_memory : Status::corrupt;
  }
  z_stream stream{};
};

struct Bzip2 {
  static constexpr std::string_view kName = "bzip2";
  static constexpr std::string_view kNextStream = "BZh";
  Bzip2() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  ~Bzip2() { BZ2_bzDecompressEnd(&stream); }
  Status step(std::span<char>& input, std::span<char>& output) {
    const int status =
        step_stream(stream, input, output, [&] { return BZ2_bzDecompress(&stream); });
    if (status == BZ_OK) return Status::goes_on;
    if (status == BZ_STREAM_END) return Status::stream_ended;
    return status == BZ_MEM_ERROR ? Status::out_of_memory : Status::corrupt;
  }
  bz_stream stream{};
};

struct Xz {
  static constexpr std::string_view kName = "xz";
  static constexpr std::string_view kNextStream{};
  Xz() {
    if (lzma_stream_decoder(&stream, UINT64_MAX, 0) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() { lzma_end(&stream); }
  Status step(std::span<char>& input, std::span<char>& output) {
    const auto status =
        step_stream(stream, input, output, [&] { return lzma_code(&stream, LZMA_RUN); });
    if (status == LZMA_OK || status == LZMA_BUF_ERROR) return Status::goes_on;
    if (status == LZMA_STREAM_END) return Status::stream_ended;
    return status == LZMA_MEM_ERROR ? Status::out_of_memory : Status::corrupt;
  }
  lzma_stream stream{};
};

struct Zstd {
  static constexpr std::string_view kName = "zstd";
  static constexpr std::string_view kNextStream{};
  Zstd() {
    constexpr int kLongestWindowLog = 31;  // As `zstd --long=31` writes.
    if (stream == nullptr) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(stream, ZSTD_d_windowLogMax, kLongestWindowLog);
  }
  ~Zstd() { ZSTD_freeDCtx(stream); }
  Status step(std::span<char>& input, std::span<char>& output) const {
    ZSTD_inBuffer in{input.data(), input.size(), 0};
    ZSTD_outBuffer out{output.data(), output.size(), 0};
    const std::size_t status = ZSTD_decompressStream(stream, &out, &in);
    input = input.subspan(in.pos);
    output = output.subspan(out.pos);
    if (ZSTD_isError(status) == 0) return status == 0 ? Status::stream_ended : Status::goes_on;
    return ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation ? Status::out_of_memory
                                                                     : Status::corrupt;
  }
  ZSTD_DCtx* stream = ZSTD_createDCtx();
};

template <class Codec>
class Decompressor final : public FilterSource {
 public:
  Decompressor(std::unique_ptr<ByteSource> source, SourceInfo& info)
      : FilterSource(std::move(source)), info_(info) {}

 private:
  void convert(std::span<char>& input, std::span<char>& output) override {
    if (!codec_) {
      while (!input.empty() && input.front() == '\0') input = input.subspan(1);  // Padding.
      const std::string_view start(input.data(), std::min(input.size(), Codec::kNextStream.size()));
      info_.has_trailing_bytes = info_.has_trailing_bytes || !Codec::kNextStream.starts_with(start);
      if (info_.has_trailing_bytes) input = input.last(0);
      if (input.empty() || start.size() < Codec::kNextStream.size()) return;
      codec_.emplace();
    }
    const Status status = codec_->step(input, output);
    if (status == Status::out_of_memory) throw std::bad_alloc();
    if (status == Status::corrupt) {
      throw BadInput{fmt::format("the {} data is corrupt", Codec::kName)};
    }
    if (status == Status::stream_ended) codec_.reset();
  }

  void finish(std::size_t unused) override {
    if (!codec_ && unused == 0) return;
    throw BadInput{
        fmt::format("the {} data is truncated; was the download complete?", Codec::kName)};
  }

  SourceInfo& info_;
  std::optional<Codec> codec_;
};

template <class Codec>
std::unique_ptr<ByteSource> decode(std::unique_ptr<ByteSource> source, SourceInfo& info) {
  info.compression = Codec::kName;
  return std::make_unique<Decompressor<Codec>>(std::move(source), info);
}

// It may start with any of sixteen kinds of skippable frame, whose first bytes are 'P' to '_'.
bool is_zstd(PeekableSource& input) {
  for (char kind = 'P'; kind <= '_'; ++kind) {
    if (input.starts_with(std::string{kind} + "*M\x18")) return true;
  }
  return input.starts_with("\x28\xB5\x2F\xFD");
}

}  // namespace

std::unique_ptr<ByteSource> decompress(std::unique_ptr<ByteSource> source, SourceInfo& info) {
  auto input = std::make_unique<PeekableSource>(std::move(source));
  if (input->starts_with("\x1F\x8B")) return decode<Gzip>(std::move(input), info);
  if (input->starts_with("BZh?1AY&SY") || input->starts_with("BZh?\x17rE8P\x90")) {
    return decode<Bzip2>(std::move(input), info);
  }
  if (input->starts_with("\xFD\x37zXZ\0"sv)) return decode<Xz>(std::move(input), info);
  if (is_zstd(*input)) return decode<Zstd>(std::move(input), info);
  return input;
}

}  // namespace gspdb::io
