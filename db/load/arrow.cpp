#include "db/load/arrow.hpp"

#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstring>

#include <fmt/format.h>

#include <gspdb/error.hpp>
#include <gspdb/types.hpp>

namespace gspdb::io {
namespace {

__extension__ using WideInteger = __int128;

bool bit_at(const void* bits, std::size_t index) {
  return (static_cast<const std::uint8_t*>(bits)[index / 8] >> (index % 8) & 1U) != 0;
}

// Buffers need not be aligned.
template <class Item>
Item item_at(const void* items, std::size_t index) {
  Item item;
  std::memcpy(&item, static_cast<const char*>(items) + index * sizeof item, sizeof item);
  return item;
}

bool is_null(const ArrowArray& array, std::size_t index) {
  return array.null_count != 0 && array.n_buffers != 0 && array.buffers[0] != nullptr &&
         !bit_at(array.buffers[0], index);
}

double from_half(std::uint16_t bits) {
  const int exponent = bits >> 10U & 31;
  const int fraction = bits & 1023;
  const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : std::nan(""))
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(fraction + 1024, exponent - 25);
  return bits >> 15U != 0 ? -size : size;
}

// A whole one stays exact, and any other is rounded as its text would be.
Value from_decimal(WideInteger digits, int scale) {
  for (; scale > 0 && digits % 10 == 0; --scale) digits /= 10;
  for (; scale < 0 && digits >= INT64_MIN && digits <= UINT64_MAX; ++scale) digits *= 10;
  if (scale == 0 && digits >= INT64_MIN && digits <= UINT64_MAX)
    return digits < 0 ? Value::of(static_cast<std::int64_t>(digits))
                      : Value::of(static_cast<std::uint64_t>(digits));
  const std::string text = fmt::format("{}e{}", digits, -scale);
  double number = HUGE_VAL;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return Value::of(number);
}

// Of a unit in a format such as "tsu:UTC".
std::int64_t nanoseconds_in(char unit) {
  return unit == 'D'   ? 86'400'000'000'000
         : unit == 's' ? 1'000'000'000
         : unit == 'm' ? 1'000'000
         : unit == 'u' ? 1000
                       : 1;
}

// One that does not fit becomes the earliest or the latest time, which is refused where it is used.
Value from_time(std::int64_t count, std::int64_t unit) {
  std::int64_t nanoseconds = 0;
  if (__builtin_mul_overflow(count, unit, &nanoseconds))
    nanoseconds = count < 0 ? INT64_MIN + 1 : INT64_MAX;
  return Value::of(Time(Time::duration(nanoseconds)));
}

// Each function calls `use(read)`, where `read(index)` gives a value that is not null. So the type
// is looked at once, and not for each row.
class ArrowDecoder {
 public:
  ArrowDecoder(const ArrowSchema& schema, const ArrowArray& array)
      : format_(schema.format), array_(array) {}

  template <class Use>
  void decode(const Use& use) {
    const bool is_known = format_.size() == 1 ? decode_plain(use) : decode_other(use);
    if (is_known) return;
    text_ = format_ == "z" || format_ == "Z"
                ? "a blob"
                : fmt::format("the Arrow format '{}'{}", printable(format_),
                              format_.starts_with("tD") ? ", a duration" : "");
    use([&](std::size_t) {
      return format_ == "n" ? Value() : Value::of(text_, Value::Type::opaque);
    });
  }

 private:
  template <class Item>
  [[nodiscard]] Item item(std::size_t index) const {
    return item_at<Item>(array_.buffers[1], index);
  }

  template <class Item, class Wide>
  [[nodiscard]] auto numbers() const {
    return [this](std::size_t index) { return Value::of(Wide{item<Item>(index)}); };
  }
  template <class Offset>
  [[nodiscard]] auto strings() const {
    return [this](std::size_t index) {
      const char* bytes = static_cast<const char*>(array_.buffers[2]);
      return Value::of(
          std::string_view(bytes + item<Offset>(index), bytes + item<Offset>(index + 1)));
    };
  }
  // It has the length, and then either up to 12 bytes or their place in another buffer.
  [[nodiscard]] Value string_view_at(std::size_t index) const {
    const auto part = [&](std::size_t number) { return item<std::uint32_t>(4 * index + number); };
    const char* bytes = part(0) <= 12
                            ? static_cast<const char*>(array_.buffers[1]) + 16 * index + 4
                            : static_cast<const char*>(array_.buffers[2 + part(2)]) + part(3);
    return Value::of(std::string_view(bytes, part(0)));
  }

  template <class Use>
  bool decode_plain(const Use& use) {
    switch (format_[0]) {
      case 'c':
        return use(numbers<std::int8_t, std::int64_t>()), true;
      case 'C':
        return use(numbers<std::uint8_t, std::uint64_t>()), true;
      case 's':
        return use(numbers<std::int16_t, std::int64_t>()), true;
      case 'S':
        return use(numbers<std::uint16_t, std::uint64_t>()), true;
      case 'i':
        return use(numbers<std::int32_t, std::int64_t>()), true;
      case 'I':
        return use(numbers<std::uint32_t, std::uint64_t>()), true;
      case 'l':
        return use(numbers<std::int64_t, std::int64_t>()), true;
      case 'L':
        return use(numbers<std::uint64_t, std::uint64_t>()), true;
      case 'f':
        return use(numbers<float, float>()), true;
      case 'g':
        return use(numbers<double, double>()), true;
      case 'e':
        return use([&](std::size_t index) {
                 return Value::of(from_half(item<std::uint16_t>(index)), Value::Type::short_real);
               }),
               true;
      case 'b':
        return use([&](std::size_t index) { return Value::of(bit_at(array_.buffers[1], index)); }),
               true;
      case 'u':
        return use(strings<std::int32_t>()), true;
      case 'U':
        return use(strings<std::int64_t>()), true;
      default:
        return false;
    }
  }

  template <class Use>
  bool decode_other(const Use& use) {
    if (format_ == "vu") return use([&](std::size_t index) { return string_view_at(index); }), true;
    if (format_.starts_with("d:")) return decode_decimal(use);
    const std::string_view kind = format_.substr(0, 2);
    if (format_.size() < 3 || (kind != "ts" && kind != "td" && kind != "tt")) return false;
    const bool is_short = format_ == "tdD" || format_ == "tts" || format_ == "ttm";
    const std::int64_t unit = nanoseconds_in(format_[2]);
    const auto time = [&](std::size_t index) {
      return from_time(is_short ? item<std::int32_t>(index) : item<std::int64_t>(index), unit);
    };
    if (kind != "tt") return use(time), true;
    use([&](std::size_t index) {
      text_ = time_text(time(index).time());
      text_.pop_back();  // Its Z.
      return Value::of(std::string_view(text_).substr(text_.find('T') + 1));
    });
    return true;
  }

  // "d:precision,scale", and then its bits unless they are 128.
  template <class Use>
  bool decode_decimal(const Use& use) {
    int scale = 0;
    const char* end =
        std::from_chars(format_.data() + format_.find(',') + 1, format_.end(), scale).ptr;
    const std::string_view bits(end, format_.end());
    if (!bits.empty() && bits != ",128" && bits != ",64" && bits != ",32") return false;
    use([&](std::size_t index) {
      return from_decimal(bits == ",32"   ? item<std::int32_t>(index)
                          : bits == ",64" ? item<std::int64_t>(index)
                                          : item<WideInteger>(index),
                          scale);
    });
    return true;
  }

  std::string_view format_;
  const ArrowArray& array_;
  std::string text_;  // Of the latest value, if the array does not hold that.
};

}  // namespace

ArrowReader::ArrowReader(ArrowArrayStream& stream) : stream_(stream) {
  if (stream.release == nullptr)
    throw Error(ErrorCode::bad_input, "the Arrow data has been read already");
  check(stream.get_schema(&stream, &schema_));
}

ArrowReader::~ArrowReader() {
  if (array_.release != nullptr) array_.release(&array_);
  if (schema_.release != nullptr) schema_.release(&schema_);
}

// A producer that runs Python code takes Ctrl-C for itself, and has only its message to say so.
void ArrowReader::check(int status) const {
  if (status == 0) return;
  const char* message = stream_.get_last_error(&stream_);
  const std::string_view cause = message != nullptr ? message : "";
  const bool is_interrupted = status == EINTR || status == ECANCELED ||
                              cause.find("KeyboardInterrupt") != std::string_view::npos;
  if (is_interrupted) throw Error(ErrorCode::interrupted, "interrupted");
  throw Error(ErrorCode::bad_input, "the Arrow stream failed: " + printable(cause));
}

std::vector<std::string> ArrowReader::names() const {
  std::vector<std::string> names;
  for (const ArrowSchema* field : std::span(schema_.children, schema_.n_children))
    names.emplace_back(field->name != nullptr ? field->name : "");
  return names;
}

std::optional<std::size_t> ArrowReader::next() {
  if (array_.release != nullptr) array_.release(&array_);
  array_ = {};
  check(stream_.get_next(&stream_, &array_));
  return array_.release != nullptr ? std::optional<std::size_t>(array_.length) : std::nullopt;
}

void ArrowReader::copy(std::size_t column, Rows rows, Column& into, std::size_t place) const {
  const ArrowSchema& schema = is_table() ? *schema_.children[column] : schema_;
  const ArrowArray& array = is_table() ? *array_.children[column] : array_;
  const std::size_t outer = array_.offset + rows.first;
  const std::size_t inner = is_table() ? array.offset + outer : outer;
  ArrowDecoder(schema, array).decode([&](const auto& read) {
    for (std::size_t row = 0; row < rows.count; ++row) {
      const bool is_missing = is_null(array_, outer + row) || is_null(array, inner + row);
      into.set(place + row, is_missing ? Value() : read(inner + row));
    }
  });
  if (schema.dictionary == nullptr) return;
  // So far they are indexes into that.
  const ArrowArray& words = *array.dictionary;
  ArrowDecoder(*schema.dictionary, words).decode([&](const auto& read) {
    for (std::size_t row = place; row < place + rows.count; ++row) {
      const Value code = into[row];
      const bool has_word = code.type == Value::Type::integer &&
                            code.bits < static_cast<std::uint64_t>(words.length) &&
                            !is_null(words, words.offset + code.bits);
      into.set(row, has_word ? read(words.offset + code.bits) : Value());
    }
  });
}

}  // namespace gspdb::io
