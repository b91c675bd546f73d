#include "db/io/column_names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <climits>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include <gspdb/types.hpp>

#include "db/io/fields.hpp"

namespace gspdb::io {
namespace {

// The likeliest first: a flight table has `from` and `to` as well as `start` and `end` times.
constexpr std::array<std::pair<std::string_view, std::string_view>, 41> kPairs{{
    {"source", "target"},
    {"source", "destination"},
    {"source", "dest"},
    {"src", "dst"},
    {"src", "dest"},
    {"src", "tgt"},
    {"src", "trg"},
    {"src", "target"},
    {"from", "to"},
    {"origin", "destination"},
    {"origin", "dest"},
    {"sender", "receiver"},
    {"sender", "recipient"},
    {"citing", "cited"},
    {"follower", "followee"},
    {"follower", "followed"},
    {"caller", "callee"},
    {"parent", "child"},
    {"package", "dependency"},
    {"package", "depends"},
    {"package", "dependson"},
    {"task", "dependson"},
    {"node1", "node2"},
    {"nodea", "nodeb"},
    {"id1", "id2"},
    {"vertex1", "vertex2"},
    {"user1", "user2"},
    {"v1", "v2"},
    {"x1", "x2"},
    {"u", "v"},
    {"init", "term"},
    {"inode", "jnode"},
    {"start", "end"},
    {"linksource", "linktarget"},
    {"head", "tail"},
    {"subject", "object"},
    {"payer", "payee"},
    {"winner", "loser"},
    {"regulator", "target"},
    {"tf", "target"},
    {"pulocation", "dolocation"},
}};

constexpr std::array<std::pair<std::string_view, std::string_view>, 12> kTwinMarks{{
    {"1", "2"},
    {"0", "1"},
    {"a", "b"},
    {"i", "j"},
    {"from", "to"},
    {"start", "end"},
    {"source", "target"},
    {"src", "dst"},
    {"home", "away"},
    {"departure", "arrival"},
    {"winner", "loser"},
    {"pickup", "dropoff"},
}};

// Neo4j's headers give a column's role or type after a colon, as in person:START_ID and km:float.
std::string_view without_type(std::string_view name) {
  const std::size_t colon = name.find(':');
  if (colon == std::string_view::npos) return name;
  const std::string_view type = name.substr(colon + 1);
  if (type.starts_with("START_ID") || type.starts_with("END_ID")) return type;
  const bool is_type = is_one_of(type, {"int", "long", "short", "float", "double", "boolean",
                                        "string", "date", "datetime", "localdatetime"});
  return is_type ? name.substr(0, colon) : name;
}

// The last word of a name, which says what it is: "time" in "Start Time" and in "startTime".
std::string_view last_word(std::string_view name) {
  name = without_type(name);
  const auto is_lower = [](char byte) { return byte >= 'a' && byte <= 'z'; };
  const auto is_upper = [](char byte) { return byte >= 'A' && byte <= 'Z'; };
  while (!name.empty() && !is_lower(name.back()) && !is_upper(name.back())) name.remove_suffix(1);
  std::size_t begin = name.size();
  while (begin != 0 && is_lower(name[begin - 1])) --begin;
  const bool is_all_upper = begin == name.size();
  while (begin != 0 && is_upper(name[begin - 1])) {
    --begin;
    if (!is_all_upper) break;
  }
  return name.substr(begin);
}

// "fromnodeid", "fromnode" and "fromid" all become "from".
std::string without_affixes(std::string word) {
  for (const std::string_view affix : {"id", "name", "node", "vertex"}) {
    if (word.size() > affix.size() && word.ends_with(affix))
      word.resize(word.size() - affix.size());
    if (word.size() > affix.size() + 1 && word.starts_with(affix)) word.erase(0, affix.size());
  }
  return word;
}

// Both names must have the same suffix: `wanted_suffix` if that is given, as in from_id and to_id.
std::optional<IdColumns> find_pair(const std::vector<std::string>& words,
                                   std::optional<std::string_view> wanted_suffix,
                                   const std::function<bool(IdColumns)>& accept) {
  for (const auto& [source, target] : kPairs) {
    for (std::size_t column = 0; column < words.size(); ++column) {
      if (!words[column].starts_with(source)) continue;
      const std::string suffix = words[column].substr(source.size());
      if (wanted_suffix ? suffix != *wanted_suffix : suffix.size() < 3 || source.size() < 3)
        continue;
      const auto other = std::ranges::find(words, std::string(target) + suffix);
      IdColumns found{column, static_cast<std::size_t>(other - words.begin())};
      // A triple runs from its head to its tail, and an arc from its tail, which then comes first.
      if (source == "head" && found.target < found.source && !names_relation(words))
        found = {found.target, found.source};
      if (other != words.end() && (!accept || accept(found))) return found;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<IdColumns> find_id_columns(std::span<const std::string> header,
                                         const std::function<bool(IdColumns)>& accept) {
  constexpr std::size_t kMostColumns = 256;
  std::vector<std::string> words;
  for (const std::string& name : header.first(std::min(header.size(), kMostColumns))) {
    words.push_back(letters_of(name));
  }
  for (const char* suffix : {"", "id", "name", "ip"}) {
    if (const auto columns = find_pair(words, suffix, accept)) return columns;
  }
  if (const auto columns = find_pair(words, std::nullopt, accept)) return columns;
  for (std::string& word : words) word = without_affixes(std::move(word));
  return find_pair(words, "", accept);
}

bool names_relation(std::span<const std::string> header) {
  return std::ranges::any_of(header, [](const std::string& name) {
    const std::string letters = letters_of(name);
    return letters.starts_with("relation") || is_one_of(letters, {"rel", "relid", "predicate"});
  });
}

std::optional<std::size_t> column_named(std::span<const std::string> header,
                                        std::string_view name) {
  auto found = std::ranges::find(header, name);
  if (found == header.end()) found = std::ranges::find(header, lower_case(name), lower_case);
  if (found == header.end()) found = std::ranges::find(header, name, without_type);
  if (found == header.end()) return std::nullopt;
  return found - header.begin();
}

std::string describe_column(std::span<const std::string> header, std::size_t column) {
  if (column >= header.size() || header[column].empty())
    return fmt::format("column {}", column + 1);
  return fmt::format("column {} ({})", column + 1, printable(header[column]));
}

std::string letters_of(std::string_view name) {
  constexpr std::size_t kLongestName = 256;
  name = without_type(name);
  if (name.ends_with(')') && !name.starts_with('(')) name = name.substr(0, name.find('('));
  std::string word = lower_case(name.substr(0, kLongestName));
  std::erase_if(word, [](unsigned char byte) { return std::isalnum(byte) == 0; });
  return word;
}

std::optional<std::string> stem_of_twins(std::string_view first, std::string_view second) {
  const std::string one = letters_of(first);
  const std::string other = letters_of(second);
  for (const auto& [mark, twin] : kTwinMarks) {
    for (auto at = one.find(mark); at != std::string::npos; at = one.find(mark, at + 1)) {
      if (std::string(one).replace(at, mark.size(), twin) == other)
        return std::string(one).erase(at, mark.size());
    }
  }
  return std::nullopt;
}

std::optional<std::string> stem_of_numbering(std::span<const std::string> header) {
  std::string stem = header.size() < 2 ? "" : letters_of(header[0]);
  if (!stem.ends_with('0') && !stem.ends_with('1')) return std::nullopt;
  const std::size_t first = stem.ends_with('1') ? 1 : 0;
  stem.pop_back();
  if (stem.empty() ? first != 0
                   : !is_one_of(stem, {"column", "col", "c", "field", "f", "var", "v", "x"}))
    return std::nullopt;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (letters_of(header[column]) != stem + std::to_string(first + column)) return std::nullopt;
  }
  return stem;
}

bool is_key_name(std::string_view name) {
  return is_one_of(last_word(name),
                   {"id", "gid", "fid", "rowid", "key", "index", "idx", "row", "no", "uuid"});
}

bool is_time_name(std::string_view name) {
  return is_one_of(last_word(name), {"time", "starttime", "endtime", "stoptime", "timestamp", "ts",
                                     "date", "datetime", "at", "year", "month", "day"});
}

bool is_property_name(std::string_view name) {
  return is_time_name(name) ||
         is_one_of(last_word(name),
                   {"weight",     "w",      "cost",     "length",       "distance", "duration",
                    "capacity",   "count",  "n",        "amount",       "value",    "score",
                    "rating",     "price",  "size",     "depth",        "level",    "rank",
                    "age",        "gender", "lat",      "lon",          "lng",      "latitude",
                    "longitude",  "type",   "relation", "relationship", "rel",      "predicate",
                    "interaction"});
}

std::optional<int> weight_rank(std::string_view name) {
  const std::string letters = letters_of(name);
  if (is_one_of(letters, {"weight", "weights", "edgeweight", "w", "wt"})) return 0;
  if (letters == "cost") return 1;
  const std::initializer_list<std::string_view> measures{
      "weight",     "cost",    "length",  "len",   "distance", "dist",  "duration",
      "traveltime", "seconds", "minutes", "hours", "km",       "miles", "meters",
      "metres",     "lengthm", "latency", "price", "fare"};
  if (letters != "reversecost" &&
      (is_one_of(letters, measures) || is_one_of(last_word(name), measures)))
    return 2;
  return letters == "value" ? std::optional(3) : std::nullopt;
}

std::vector<std::size_t> columns_named_as_weights(std::span<const std::string> header,
                                                  IdColumns ids) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (column != ids.source && column != ids.target && weight_rank(header[column]))
      columns.push_back(column);
  }
  std::ranges::stable_sort(columns, {},
                           [&](std::size_t column) { return weight_rank(header[column]); });
  return columns;
}

std::optional<int> type_rank(std::string_view name) {
  if (name.ends_with(":TYPE")) return 0;  // Neo4j's.
  const std::string letters = letters_of(name);
  if (is_one_of(letters, {"edgetype", "etype", "reltype", "relationtype", "relationshiptype",
                          "linktype", "interactiontype", "dependencytype"}))
    return 1;
  if (is_one_of(letters, {"relation", "relationship", "rel", "predicate", "interaction",
                          "relationid", "relid", "relationname", "metaedge"}))
    return 2;
  if (letters == "type") return 3;
  if (letters == "kind") return 4;
  return is_one_of(letters, {"label", "edgelabel"}) ? std::optional(5) : std::nullopt;
}

std::optional<std::size_t> column_named_as_types(std::span<const std::string> header) {
  const auto best = std::ranges::min_element(
      header, {}, [](const std::string& name) { return type_rank(name).value_or(INT_MAX); });
  if (best == header.end() || !type_rank(*best)) return std::nullopt;
  return best - header.begin();
}

bool has_word(std::string_view name, std::initializer_list<std::string_view> words) {
  constexpr std::size_t kLongestName = 256;
  name = without_type(name).substr(0, kLongestName);
  for (std::string_view word; !(word = last_word(name)).empty();
       name = name.substr(0, word.data() - name.data())) {
    if (is_one_of(word, words)) return true;
  }
  return false;
}

bool is_thing_name(std::string_view name) {
  return is_one_of(
      without_affixes(letters_of(name)),
      {"id",       "name",      "node",     "vertex",  "user",       "person",  "friend",
       "author",   "paper",     "actor",    "movie",   "character",  "player",  "team",
       "employee", "manager",   "customer", "product", "item",       "page",    "link",
       "url",      "word",      "gene",     "protein", "interactor", "drug",    "city",
       "country",  "station",   "airport",  "account", "entity",     "disease", "source",
       "target",   "neighbour", "neighbor"});
}

bool is_index_name(std::string_view name) {
  return name.empty() || name.starts_with("Unnamed: ") || name == "...1";
}

}  // namespace gspdb::io
