#include "tools/gspdb/path_arguments.hpp"

#include <cmath>

#include <fmt/format.h>

namespace gspdb::tool {

NodeId node_named(const std::string& text, IdKind kind) try {
  return NodeId::parse(text, kind);
} catch (const Error&) {
  throw Error(ErrorCode::not_found,
              fmt::format("unknown node '{}': the ids of this database are whole numbers", text));
}

NodeId existing_node(const View& view, const std::string& text) {
  NodeId id = node_named(text, view.id_kind());
  try {
    view.require_node(id);
    return id;
  } catch (const Error& error) {
    const bool has_suggestion = std::string_view(error.what()).ends_with('?');
    if (error.code() != ErrorCode::not_found || has_suggestion) throw;
    throw Error(ErrorCode::not_found, fmt::format("{}: no edge has mentioned it up to version {}",
                                                  error.what(), view.version().number()));
  }
}

std::vector<Argument> PathArguments::after(std::vector<Argument> own) {
  own.insert(own.begin(), database.path_argument());
  own.insert(own.end(),
             {database.at_option(),
              hops_option(options_.hops),
              real_option("--max", "DISTANCE", "Leave out what is further than this", HUGE_VAL,
                          [this](double most) { options_.max = most; }),
              flag("--reverse", "Follow every edge backwards", options_.reverse),
              flag("--ignore-direction", "Follow every edge both ways", options_.ignore_direction),
              {Argument::Form::repeated, "--avoid", "NODE", "Keep off this node; may be repeated",
               [this](const std::string& node) { avoided_nodes_.push_back(node); }},
              {Argument::Form::repeated_pair, "--avoid-edge", "FROM TO",
               "Keep off this edge; may be repeated",
               [this](const std::string& end) { avoided_ends_.push_back(end); }},
              type_option(options_),
              avoid_type_option(options_)});
  return own;
}

PathOptions PathArguments::options_for(const View& view, Console& console) const {
  if (avoided_ends_.size() % 2 != 0) throw UsageError("--avoid-edge takes two nodes");
  PathOptions options = options_;
  for (const std::string& node : avoided_nodes_) options.avoid.push_back(existing_node(view, node));
  for (std::size_t first = 0; first < avoided_ends_.size(); first += 2) {
    const Edge edge{existing_node(view, avoided_ends_[first]),
                    existing_node(view, avoided_ends_[first + 1])};
    const bool has_opposite = view.has_edge(edge.to, edge.from);
    if (!view.has_edge(edge.from, edge.to) && !(has_opposite && options.ignore_direction)) {
      console.note(fmt::format("there is no edge from '{}' to '{}' to avoid{}",
                               avoided_ends_[first], avoided_ends_[first + 1],
                               has_opposite ? ", though there is one the other way" : ""));
    }
    options.avoid_edges.push_back(edge);
  }
  return options;
}

}  // namespace gspdb::tool
