#include "db/load/declared_nodes.hpp"

#include <charconv>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "db/io/fields.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

// Only as an integer is printed, since 1 and 1.0 may be two nodes.
std::optional<std::uint64_t> plain_integer(std::string_view text) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const bool is_plain =
      error == std::errc() && end == text.end() && (text[0] != '0' || text.size() == 1);
  return is_plain ? std::optional(number) : std::nullopt;
}

void check_id_size(std::string_view text) {
  if (text.size() <= kMaxNameBytes) return;
  throw BadInput{fmt::format("a name is longer than the limit of {} bytes", kMaxNameBytes),
                 ErrorCode::limit};
}

}  // namespace

DeclaredNodes::DeclaredNodes(const Source& source, Rules rules)
    : source_(source), rules_(rules), naming_attribute_(source.options().node_name) {
  if (naming_attribute_.empty() && rules.prefers_labels) naming_attribute_ = "label";
}

DeclaredNodes::Number DeclaredNodes::mention(std::string_view key) {
  if (key.empty()) throw BadInput{"a node's id is empty"};
  check_id_size(key);
  const Number node = keys_.intern(key);
  if (node == nodes_.size()) nodes_.emplace_back();
  return node;
}

DeclaredNodes::Number DeclaredNodes::declare(std::string_view key, std::uint64_t line) {
  const Number number = mention(key);
  Node& node = nodes_[number];
  if (!std::exchange(node.is_declared, true)) {
    node.line = line;
    declared_.push_back(number);
  } else if (rules_.declaring == Declaring::required) {
    throw BadInput{
        fmt::format("the node {} was declared before, on line {}", excerpt(key), node.line)};
  } else if (rules_.declaring == Declaring::expected) {
    repeated_.count(line, key);
  }
  return number;
}

bool DeclaredNodes::names_nodes(std::string_view attribute) {
  constexpr std::size_t kMostListed = 20;
  if (attributes_.size() < kMostListed && !attributes_.contains(attribute))
    attributes_.emplace(attribute.substr(0, 100));
  return !naming_attribute_.empty() && attribute == naming_attribute_;
}

void DeclaredNodes::set_name(Number node, std::string_view name) {
  check_id_size(name);
  has_names_ = true;
  nodes_[node].name = name.empty() ? kNoName : names_.add(name);
}

void DeclaredNodes::try_keys_as_places() {
  std::vector<Number> meant(nodes_.size());
  std::iota(meant.begin(), meant.end(), 0);
  bool has_stray_key = false;
  for (Number node = 0; node < nodes_.size(); ++node) {
    if (!nodes_[node].has_edge) continue;
    const std::optional<std::uint64_t> place = plain_integer(keys_.ids().name(node));
    if (!place || *place >= declared_.size()) return;
    meant[node] = declared_[*place];
    has_stray_key = has_stray_key || !nodes_[node].is_declared;
  }
  if (!has_stray_key) return;
  std::vector<Number> ends;
  for (Number node = 0; node < nodes_.size(); ++node) {
    if (std::exchange(nodes_[node].has_edge, false)) ends.push_back(meant[node]);
    nodes_[node].is_alias = !nodes_[node].is_declared;
  }
  for (const Number end : ends) nodes_[end].has_edge = true;
  meant_ = std::move(meant);
  source_.warn(
      "its links have numbers that are no node's id, so they were taken for places in the list of "
      "nodes, from 0; if they are ids, list those nodes too");
}

void DeclaredNodes::check_declared() const {
  source_.warn(repeated_, "declare a node again", "it became one node");
  if (rules_.declaring == Declaring::optional) return;
  RowTally strays;
  for (Number node = 0; node < nodes_.size(); ++node) {
    if (!nodes_[node].is_declared && !nodes_[node].is_alias)
      strays.count(nodes_[node].line, keys_.ids().name(node));
  }
  if (strays.rows != 0 && rules_.declaring == Declaring::required) {
    throw BadInput{
        .cause = "this edge has the node " + strays.first_text + ", which is not declared",
        .line = strays.first_place};
  }
  if (!declared_.empty())
    source_.warn(strays, "have an edge with a node that is not declared", "it was added");
}

std::string_view DeclaredNodes::text_of(Number node) const {
  if (uses_names_ && nodes_[node].name != kNoName) return names_[nodes_[node].name];
  if (uses_names_ && !are_keys_names_) return default_name_ ? std::string_view(*default_name_) : "";
  return keys_.ids().name(node);
}

// Why the names cannot be the ids. If the user has asked for them, only the stored nodes need one.
std::optional<BadInput> DeclaredNodes::flaw_of_names() {
  const bool is_told = !source_.options().node_name.empty();
  if (!has_names_ && !are_keys_names_ && !default_name_ && !nodes_.empty()) {
    return BadInput{fmt::format(
        "no node has the attribute {}, which " OPTION("--node-name") " names; they have {}",
        excerpt(naming_attribute_),
        attributes_.empty() ? "none" : printable(fmt::format("{}", fmt::join(attributes_, ", "))))};
  }
  IdTable seen(IdList{true});
  std::vector<Number> owners;
  for (Number node = 0; node < nodes_.size(); ++node) {
    const std::string_view name = text_of(node);
    if (nodes_[node].is_alias || (name.empty() && is_told && !is_stored(nodes_[node]))) continue;
    const auto key = [&](Number of) { return excerpt(keys_.ids().name(of)); };
    if (name.empty()) {
      return BadInput{
          .cause = fmt::format("the node {} has no {}, which " OPTION("--node-name") " names",
                               key(node), excerpt(naming_attribute_)),
          .line = nodes_[node].line};
    }
    if (const std::uint32_t first = seen.intern(name); first < owners.size()) {
      return BadInput{.cause = fmt::format("the nodes {} and {} share the {} {}, so " OPTION(
                                               "--node-name") " would make them one",
                                           key(owners[first]), key(node),
                                           printable(naming_attribute_), excerpt(name)),
                      .line = nodes_[node].line};
    }
    owners.push_back(node);
  }
  if (unlisted_ != 0 && !is_told) return BadInput{"some have none"};
  return std::nullopt;
}

void DeclaredNodes::choose_kind() {
  integers_.resize(nodes_.size());
  for (Number node = 0; node < nodes_.size(); ++node) {
    if (!is_stored(nodes_[node])) continue;
    const std::optional<std::uint64_t> number = plain_integer(text_of(node));
    if (!number) {
      integers_.clear();
      return source_.sink().propose_kind(IdKind::name);
    }
    integers_[node] = *number;
  }
  if (!nodes_.empty()) source_.sink().propose_kind(IdKind::integer);
}

std::string DeclaredNodes::settle() {
  check_declared();
  const std::string& told = source_.options().node_name;
  uses_names_ = !naming_attribute_.empty() && (has_names_ || told != "id");
  if (uses_names_) {
    if (const std::optional<BadInput> flaw = flaw_of_names()) {
      if (!told.empty()) throw BadInput(*flaw);
      uses_names_ = false;
    }
  }
  choose_kind();
  if (uses_names_) return "; ids from each node's " + printable(naming_attribute_);
  if (has_names_) return "; ids from each node's id, since some labels are missing or shared";
  const auto unused = std::ranges::find_if(attributes_, [](const std::string& name) {
    return is_one_of(name, {"name", "label"});
  });
  return unused == attributes_.end() ? "" : "; ids from each node's id, and not its " + *unused;
}

Value DeclaredNodes::id(Number node) const {
  if (!meant_.empty()) node = meant_[node];
  return integers_.empty() ? Value::of(text_of(node), Value::Type::quoted_field)
                           : Value::of(integers_[node]);
}

std::uint64_t DeclaredNodes::for_each_to_keep(
    const std::function<void(const Value&)>& visit) const {
  std::uint64_t left_out = unlisted_;
  for (Number node = 0; node < nodes_.size(); ++node) {
    if (nodes_[node].is_alias) continue;
    if (source_.keeps_isolated()) {
      visit(integers_.empty() ? Value::of(text_of(node), Value::Type::quoted_field)
                              : Value::of(integers_[node]));
    } else if (!nodes_[node].has_edge) {
      ++left_out;
    }
  }
  return left_out;
}

}  // namespace gspdb::io
