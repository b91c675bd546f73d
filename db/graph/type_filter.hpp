// Says which types of edge count for a question.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <vector>

#include <gspdb/paths.hpp>

#include "db/graph/graph.hpp"

namespace gspdb {

// What PathOptions::types and avoid_types come to.
struct TypeChoice {
  static TypeChoice of(const PathOptions& options);

  [[nodiscard]] bool admits(std::string_view type) const {
    return std::ranges::binary_search(names, type) == admits_named;
  }
  // NOLINTNEXTLINE(*-use-nullptr): clang-tidy 14 takes the 0 in the generated code for a pointer.
  friend auto operator<=>(const TypeChoice&, const TypeChoice&) = default;

  bool admits_named = false;       // Or all the others.
  std::vector<std::string> names;  // Sorted.
};

inline bool chooses_types(const PathOptions& options) {
  return !options.types.empty() || !options.avoid_types.empty();
}

// It serves every graph on one snapshot. Thread-safe.
class TypeFilter {
 public:
  TypeFilter(TypeChoice choice, const Graph& graph);

  [[nodiscard]] const TypeChoice& choice() const { return choice_; }
  [[nodiscard]] bool admits(const TagTable& tags, Tag tag) const {
    const TypeNumber type = tags.type_of(tag);
    return type < saved_.size() ? saved_[type] != 0 : choice_.admits(tags.type_name(type));
  }
  // Of the lightest edge of the pair that counts, or kAbsent.
  [[nodiscard]] Weight weight(const Graph& graph, Moment moment, const Query& ends) const;
  [[nodiscard]] bool admits_any(const Graph& graph, Moment moment, const Query& ends) const;

  // About how many bundles those two have read, since forget_lookups().
  [[nodiscard]] std::uint64_t lookups() const { return lookups_.load(std::memory_order_relaxed); }
  void forget_lookups() { lookups_ = 0; }

 private:
  void count_lookup(const Query& ends) const;

  TypeChoice choice_;
  std::vector<std::uint8_t> saved_;  // By the snapshot's types: whether it counts.
  alignas(64) mutable std::atomic<std::uint64_t> lookups_{0};
};

}  // namespace gspdb
