#include "tools/sqlite/query_rows.hpp"

#include <bit>
#include <charconv>
#include <utility>

namespace gspdb::sqlite {
namespace {

struct Finalize {
  void operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }
};
using Statement = std::unique_ptr<sqlite3_stmt, Finalize>;

[[noreturn]] void fail_query(sqlite3* sql, int code) {
  throw Failure(std::string("the query failed: ") + sqlite3_errmsg(sql),
                code == SQLITE_INTERRUPT ? GSPDB_INTERRUPTED : GSPDB_BAD_INPUT);
}

// Null if the text has no further statement.
Statement prepare_next(sqlite3* sql, const char*& text) {
  sqlite3_stmt* statement = nullptr;
  if (const int code = sqlite3_prepare_v2(sql, text, -1, &statement, &text); code != SQLITE_OK)
    fail_query(sql, code);
  return Statement(statement);
}

Statement prepare_select(sqlite3* sql, const char* text) {
  Statement select = prepare_next(sql, text);
  if (!select || sqlite3_stmt_readonly(select.get()) == 0 ||
      sqlite3_column_count(select.get()) == 0 || prepare_next(sql, text)) {
    throw Failure("the query must be one SELECT");
  }
  if (sqlite3_bind_parameter_count(select.get()) != 0)
    throw Failure("the query cannot have parameters, since nothing would give them values");
  return select;
}

// QueryRows owns all the memory.
template <class Structure>
void mark_released(Structure* structure) {
  structure->release = nullptr;
}

template <class Number>
void append_number(std::string& text, Number number) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

}  // namespace

void ArrowColumn::add(sqlite3_stmt* row, int index) {
  const int type = sqlite3_column_type(row, index);
  if (types_.size() % 8 == 0) is_present_.push_back(0);
  if (type != SQLITE_NULL) is_present_.back() |= static_cast<std::uint8_t>(1U << types_.size() % 8);
  types_.push_back(static_cast<std::uint8_t>(type));
  types_seen_ |= 1U << type;
  if (type == SQLITE_TEXT) {
    const auto* text = reinterpret_cast<const char*>(sqlite3_column_text(row, index));
    if (text == nullptr) throw std::bad_alloc();
    text_.append(text, sqlite3_column_bytes(row, index));
  }
  values_.push_back(type == SQLITE_INTEGER ? sqlite3_column_int64(row, index)
                    : type == SQLITE_FLOAT
                        ? std::bit_cast<std::int64_t>(sqlite3_column_double(row, index))
                        : static_cast<std::int64_t>(text_.size()));
}

bool ArrowColumn::fits_real_numbers() const {
  constexpr std::int64_t kLargestExact = std::int64_t{1} << 53;
  for (std::size_t row = 0; row < types_.size(); ++row) {
    if (types_[row] == SQLITE_INTEGER &&
        (values_[row] > kLargestExact || values_[row] < -kLargestExact))
      return false;
  }
  return true;
}

// Afterwards every row has its text, and values_ are Arrow's offsets.
void ArrowColumn::spell_numbers() {
  std::string spelt;
  std::int64_t start = 0;
  for (std::size_t row = 0; row < types_.size(); ++row) {
    const std::int64_t value = values_[row];
    if (types_[row] == SQLITE_INTEGER) append_number(spelt, value);
    if (types_[row] == SQLITE_FLOAT) append_number(spelt, std::bit_cast<double>(value));
    if (types_[row] == SQLITE_TEXT) {
      spelt.append(text_, start, value - start);
      start = value;
    }
    values_[row] = static_cast<std::int64_t>(spelt.size());
  }
  values_.insert(values_.begin(), 0);
  text_ = std::move(spelt);
}

void ArrowColumn::finish(ArrowSchema& schema, ArrowArray& array) {
  const bool has_text =
      has(SQLITE_TEXT) || has(SQLITE_BLOB) || (has(SQLITE_FLOAT) && !fits_real_numbers());
  if (has_text) spell_numbers();
  for (std::size_t row = 0; !has_text && has(SQLITE_FLOAT) && row < types_.size(); ++row) {
    if (types_[row] == SQLITE_INTEGER)
      values_[row] = std::bit_cast<std::int64_t>(static_cast<double>(values_[row]));
  }
  // A column with a blob is binary, which is an error only if the load uses it.
  const char* format = has(SQLITE_BLOB) ? "Z" : has_text ? "U" : has(SQLITE_FLOAT) ? "g" : "l";
  constexpr std::int64_t kMayHaveNulls = 2;
  schema = {
      .format = format, .name = name_.c_str(), .flags = kMayHaveNulls, .release = mark_released};
  buffers_ = {is_present_.data(), values_.data(), text_.data()};
  array = {.length = static_cast<std::int64_t>(types_.size()),
           .null_count = has(SQLITE_NULL) ? -1 : 0,
           .n_buffers = has_text ? 3 : 2,
           .buffers = buffers_.data(),
           .release = mark_released};
}

QueryRows::QueryRows(sqlite3* sql, const char* query) {
  const Statement select = prepare_select(sql, query);
  const int width = sqlite3_column_count(select.get());
  for (int index = 0; index < width; ++index) {
    const char* name = sqlite3_column_name(select.get(), index);
    if (name == nullptr) throw std::bad_alloc();
    columns_.emplace_back(name);
  }
  std::int64_t rows = 0;
  for (int code = 0; (code = sqlite3_step(select.get())) != SQLITE_DONE; ++rows) {
    if (code != SQLITE_ROW) fail_query(sql, code);
    for (int index = 0; index < width; ++index) columns_[index].add(select.get(), index);
  }
  make_stream(rows);
}

void QueryRows::make_stream(std::int64_t rows) {
  fields_.resize(columns_.size());
  arrays_.resize(columns_.size());
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    columns_[index].finish(fields_[index], arrays_[index]);
    field_list_.push_back(&fields_[index]);
    array_list_.push_back(&arrays_[index]);
  }
  const auto width = static_cast<std::int64_t>(columns_.size());
  schema_ = {.format = "+s",
             .n_children = width,
             .children = field_list_.data(),
             .release = mark_released};
  batch_ = {.length = rows,
            .n_buffers = 1,
            .n_children = width,
            .buffers = &no_nulls_,
            .children = array_list_.data(),
            .release = mark_released};
  stream_.private_data = this;
  stream_.get_schema = [](ArrowArrayStream* stream, ArrowSchema* schema) {
    *schema = static_cast<QueryRows*>(stream->private_data)->schema_;
    return 0;
  };
  stream_.get_next = [](ArrowArrayStream* stream, ArrowArray* batch) {
    *batch = std::exchange(static_cast<QueryRows*>(stream->private_data)->unread_, {});
    return 0;
  };
  stream_.get_last_error = [](ArrowArrayStream*) { return ""; };
  stream_.release = mark_released;
}

}  // namespace gspdb::sqlite
