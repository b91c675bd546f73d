// What each kind of operation is. Everything that treats kinds alike asks here, and never compares
// the values of the enum, so that a new kind may be added at its end.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include <gspdb/workload.hpp>

namespace gspdb {

enum class Effect : std::uint8_t {
  none,
  adds_edge,
  removes_edge,
  adds_node,
  removes_edges_of,
  sets_weight
};

// The form of an operation's answer, which decides how it is printed and returned.
enum class AnswerForm : std::uint8_t {
  none,       // It is a change.
  yes_or_no,  // Whether there is a path.
  number,
  cost,
  nodes,  // A list of any length.
};

struct OperationTraits {
  // False for a value that is not in the enum.
  [[nodiscard]] constexpr bool exists() const {
    return effect != Effect::none || answer != AnswerForm::none;
  }

  char letter = '\0';  // In a workload, in upper case; or '\0' if it has none of its own.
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
    case OperationKind::cost:
      return {'\0', Effect::none, AnswerForm::cost};
    case OperationKind::add_node:
      return {'\0', Effect::adds_node, AnswerForm::none};
    case OperationKind::remove_edges_of:
      return {'\0', Effect::removes_edges_of, AnswerForm::none};
    case OperationKind::set_weight:
      return {'\0', Effect::sets_weight, AnswerForm::none};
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
constexpr bool creates_nodes(OperationKind kind) {
  return adds_edge(kind) || traits_of(kind).effect == Effect::adds_node;
}
// Whether it takes one node, and not two.
constexpr bool is_about_node(OperationKind kind) {
  return traits_of(kind).effect == Effect::adds_node ||
         traits_of(kind).effect == Effect::removes_edges_of;
}

constexpr bool takes_weight(OperationKind kind) {
  return adds_edge(kind) || traits_of(kind).effect == Effect::sets_weight;
}
// Whether it is a change that does more than add or remove the one edge that it names.
constexpr bool is_special_change(OperationKind kind) {
  return is_about_node(kind) || traits_of(kind).effect == Effect::sets_weight;
}

// For each byte, the kind that has it as its letter in either case, or kNoKind.
inline constexpr std::uint8_t kNoKind = 0xFF;
inline constexpr std::array<std::uint8_t, 256> kKindOfByte = [] {
  std::array<std::uint8_t, 256> kinds{};
  kinds.fill(kNoKind);
  for (std::size_t kind = 0; kind < kOperationTraits.size(); ++kind) {
    const char letter = kOperationTraits[kind].letter;
    if (letter == '\0') continue;
    if (letter == 'F' || kinds[letter] != kNoKind) throw "this letter is taken";  // When compiling.
    kinds[letter] = kinds[letter - 'A' + 'a'] = static_cast<std::uint8_t>(kind);
  }
  return kinds;
}();

constexpr std::uint8_t kind_of_byte(char byte) {
  return kKindOfByte[static_cast<unsigned char>(byte)];
}

// What the first word of a workload's line may be.
constexpr bool is_operation(std::string_view word) {
  return word.size() == 1 && kind_of_byte(word[0]) != kNoKind;
}
constexpr bool ends_batch(std::string_view word) { return word == "F" || word == "f"; }

}  // namespace gspdb
