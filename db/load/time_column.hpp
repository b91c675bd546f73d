// The times of all the rows of one load. Whether 01/05/2020 is in May, or a number counts seconds,
// may show only in the last row. So they are kept as they were written, and settled at the end.
#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include <gspdb/load.hpp>

#include "db/io/fields.hpp"
#include "db/io/time_text.hpp"
#include "db/load/batch.hpp"
#include "db/load/origin.hpp"
#include "db/support/memory.hpp"

namespace gspdb::io {

class TimeColumn {
 public:
  explicit TimeColumn(std::optional<TimeFormat> format);

  // Must come before that source's first time.
  void begin_source(const Origin& origin) { sources_.emplace_back(entries_.size(), origin); }
  // Both return the time's index. The first throws BadInput.
  std::int64_t add(const Value& time, std::uint64_t line) {
    if (time.type == Value::Type::time)
      return keep({static_cast<std::int64_t>(time.bits), 0, Kind::known, line});
    return time.is_text() ? add_text(trim(time.text), line) : add_text(time.spelling(), line);
  }
  std::int64_t add(Decimal number, std::uint64_t line) {
    return keep({number.whole, number.billionths, Kind::number, line});
  }

  // These throw bad_input, with the file and line of a time that is ambiguous or out of range. The
  // first must follow the last add(), and returns any doubt.
  std::optional<std::string> settle();
  [[nodiscard]] Time time(std::int64_t index) const;
  // For a time that must not precede `start`. It is Time::max() if it is too late to ever come.
  [[nodiscard]] Time end(std::int64_t index, Time start) const;

  // Instead of those, where only their order matters, and so numbers may have any unit.
  [[nodiscard]] bool has_one_order() const { return open_dates_.empty() || orders_.count() == 1; }
  [[nodiscard]] std::pair<std::int64_t, std::int32_t> order(std::int64_t index) const;

 private:
  enum class Kind : std::uint8_t { known, open_date, number };
  struct Entry {
    std::int64_t value;  // The time, an index into open_dates_, or the number's whole part.
    std::int32_t billionths;
    Kind kind;
    std::uint64_t line;
  };
  struct Numbers;

  std::int64_t add_text(std::string_view text, std::uint64_t line);
  std::int64_t keep(const Entry& entry) {
    entries_.push_back(entry);
    return std::ssize(entries_) - 1;
  }
  [[noreturn]] void fail(const Entry& entry, const std::string& cause) const;
  [[nodiscard]] Time settle_date(const Entry& entry) const;
  [[nodiscard]] Time settle_number(const Entry& entry, TimeFormat format) const;
  [[nodiscard]] Time unchecked_time(const Entry& entry) const;
  [[nodiscard]] bool all_spell_dates(DigitForm form) const;
  bool choose_digit_form(DateOrder order, std::optional<std::string>& doubt);
  [[nodiscard]] Numbers survey_numbers() const;
  TimeFormat judge_numbers(std::optional<std::string>& doubt);

  std::optional<TimeFormat> format_;
  TimeFormat format_of_numbers_ = TimeFormat::s;
  DigitForm digit_form_;  // If that is ymd, which here stands for digits in any order.
  std::bitset<kDateOrders.size()> orders_;  // In which every date so far is possible.
  Buffer<Entry> entries_;
  std::vector<std::array<Time, kDateOrders.size()>> open_dates_;  // Their readings.
  std::vector<std::pair<std::size_t, Origin>> sources_;           // Each with its first entry.
};

}  // namespace gspdb::io
