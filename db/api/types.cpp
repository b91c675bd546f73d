#include <gspdb/types.hpp>

#include "db/io/byte_source.hpp"
#include "db/io/id_text.hpp"
#include "db/io/weight_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {

std::string_view release() noexcept { return GSPDB_RELEASE; }

std::string cost_text(Cost cost) { return io::rounded_text(cost); }

NodeId NodeId::parse(std::string_view text, IdKind kind) {
  if (kind == IdKind::name) return text;
  try {
    return io::read_integer(text, ", and the node ids are integers");
  } catch (const io::BadInput& problem) {
    throw Error(ErrorCode::invalid_argument, problem.cause);
  }
}

std::uint64_t NodeId::integer() const {
  if (const auto* number = std::get_if<std::uint64_t>(&value_)) return *number;
  throw Error(ErrorCode::invalid_argument,
              "the node ids are integers, and " + excerpt(to_string()) + " is a name");
}

const std::string& NodeId::name() const {
  if (const auto* text = std::get_if<std::string>(&value_)) return *text;
  throw Error(ErrorCode::invalid_argument,
              "the node ids are names, and " + to_string() + " is an integer");
}

std::string NodeId::to_string() const {
  const auto* number = std::get_if<std::uint64_t>(&value_);
  return number != nullptr ? std::to_string(*number) : std::get<std::string>(value_);
}

}  // namespace gspdb
