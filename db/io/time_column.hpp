// The times of all the rows of one load. Whether 01/05/2020 is in May, or a number counts seconds,
// may show only in the last row. So they are kept as they were written, and settled at the end.
#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <vector>

#include <gspdb/load.hpp>

#include "db/io/time_text.hpp"
#include "db/support/memory.hpp"

namespace gspdb::io {

class TimeColumn {
 public:
  explicit TimeColumn(std::optional<TimeFormat> format);

  // Must come before that file's first time.
  void begin_file(const std::string& name) { files_.emplace_back(entries_.size(), name); }
  // Both return the time's index. The first throws BadInput.
  std::int64_t add(std::string_view text, std::uint64_t line);
  std::int64_t add(Decimal number, std::uint64_t line) {
    return keep({number.whole, number.billionths, Kind::number, line});
  }

  // These throw bad_input, with the file and line of a time that is ambiguous or out of range. The
  // first must follow the last add(), and returns any doubt.
  std::optional<std::string> settle();
  [[nodiscard]] Time time(std::int64_t index) const;

 private:
  enum class Kind : std::uint8_t { known, open_date, number };
  struct Entry {
    std::int64_t value;  // The time, an index into open_dates_, or the number's whole part.
    std::int32_t billionths;
    Kind kind;
    std::uint64_t line;
  };
  struct Numbers;

  std::int64_t keep(const Entry& entry) {
    entries_.push_back(entry);
    return std::ssize(entries_) - 1;
  }
  [[noreturn]] void fail(const Entry& entry, const std::string& cause) const;
  [[nodiscard]] Time settle_date(const Entry& entry) const;
  [[nodiscard]] Time settle_number(const Entry& entry, TimeFormat format) const;
  [[nodiscard]] Numbers survey_numbers() const;
  [[nodiscard]] TimeFormat judge_numbers(std::optional<std::string>& doubt) const;

  std::optional<TimeFormat> format_;
  TimeFormat format_of_numbers_ = TimeFormat::s;
  std::bitset<kDateOrders.size()> orders_;  // In which every date so far is possible.
  Buffer<Entry> entries_;
  std::vector<std::array<Time, kDateOrders.size()>> open_dates_;  // Their readings.
  std::vector<std::pair<std::size_t, std::string>> files_;        // Each with its first entry.
};

}  // namespace gspdb::io
