#include "db/io/column_names.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <string_view>
#include <utility>
#include <vector>

#include "db/io/fields.hpp"

namespace gspdb::io {
namespace {

// The likeliest first: a flight table has `from` and `to` as well as `start` and `end` times.
constexpr std::array<std::pair<std::string_view, std::string_view>, 32> kPairs{{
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
    {"node1", "node2"},
    {"nodea", "nodeb"},
    {"id1", "id2"},
    {"vertex1", "vertex2"},
    {"user1", "user2"},
    {"v1", "v2"},
    {"x1", "x2"},
    {"start", "end"},
    {"u", "v"},
    {"linksource", "linktarget"},
    {"head", "tail"},
}};

std::string letters_of(std::string_view name) {
  std::string word = lower_case(name);
  std::erase_if(word, [](unsigned char byte) { return std::isalnum(byte) == 0; });
  return word;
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
                                   std::optional<std::string_view> wanted_suffix) {
  for (const auto& [source, target] : kPairs) {
    for (std::size_t column = 0; column < words.size(); ++column) {
      if (!words[column].starts_with(source)) continue;
      const std::string suffix = words[column].substr(source.size());
      if (wanted_suffix ? suffix != *wanted_suffix : suffix.size() < 3 || source.size() < 3)
        continue;
      const auto other = std::ranges::find(words, std::string(target) + suffix);
      if (other != words.end()) {
        return IdColumns{column, static_cast<std::size_t>(other - words.begin())};
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<IdColumns> find_id_columns(std::span<const std::string> header) {
  constexpr std::size_t kMostColumns = 256;
  std::vector<std::string> words;
  for (const std::string& name : header.first(std::min(header.size(), kMostColumns))) {
    words.push_back(letters_of(name));
  }
  for (const char* suffix : {"", "id", "name", "ip"}) {
    if (const auto columns = find_pair(words, suffix)) return columns;
  }
  if (const auto columns = find_pair(words, std::nullopt)) return columns;
  for (std::string& word : words) word = without_affixes(std::move(word));
  return find_pair(words, "");
}

bool is_index_name(std::string_view name) {
  return name.empty() || name.starts_with("Unnamed: ") || name == "...1";
}

}  // namespace gspdb::io
