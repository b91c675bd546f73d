#pragma once

#include <cstdint>
#include <string>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/io/text_source.hpp"

namespace gspdb::io {

// Where rows come from, for messages. A row's place is its line in a file, and one more than its
// index in memory. The place 0 stands for the whole input.
struct Origin {
  [[nodiscard]] Error error(std::uint64_t place, const BadInput& problem) const {
    if (is_file || place == 0) return error_in_file(name, place, problem);
    return {problem.code,
            fmt::format("at {} of {}, {}", describe(place), printable(name), problem.cause)};
  }
  [[nodiscard]] std::string describe(std::uint64_t place) const {
    return is_file ? fmt::format("line {}", place) : fmt::format("index {}", place - 1);
  }

  std::string name;
  bool is_file = true;
};

}  // namespace gspdb::io
