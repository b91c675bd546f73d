#include "tools/sqlite/options.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

namespace gspdb::sqlite {
namespace {

using Json = nlohmann::json;

void set_one(gspdb_options* options, const std::string& name, const Json& value) {
  if (value.is_structured() || value.is_null())
    throw Failure(name + " cannot take a JSON " + value.type_name() + " there");
  const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  if ((name + text).find('\0') != std::string::npos)
    throw Failure("the options cannot hold the character 0");
  checked(gspdb_options_set, options, name.c_str(), text.c_str());
}

void set_edges(gspdb_options* options, const Json& edges) {
  const auto is_pair = [](const Json& edge) { return edge.is_array() && edge.size() == 2; };
  if (!edges.is_array() || !std::all_of(edges.begin(), edges.end(), is_pair))
    throw Failure("avoid_edges must be a list of pairs, such as [[1, 2]]");
  for (const Json& edge : edges) {
    for (const Json& end : edge) set_one(options, "avoid_edges", end);
  }
}

void set_member(gspdb_options* options, const std::string& name, const Json& value) {
  if (name == "avoid_edges") return set_edges(options, value);
  const bool takes_list = name == "avoid" || name == "types" || name == "avoid_types";
  if (!takes_list || !value.is_array()) return set_one(options, name, value);
  if (name == "types" && value.empty())
    throw Failure("types is empty, so no edge would count; null means all");
  for (const Json& item : value) set_one(options, name, item);
}

}  // namespace

Options::Options(std::string_view json) : handle(made_by<gspdb_options>(gspdb_options_new)) {
  if (json.empty()) return;
  const Json members = Json::parse(json, nullptr, false);
  if (!members.is_object())
    throw Failure(R"(the options must be a JSON object, such as {"max": 3, "types": ["road"]})");
  for (auto member = members.begin(); member != members.end(); ++member) {
    if (member->is_null()) continue;
    set_member(handle.get(), member.key(), *member);
    names_version = names_version || member.key() == "at" || member.key() == "version";
    names_columns = names_columns || member.key().ends_with("_column");
  }
}

}  // namespace gspdb::sqlite
