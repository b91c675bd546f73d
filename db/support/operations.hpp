// What each kind of operation is. Everything that treats kinds alike asks here, and never compares
// the values of the enum, so that a new kind may be added at its end.
#pragma once

#include <array>
#include <cstdint>

#include <gspdb/workload.hpp>

namespace gspdb {

enum class Effect : std::uint8_t { none, adds_edge, removes_edge };

// The form of an operation's answer, which decides how it is printed and returned.
enum class AnswerForm : std::uint8_t {
  none,       // It is a change.
  yes_or_no,  // Whether there is a path.
  number,
  nodes,  // A list of any length.
};

struct OperationTraits {
  char letter = '\0';  // In a workload, in upper case. '\0' for a value that is not in the enum.
  Effect effect = Effect::none;
  AnswerForm answer = AnswerForm::none;
};

// The switch has no default, so a kind that is missing from it does not compile.
constexpr OperationTraits describe_operation(OperationKind kind) {
  switch (kind) {
    case OperationKind::distance:
      return {'Q', Effect::none, AnswerForm::number};
    case OperationKind::reachable:
      return {'R', Effect::none, AnswerForm::yes_or_no};
    case OperationKind::path:
      return {'P', Effect::none, AnswerForm::nodes};
    case OperationKind::add_edge:
      return {'A', Effect::adds_edge, AnswerForm::none};
    case OperationKind::remove_edge:
      return {'D', Effect::removes_edge, AnswerForm::none};
  }
  return {};
}

// The same as a table. Kinds come in no predictable order, so hot loops must not branch on them.
inline constexpr std::array<OperationTraits, 256> kOperationTraits = [] {
  std::array<OperationTraits, 256> table{};
  for (std::size_t value = 0; value < table.size(); ++value) {
    table[value] = describe_operation(static_cast<OperationKind>(value));
  }
  return table;
}();

constexpr const OperationTraits& traits_of(OperationKind kind) {
  return kOperationTraits[static_cast<std::uint8_t>(kind)];
}
constexpr bool is_query(OperationKind kind) { return traits_of(kind).effect == Effect::none; }
constexpr bool adds_edge(OperationKind kind) { return traits_of(kind).effect == Effect::adds_edge; }

}  // namespace gspdb
