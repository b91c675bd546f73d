#include "db/load/roles/time_choice.hpp"

#include <fmt/format.h>

#include "db/io/time_text.hpp"
#include "db/load/roles/column_values.hpp"

namespace gspdb::io {
namespace {

bool is_time_of_day(std::string_view text) { return text.find(':') <= 2 && is_time(text); }

bool is_date_alone(std::string_view text) {
  return text.find(':') == std::string_view::npos && (!is_number(text) || text.size() == 8);
}

// Under a name such as `travel_time`, 1:30 means something else.
bool is_clock_name(std::string_view name) {
  return has_word(name, {"time", "hour", "clock", "starttime", "endtime", "timestamp", "at"}) &&
         !weight_rank(name);
}

// These say that the edge itself stops. A trip's end says so only beside its start.
bool names_removal_time(std::string_view name) {
  return is_one_of(letters_of(name), {"validto", "validthrough", "validthru", "effectiveto",
                                      "deletedat", "removedat"}) ||
         has_word(name, {"until", "expires", "expiry", "expiration", "expired", "terminus",
                         "terminated", "deleted", "removed", "revoked"});
}

bool names_end(std::string_view name) {
  return names_removal_time(name) ||
         has_word(name, {"end", "ends", "ended", "endtime", "enddate", "stop", "stoptime", "to",
                         "till", "thru", "finish", "finished", "left", "closed", "last"});
}

bool names_bookkeeping(std::string_view name) {
  return has_word(name, {"updated", "update", "modified", "created", "loaded", "ingested"});
}

// A number that rises with the time, and is of use only beside others of the same form.
std::optional<double> rough_time(std::string_view text) try {
  if (const std::optional<Decimal> number = Decimal::read(text)) return number->whole;
  for (const std::optional<Time>& time : DateText::read(text).readings) {
    if (time) return time->time_since_epoch().count();
  }
  return std::nullopt;
} catch (const BadInput&) {
  return std::nullopt;
}

// Whether it holds times like those of `start`, and most are later than their row's.
bool follows_start(Rows rows, std::size_t column, std::size_t start) {
  if (ColumnValues::of(rows, column).kind != ColumnValues::Kind::times &&
      !ColumnValues::of(rows, column).may_be_unix_times())
    return false;
  std::ptrdiff_t balance = 0;
  for (const SampleRow& row : rows) {
    const std::optional<double> end = rough_time(row[column]);
    if (end) balance += end > rough_time(row[start]) ? 1 : -1;
  }
  return balance > 0;
}

void doubt_zones(const SampledColumns& table, const Source& source) {
  for (const std::size_t column : table.free_columns()) {
    const auto is_utc = [&](const SampleRow& row) {
      return row[column].find_first_not_of("+0:") == std::string_view::npos ||
             is_one_of(row[column], {"utc", "gmt", "z"});
    };
    if (!is_one_of(letters_of(table.name(column)), {"timezone", "tz", "utcoffset", "tzoffset"}) ||
        std::ranges::all_of(table.rows, is_utc))
      continue;
    source.warn(describe_column(table.header, column) +
                " may hold the time zone, and was ignored; a time is in UTC unless it ends in its "
                "offset, as 14:30+09:00 does");
  }
}

}  // namespace

std::optional<std::size_t> choose_clock(const SampledColumns& table, std::size_t dates, bool is_end,
                                        const Source& source) {
  if (!is_end) doubt_zones(table, source);
  if (!mostly_in(table.rows, dates, is_date_alone)) return std::nullopt;
  std::vector<std::size_t> fitting;
  std::vector<std::size_t> doubtful;
  for (const std::size_t column : table.free_columns()) {
    const std::string_view name = table.name(column);
    const bool has_clocks = mostly_in(table.rows, column, is_time_of_day);
    const bool is_beside = column == dates + 1 || column + 1 == dates;
    if (!name.empty() && names_end(name) != is_end && column != dates + 1) continue;
    if (has_clocks && (name.empty() ? is_beside : is_clock_name(name))) {
      fitting.push_back(column);
    } else if (has_clocks ? !weight_rank(name) : is_one_of(name, {"time", "hour"})) {
      doubtful.push_back(column);
    }
  }
  if (std::ranges::count(fitting, dates + 1) != 0) return dates + 1;
  if (fitting.size() == 1) return fitting[0];
  if (fitting.empty() && doubtful.empty()) return std::nullopt;
  source.warn(fmt::format(
      "{} may hold the time of day, and was ignored; if it does, write it as 14:30 in the column "
      "after {}, under the name time",
      describe_column(table.header, fitting.empty() ? doubtful[0] : fitting[0]),
      describe_column(table.header, dates)));
  return std::nullopt;
}

std::vector<std::size_t> columns_like_ends(const SampledColumns& table,
                                           const std::optional<TimeRole>& start) {
  const auto is_like_end = [&](std::size_t column) {
    const std::string_view name = table.name(column);
    const auto is_blank = [&](const SampleRow& row) { return row[column].empty(); };
    const bool may_be_number = !start || is_number_column(table.rows, start->column);
    const auto is_moment = [&](std::string_view text) {
      return (may_be_number || !is_number(text)) && rough_time(text);
    };
    if (!(start ? names_end(name) : names_removal_time(name)))
      return start && !names_bookkeeping(name) && follows_start(table.rows, column, start->column);
    // Such as end_lat and end_station_id.
    const bool names_other = (is_property_name(name) && !is_time_name(name)) || is_key_name(name);
    return !names_other &&
           (std::ranges::all_of(table.rows, is_blank) || mostly_in(table.rows, column, is_moment));
  };
  std::vector<std::size_t> columns = table.free_columns();
  std::erase_if(columns, std::not_fn(is_like_end));
  return columns;
}

bool may_name_clock_or_end(std::string_view name) { return is_clock_name(name) || names_end(name); }

}  // namespace gspdb::io
