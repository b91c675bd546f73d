// From types and keys to numbers and back. A "tag" is what tells the edges of one pair apart: a
// type, a key, or both.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "db/graph/id_table.hpp"

namespace gspdb {

using storage::TagList;

using TypeNumber = std::uint16_t;
inline constexpr Tag kNoTag = kNoNode;

// A table of names, frozen in a snapshot.
struct SavedNames {
  static SavedNames of(IdTable table);

  [[nodiscard]] IdLookup lookup() const { return {slots, ends.data(), text.data()}; }
  [[nodiscard]] bool sizes_agree() const { return ends.empty() || slots.size() > ends.size(); }

  Array<std::uint64_t> ends;
  Array<char> text;
  Array<std::uint64_t> slots;
};

// A snapshot's tags, which it numbers as the store does.
struct SavedTags {
  static SavedTags of(const TagList& tags);

  template <class Self, class Visit>
  static void sections(Self& self, const Visit& visit) {
    visit("types.ends", self.types.ends);
    visit("types.text", self.types.text);
    visit("types.slots", self.types.slots);
    visit("tags.ends", self.tags.ends);
    visit("tags.text", self.tags.text);
    visit("tags.slots", self.tags.slots);
  }

  SavedNames types;
  SavedNames tags;  // The name of each is the two bytes of its type's number, and then its key.
};

// Those of a snapshot, and those that have been met since. Const members may be called from many
// threads at once.
//
// A batch may add an edge with a new tag and delete it again, which the store must never hear of.
// So a tag that the snapshot lacks has one number here and, once it is stored, another there.
class TagTable {
 public:
  explicit TagTable(const SavedTags& saved = {}) : types_(saved.types), tags_(saved.tags) {}

  [[nodiscard]] std::size_t type_count() const { return types_.size(); }
  // The types below this have the same number in every table on the snapshot.
  [[nodiscard]] std::size_t saved_type_count() const { return types_.saved_size(); }
  [[nodiscard]] std::string_view type_name(TypeNumber type) const { return types_[type]; }
  [[nodiscard]] std::optional<TypeNumber> find_type(std::string_view name) const;

  [[nodiscard]] std::size_t size() const { return tags_.size(); }
  [[nodiscard]] TypeNumber type_of(Tag tag) const {
    const std::string_view name = tags_[tag];
    return static_cast<TypeNumber>(static_cast<unsigned char>(name[0]) |
                                   static_cast<unsigned char>(name[1]) << 8U);
  }
  [[nodiscard]] std::string_view key_of(Tag tag) const { return tags_[tag].substr(2); }
  // Valid until a tag is added.
  TagText operator[](Tag tag) const { return {types_[type_of(tag)], key_of(tag)}; }
  // kNoTag if it has not been met.
  [[nodiscard]] Tag find(TypeNumber type, std::string_view key) const;
  [[nodiscard]] Tag find(TagText text) const {
    const std::optional<TypeNumber> type = find_type(text.type);
    return type ? find(*type, text.key) : kNoTag;
  }
  // The same for up to IdLookup::kGroup at once, which overlaps their cache misses.
  void find_group(std::span<const TagText> texts, Tag* found) const;
  // Throws `limit`.
  Tag intern(TagText text);
  // All of them, by their numbers here.
  [[nodiscard]] TagList list() const;

  // It knows the store's tags below this.
  [[nodiscard]] std::size_t stored_count() const { return tags_.saved_size() + stored_.size(); }
  // Takes those that follow them in the store.
  void learn(const TagList& further);
  [[nodiscard]] Tag of_stored(Tag number) const {
    return number < tags_.saved_size() ? number : stored_[number - tags_.saved_size()];
  }
  // kNoTag unless it has been learnt or stored.
  [[nodiscard]] Tag store_number(Tag tag) const {
    return tag < tags_.saved_size() ? tag : store_numbers_[tag - tags_.saved_size()];
  }
  // Gives a tag that has no number in the store the next.
  void store(Tag tag);

 private:
  friend struct SavedTags;

  // Saved names, and new ones after them.
  class Names {
   public:
    explicit Names(SavedNames saved) : saved_(std::move(saved)) {}

    [[nodiscard]] std::uint32_t saved_size() const {
      return static_cast<std::uint32_t>(saved_.ends.size());
    }
    [[nodiscard]] std::size_t size() const { return saved_size() + new_.ids().size(); }
    std::string_view operator[](std::uint32_t number) const {
      return number < saved_size() ? saved_.lookup().id<std::string_view>(number)
                                   : new_.ids().name(number - saved_size());
    }
    // kNoNode for an unknown one.
    [[nodiscard]] std::uint32_t find(std::string_view name) const;
    void find_group(std::span<const std::string_view> names, std::uint32_t* numbers) const;
    // It must be unknown.
    std::uint32_t add(std::string_view name) { return saved_size() + new_.intern(name); }
    IdTable take_new() && { return std::move(new_); }

   private:
    SavedNames saved_;
    IdTable new_{IdList{true}};
  };

  TypeNumber intern_type(std::string_view name);

  Names types_;
  Names tags_;
  // Both are for the tags that the snapshot lacks, and each is the inverse of the other.
  std::vector<Tag> store_numbers_;
  std::vector<Tag> stored_;
};

// The types whose count, by their number, is not 0: the commonest first, and then by name.
std::vector<TypeInfo> types_by_count(const TagTable& tags, std::span<const std::uint64_t> counts);

// A key as the user gets it back: see GraphKind::keys. Nothing if the text is empty.
std::optional<NodeId> key_id(std::string_view text, Features features);
// Whether the text is the one way to write some unsigned 64-bit integer.
bool is_integer_key(std::string_view text);

}  // namespace gspdb
