// The nodes of a DeclaredGraph. The file's edges refer to them by a key, which need not be the id
// that they are stored under.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "db/graph/id_table.hpp"
#include "db/load/batch.hpp"
#include "db/load/source.hpp"

namespace gspdb::io {

// Each function may throw BadInput.
class DeclaredNodes {
 public:
  using Number = std::uint32_t;

  // What the format makes of an edge whose node is not declared, or of one that is declared twice.
  enum class Declaring { optional, expected, required };
  struct Rules {
    Declaring declaring = Declaring::expected;
    bool prefers_labels = false;  // They are the ids, if all nodes have one and they differ.
  };

  DeclaredNodes(const Source& source, Rules rules);

  Number mention(std::string_view key);
  Number declare(std::string_view key, std::uint64_t line);
  void note_edge(Number from, Number to, std::uint64_t line) {
    for (const Number end : {from, to}) {
      if (nodes_[end].line == 0) nodes_[end].line = line;
      nodes_[end].has_edge = true;
    }
  }
  // Counts nodes that the file declares without a word on each. Not if isolated ones are kept.
  void count_unlisted(std::uint64_t count) { unlisted_ += count; }
  [[nodiscard]] std::size_t size() const { return nodes_.size(); }

  // Whether this attribute of the nodes is to give them their ids.
  bool names_nodes(std::string_view attribute);
  void set_name(Number node, std::string_view name);
  void set_default_name(std::string_view name) { default_name_ = name; }
  // For a format in which a node without that attribute has its key for it.
  void let_names_default_to_keys() { are_keys_names_ = true; }
  // If the keys in the edges are no node's, but fit as the places of the nodes from 0, takes them
  // so.
  void try_keys_as_places();

  // Decides the ids and their kind, and says how for the report. The rest must follow it.
  std::string settle();
  [[nodiscard]] Value id(Number node) const;
  // Visits those that the user wants stored even without an edge, and returns how many are left
  // out.
  std::uint64_t for_each_to_keep(const std::function<void(const Value&)>& visit) const;

 private:
  static constexpr RawId kNoName = UINT64_MAX;
  struct Node {
    std::uint64_t line = 0;  // Of its declaration, or else of its first edge.
    RawId name = kNoName;
    bool is_declared = false;
    bool has_edge = false;
    bool is_alias = false;  // Its key is the place of another.
  };

  [[nodiscard]] std::string_view text_of(Number node) const;
  [[nodiscard]] bool is_stored(const Node& node) const {
    return !node.is_alias && (node.has_edge || source_.keeps_isolated());
  }
  void check_declared() const;
  [[nodiscard]] std::optional<BadInput> flaw_of_names();
  void choose_kind();

  const Source& source_;
  Rules rules_;
  std::string naming_attribute_;
  IdTable keys_{IdList{true}};
  std::vector<Node> nodes_;
  NamePool names_;
  std::optional<std::string> default_name_;
  bool are_keys_names_ = false;
  bool has_names_ = false;
  bool uses_names_ = false;
  std::set<std::string, std::less<>> attributes_;  // The first few, for messages.
  std::uint64_t unlisted_ = 0;
  RowTally repeated_;
  std::vector<Number> declared_;  // In their order.
  std::vector<Number> meant_;     // For each node, the one that its key stands for. Mostly empty.
  std::vector<std::uint64_t> integers_;  // Their ids, if all are plain integers.
};

}  // namespace gspdb::io
