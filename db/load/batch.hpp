// Some rows of a table, as columns of typed values. Every source of edges produces these.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cassert>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/time.hpp>

#include "db/io/fields.hpp"
#include "db/io/operation_block.hpp"
#include "db/support/limits.hpp"

namespace gspdb::io {

// The way in which a row's edge runs.
enum class Way : std::uint8_t { forward, backward, both, neither };

struct Value {
  enum class Type : std::uint8_t {
    missing,
    integer,  // 0 or more.
    negative,
    real,
    short_real,  // It had only 32 bits.
    truth,
    time,
    // The rest have a text.
    string,        // Its source says that it is text, so as an id it is a name.
    field,         // From a file, so its role decides how it is read.
    quoted_field,  // The same, but it is no mark of a missing value.
    opaque,        // Of any other type. The text describes it.
  };

  static Value of(std::uint64_t number) { return {Type::integer, number}; }
  static Value of(std::int64_t number) {
    return {number < 0 ? Type::negative : Type::integer, static_cast<std::uint64_t>(number)};
  }
  static Value of(double number, Type type = Type::real) {
    return number == number ? Value{type, std::bit_cast<std::uint64_t>(number)} : Value();
  }
  static Value of(float number) { return of(number, Type::short_real); }
  static Value of(bool truth) { return {Type::truth, truth ? 1U : 0U}; }
  static Value of(Time time) {
    if (time == Time::min()) return {};
    return {Type::time, static_cast<std::uint64_t>(time.time_since_epoch().count())};
  }
  static Value of(const Field& field) {
    return of(field.text, field.quoted ? Type::quoted_field : Type::field);
  }
  static Value of(std::string_view text, Type type = Type::string) { return {type, 0, text}; }

  [[nodiscard]] bool is_real() const { return type == Type::real || type == Type::short_real; }
  [[nodiscard]] bool is_text() const { return type >= Type::string && type != Type::opaque; }
  [[nodiscard]] bool is_empty() const {
    return type == Type::missing || (is_text() && text.empty());
  }
  [[nodiscard]] double real() const { return std::bit_cast<double>(bits); }
  [[nodiscard]] Time time() const { return Time(Time::duration(static_cast<std::int64_t>(bits))); }
  friend bool operator==(const Value&, const Value&) = default;
  // As a file would have it. Empty if it is missing or opaque.
  [[nodiscard]] std::string spelling() const;

  Type type = Type::missing;
  std::uint64_t bits = 0;
  std::string_view text;
};

// Few enough that a batch is still in cache when it is read, and enough for a sample.
inline constexpr std::size_t kBatchRows = 1024;

// Each value has a type of its own, since the lists of Python and JSON may mix them.
class Column {
 public:
  // It copies the text, but no more of it than shows that it is too long for a name.
  void set(std::size_t row, const Value& value) {
    types_[row] = value.type;
    bits_[row] = has_text(row) ? texts_.add(value.text.substr(0, kMaxNameBytes + 1)) : value.bits;
  }
  Value operator[](std::size_t row) const {
    if (has_text(row)) return Value::of(texts_[bits_[row]], types_[row]);
    return {types_[row], bits_[row]};
  }
  // The first so many values if all are integers, and otherwise none.
  [[nodiscard]] std::span<const std::uint64_t> integers(std::size_t rows) const {
    std::uint8_t others = 0;
    for (const Value::Type type : std::span(types_).first(rows))
      others |= static_cast<std::uint8_t>(type != Value::Type::integer);
    return std::span(bits_).first(others == 0 ? rows : 0);
  }
  void clear() {
    types_.fill(Value::Type::missing);
    texts_.clear();
  }

 private:
  [[nodiscard]] bool has_text(std::size_t row) const { return types_[row] >= Value::Type::string; }

  std::array<Value::Type, kBatchRows> types_{};
  std::array<std::uint64_t, kBatchRows> bits_{};
  NamePool texts_;
};

// A row is made by setting its values, at the index rows(), and then ending it. A value that is not
// set is missing, and a column that is never set takes no room.
class Batch {
 public:
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] bool is_full() const { return rows_ == kBatchRows; }

  // It stays in place for as long as the batch does.
  Column& column(std::size_t index) {
    if (index >= columns_.size()) columns_.resize(index + 1);
    if (!columns_[index]) columns_[index] = std::make_unique<Column>();
    return *columns_[index];
  }
  [[nodiscard]] Value at(std::size_t index, std::size_t row) const {
    return index < columns_.size() && columns_[index] ? (*columns_[index])[row] : Value();
  }
  void set(std::size_t index, const Value& value) { column(index).set(rows_, value); }

  // `place` is the row's line, or its index in memory. A format may give its edge a `way`.
  void end_row(std::uint64_t place, Way way = Way::forward) {
    assert(!is_full());
    places_[rows_] = place;
    ways_[rows_++] = way;
  }
  [[nodiscard]] std::uint64_t place(std::size_t row) const { return places_[row]; }
  [[nodiscard]] Way way(std::size_t row) const { return ways_[row]; }
  void set_way(std::size_t row, Way way) { ways_[row] = way; }
  [[nodiscard]] bool runs_forward() const {
    return static_cast<std::size_t>(
               std::ranges::count(std::span(ways_).first(rows_), Way::forward)) == rows_;
  }

  void clear() {
    for (const std::unique_ptr<Column>& column : columns_) {
      if (column) column->clear();
    }
    rows_ = 0;
  }

 private:
  std::vector<std::unique_ptr<Column>> columns_;
  std::array<std::uint64_t, kBatchRows> places_{};
  std::array<Way, kBatchRows> ways_{};
  std::size_t rows_ = 0;
};

}  // namespace gspdb::io
