#include "db/graph/tag_table.hpp"

#include <cassert>
#include <charconv>

#include <fmt/format.h>

#include "db/support/limits.hpp"
#include "db/support/utf8.hpp"

namespace gspdb {
namespace {

using TagName = fmt::basic_memory_buffer<char, 64>;

std::string_view spell_tag(TypeNumber type, std::string_view key, TagName& name) {
  name.push_back(static_cast<char>(type & 0xFFU));
  name.push_back(static_cast<char>(type >> 8U));
  name.append(key.begin(), key.end());
  return {name.data(), name.size()};
}

std::optional<std::uint64_t> integer_of_key(std::string_view text) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  const bool is_whole = error == std::errc() && end == text.end();
  return is_whole && (text.size() == 1 || text[0] != '0') ? std::optional(number) : std::nullopt;
}

}  // namespace

SavedNames SavedNames::of(IdTable table) {
  return {std::move(table.ids_.values), std::move(table.ids_.text), std::move(table.slots_)};
}

SavedTags SavedTags::of(const TagList& tags) {
  TagTable table;
  table.learn(tags);
  return {SavedNames::of(std::move(table.types_).take_new()),
          SavedNames::of(std::move(table.tags_).take_new())};
}

std::uint32_t TagTable::Names::find(std::string_view name) const {
  if (saved_size() != 0) {
    const IdLookup saved = saved_.lookup();
    const std::uint32_t number = saved.number_at(saved.locate(name, hash_id(name)));
    if (number != kNoNode) return number;
  }
  const std::uint32_t number = new_.find(name);
  return number == kNoNode ? kNoNode : saved_size() + number;
}

void TagTable::Names::find_group(std::span<const std::string_view> names,
                                 std::uint32_t* numbers) const {
  std::fill_n(numbers, names.size(), kNoNode);
  IdLookup::Hashes hashes;
  for (const auto& [part, first] :
       {std::pair(saved_.lookup(), 0U), {new_.lookup(), saved_size()}}) {
    if (part.slots.empty()) continue;
    part.warm(names, hashes);
    for (std::size_t index = 0; index < names.size(); ++index) {
      const std::uint32_t number = part.number_at(part.locate(names[index], hashes[index]));
      if (number != kNoNode) numbers[index] = first + number;
    }
  }
}

std::optional<TypeNumber> TagTable::find_type(std::string_view name) const {
  const std::uint32_t number = types_.find(name);
  return number == kNoNode ? std::nullopt : std::optional(static_cast<TypeNumber>(number));
}

Tag TagTable::find(TypeNumber type, std::string_view key) const {
  TagName name;
  return tags_.find(spell_tag(type, key, name));
}

void TagTable::find_group(std::span<const TagText> texts, Tag* found) const {
  constexpr TypeNumber kNoType = kMaxTypes;
  std::array<TagName, IdLookup::kGroup> buffers;
  std::array<std::string_view, IdLookup::kGroup> names;
  TypeNumber type = kNoType;
  for (std::size_t index = 0; index < texts.size(); ++index) {
    if (index == 0 || texts[index].type != texts[index - 1].type)
      type = find_type(texts[index].type).value_or(kNoType);
    names[index] = spell_tag(type, texts[index].key, buffers[index]);
  }
  tags_.find_group(std::span(names).first(texts.size()), found);
}

TypeNumber TagTable::intern_type(std::string_view name) {
  if (const std::optional<TypeNumber> type = find_type(name)) return *type;
  if (types_.size() < kMaxTypes) return static_cast<TypeNumber>(types_.add(name));
  throw Error(ErrorCode::limit, fmt::format("a graph can have at most {} types, and {} is one more",
                                            kMaxTypes, excerpt(name)));
}

Tag TagTable::intern(TagText text) {
  TagName buffer;
  const std::string_view name = spell_tag(intern_type(text.type), text.key, buffer);
  if (const Tag tag = tags_.find(name); tag != kNoTag) return tag;
  if (size() == kMaxTags)
    throw Error(ErrorCode::limit, fmt::format("a graph can have at most {} keys", kMaxTags));
  store_numbers_.push_back(kNoTag);
  return tags_.add(name);
}

TagList TagTable::list() const {
  TagList tags;
  for (Tag tag = 0; tag < size(); ++tag) tags.push_back((*this)[tag]);
  return tags;
}

void TagTable::learn(const TagList& further) {
  for (std::size_t index = 0; index < further.size(); ++index) {
    const Tag tag = intern(further[index]);
    if (store_number(tag) != kNoTag)
      throw Error(ErrorCode::damaged, "the database is damaged: a type or key is stored twice");
    store(tag);
  }
}

void TagTable::store(Tag tag) {
  assert(store_number(tag) == kNoTag);
  store_numbers_[tag - tags_.saved_size()] = static_cast<Tag>(stored_count());
  stored_.push_back(tag);
}

std::vector<TypeInfo> types_by_count(const TagTable& tags, std::span<const std::uint64_t> counts) {
  std::vector<TypeInfo> types;
  for (std::size_t type = 0; type < counts.size(); ++type) {
    if (counts[type] != 0)
      types.push_back({std::string(tags.type_name(static_cast<TypeNumber>(type))), counts[type]});
  }
  std::ranges::sort(types, [](const TypeInfo& one, const TypeInfo& other) {
    return std::tie(other.edges, one.name) < std::tie(one.edges, other.name);
  });
  return types;
}

bool is_integer_key(std::string_view text) { return integer_of_key(text).has_value(); }

std::optional<NodeId> key_id(std::string_view text, Features features) {
  if (text.empty()) return std::nullopt;
  const std::optional<std::uint64_t> number =
      features.named_keys ? std::nullopt : integer_of_key(text);
  return number ? NodeId(*number) : NodeId(text);
}

}  // namespace gspdb
