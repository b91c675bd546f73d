#include "tools/gspdb/when.hpp"

#include "tools/gspdb/arguments.hpp"

namespace gspdb::tool {
namespace {

template <class Parse>
auto parse_argument(const std::string& argument, const Parse& parse) try {
  return parse();
} catch (const Error& error) {
  throw UsageError(argument + ": " + error.what());
}

}  // namespace

When When::parse(const std::string& argument, const std::string& text, DateAlone date) {
  When when;
  if (text.find_first_not_of("0123456789", text.starts_with('-') ? 1 : 0) == std::string::npos) {
    number_option(argument, "", "", 0, UINT64_MAX, [&](std::uint64_t number) {
      when.value_ = Version(number);
    }).set(text);
  } else {
    when.value_ = parse_argument(argument + " takes a version or a time",
                                 [&] { return parse_time(text, date); });
  }
  return when;
}

Version When::in(const Database& database) const {
  const Time* time = std::get_if<Time>(&value_);
  return time != nullptr ? database.version_at(*time) : std::get<Version>(value_);
}

Argument when_option(std::string name, std::string help, std::optional<When>& when,
                     DateAlone date) {
  auto parse = [name, date, &when](const std::string& text) {
    when = When::parse(name, text, date);
  };
  return {Argument::Form::option, std::move(name), "VERSION|TIME", std::move(help),
          std::move(parse)};
}

Argument time_option(std::optional<Time>& time) {
  return {Argument::Form::option, "--time", "TIME",
          "Give what is committed this time, such as 2020-05-01T12:00Z",
          [&time](const std::string& text) {
            time = parse_argument("--time", [&] { return parse_time(text); });
          }};
}

Argument duration_option(std::string name, std::string help,
                         std::optional<std::chrono::nanoseconds>& length) {
  auto parse = [name, &length](const std::string& text) {
    length = parse_argument(name, [&] { return parse_duration(text); });
  };
  return {Argument::Form::option, std::move(name), "LENGTH", std::move(help), std::move(parse)};
}

std::string shown(Time time, bool timed) {
  return time_text(timed ? time : std::chrono::floor<std::chrono::seconds>(time));
}

}  // namespace gspdb::tool
