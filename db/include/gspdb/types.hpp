// The values that the rest of the API passes around. Like standard containers, each may be read
// from many threads, or changed from one.
#pragma once

#include <compare>
#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include <gspdb/error.hpp>
#include <gspdb/unpacking.hpp>

namespace gspdb {

/// The release of this library, such as "1.2.0". Thread-safe.
std::string_view release() noexcept;

/// `text` with control characters and invalid UTF-8 written as \xNN, so that it is safe to show on
/// a terminal. Thread-safe.
std::string printable(std::string_view text);

/// A number of edges.
using Distance = std::uint32_t;

/// An edge's weight, or the sum of those along a path. It is finite, and 0 or more. Sums of whole
/// numbers are exact up to 2^53.
using Cost = double;

/// A cost as a workload prints it: a whole number in full, and any other without the noise that
/// adding leaves in its last digits. Thread-safe.
std::string cost_text(Cost cost);

/// A database holds one kind of node id.
enum class IdKind { integer, name };

/// What a user calls a node: any unsigned 64-bit integer, or a non-empty UTF-8 name.
class NodeId {
 public:
  /// Throws invalid_argument if `number` is negative.
  template <std::integral Integer>
  NodeId(Integer number) : value_(static_cast<std::uint64_t>(number)) {
    if constexpr (std::signed_integral<Integer>) {
      if (number < 0) throw Error(ErrorCode::invalid_argument, "a node id cannot be negative");
    }
  }
  NodeId(std::string name) : value_(std::move(name)) {}
  NodeId(std::string_view name) : value_(std::string(name)) {}
  NodeId(const char* name) : value_(std::string(name)) {}

  /// Reads `text` as an id of `kind`. Throws invalid_argument if it is not one.
  static NodeId parse(std::string_view text, IdKind kind);

  [[nodiscard]] IdKind kind() const noexcept {
    return value_.index() == 0 ? IdKind::integer : IdKind::name;
  }
  /// Throws invalid_argument if this is a name.
  [[nodiscard]] std::uint64_t integer() const;
  /// Throws invalid_argument if this is an integer.
  [[nodiscard]] const std::string& name() const;
  /// The name, or the integer in decimal.
  [[nodiscard]] std::string to_string() const;

  friend bool operator==(const NodeId&, const NodeId&) = default;
  friend auto operator<=>(const NodeId&, const NodeId&) = default;

 private:
  std::variant<std::uint64_t, std::string> value_;
};

/// A directed edge.
struct Edge {
  NodeId from;
  NodeId to;

  friend bool operator==(const Edge&, const Edge&) = default;
  friend auto operator<=>(const Edge&, const Edge&) = default;
};

/// One edge, with all that a database may know of it. Where there are types or keys, an edge is
/// identified by its ends, its type and its key, so several may join one pair of nodes.
struct EdgeInfo {
  NodeId from;
  NodeId to;
  std::string type = {};  ///< Such as "Depends". Empty where there are no types.
  /// The user's own id for it. As keys, 17 and "17" are the same; see GraphKind::keys.
  std::optional<NodeId> key = std::nullopt;
  std::optional<Cost> weight = std::nullopt;  ///< Where there are weights.

  friend bool operator==(const EdgeInfo&, const EdgeInfo&) = default;
};

/// A type, and how many edges have it.
struct TypeInfo {
  std::string name;
  std::uint64_t edges = 0;

  friend bool operator==(const TypeInfo&, const TypeInfo&) = default;
};

/// A state of the graph. The first is 1, and every batch that changes the graph makes the next.
class Version {
 public:
  constexpr Version() noexcept = default;
  constexpr explicit Version(std::uint64_t number) noexcept : number_(number) {}

  [[nodiscard]] constexpr std::uint64_t number() const noexcept { return number_; }
  [[nodiscard]] constexpr Version previous() const noexcept { return Version(number_ - 1); }
  [[nodiscard]] constexpr Version next() const noexcept { return Version(number_ + 1); }

  friend constexpr auto operator<=>(Version, Version) = default;

 private:
  std::uint64_t number_ = 1;
};

/// How far one step of a long call has come.
struct Progress {
  std::string_view step;    ///< Such as "reading". Valid during the callback.
  std::string_view unit;    ///< What `done` counts, such as "bytes". Valid during the callback.
  std::uint64_t done = 0;   ///< Never falls within a step.
  std::uint64_t total = 0;  ///< 0 where it is not known.
};

/// How the library talks back during a call. Each hook is optional, runs on the thread that made
/// the call, and must not use the database. One that throws ends the call with that exception.
struct Hooks {
  /// One line that a person should see, such as that a damaged index was rebuilt. A line about
  /// upkeep in the background comes with the next query, view or commit.
  std::function<void(std::string_view)> notice;
  /// Called often during load, index, compact and history.
  std::function<void(const Progress&)> progress;
  /// Polled during long calls and waits. Returning true ends the call with `interrupted`, and
  /// leaves the database as of its last whole batch.
  std::function<bool()> interrupted;
};

/// Which indexes may settle a query. All give the same answers, and the same paths.
enum class Strategy {
  automatic,  ///< Whatever the index found to be least work on this graph.
  scc,        ///< Strongly connected components and GRAIL labels.
  cc,         ///< Weakly connected components and their update index.
  none,       ///< Search alone.
};

/// How queries are answered.
struct QueryOptions {
  Strategy strategy = Strategy::automatic;
  unsigned threads = 0;  ///< For many queries at once. 0 means OpenOptions::threads.
  /// In a weighted database, makes paths and a workload's `Q` count edges and ignore weights.
  bool hops = false;
  /// Makes an unknown node an error that suggests near names: not_found, or in a workload a bad
  /// line. Changes that add a node or an edge still make new nodes.
  bool strict = false;
};

}  // namespace gspdb

GSPDB_UNPACKS_TO(gspdb::QueryOptions, &gspdb::QueryOptions::strategy,
                 &gspdb::QueryOptions::threads);
