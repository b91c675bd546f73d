#include "storage/page_check.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <bit>
#include <chrono>
#include <cstring>
#include <thread>
#include <vector>

#include <fmt/format.h>

namespace gspdb::storage {
namespace {

static_assert(sizeof(std::size_t) == 8);

struct PageHeader {
  std::uint64_t number;
  std::uint16_t unused;
  std::uint16_t flags;
  std::uint16_t offsets_end;
  std::uint16_t nodes_begin;
};
constexpr std::uint16_t kBranchPage = 1;
constexpr std::uint16_t kLeafPage = 2;

struct NodeHeader {
  std::uint32_t size_or_page;
  std::uint16_t flags;  // In a branch, the high bits of the page number.
  std::uint16_t key_bytes;
};
constexpr std::uint16_t kValueInOwnPages = 1;
constexpr std::uint16_t kValueIsTree = 2;

struct Tree {
  std::uint32_t page_bytes;  // In the tree of free pages only.
  std::uint16_t flags;
  std::uint16_t depth;
  std::array<std::uint64_t, 4> counts;
  std::uint64_t root;
};

constexpr std::uint32_t kMagic = 0xBEEFC0DE;

struct FileHeader {
  PageHeader page;
  std::uint32_t magic;
  std::uint32_t version;
  std::array<std::uint64_t, 2> mapping;
  Tree free_pages;
  Tree tables;
  std::uint64_t last_page;
  std::uint64_t transaction;

  [[nodiscard]] bool is_plausible() const {
    constexpr unsigned kTreeFlags = 0x7E;
    constexpr unsigned kIntegerKeys = 8;
    return magic == kMagic && version == 1 && std::has_single_bit(free_pages.page_bytes) &&
           free_pages.page_bytes >= 512 && free_pages.page_bytes <= 65536 &&
           (free_pages.flags & kTreeFlags) == kIntegerKeys && last_page >> 40U == 0;
  }
};

using FileHeaders = std::array<FileHeader, 2>;

bool read_at(int file, std::uint64_t offset, void* into, std::size_t bytes) {
  return pread(file, into, bytes, static_cast<off_t>(offset)) == static_cast<ssize_t>(bytes);
}

bool read_headers(int file, FileHeaders& headers) {
  return read_at(file, 0, headers.data(), sizeof(FileHeader)) &&
         (!headers[0].is_plausible() ||
          read_at(file, headers[0].free_pages.page_bytes, &headers[1], sizeof(FileHeader)));
}

std::string flaw_in_headers_now(int file) {
  FileHeaders headers{};
  if (!read_headers(file, headers)) return "the store file is truncated within its header";
  // Commits write the two in turn. If the newer one's number were altered, LMDB would quietly
  // fall back to the older one.
  const bool second_is_newer = headers[1].transaction > headers[0].transaction;
  const FileHeader& newer = headers[second_is_newer ? 1 : 0];
  const FileHeader& older = headers[second_is_newer ? 0 : 1];
  if (!newer.is_plausible() || !older.is_plausible() ||
      newer.transaction != older.transaction + 1 || headers[0].transaction % 2 != 0 ||
      newer.tables.root == older.tables.root ||
      newer.free_pages.page_bytes != older.free_pages.page_bytes) {
    return "the store file's header is overwritten, or is not LMDB's";
  }
  struct stat status {};
  fstat(file, &status);
  const std::uint64_t needed = (newer.last_page + 1) * newer.free_pages.page_bytes;
  if (static_cast<std::uint64_t>(status.st_size) >= needed) return {};
  return fmt::format("the store file is truncated to {} of {} bytes", status.st_size, needed);
}

class TreeWalker {
 public:
  TreeWalker(int file, const FileHeader& header, std::size_t most_pages)
      : file_(file), header_(header), most_pages_(most_pages) {}

  enum class Content { records, tables };

  bool is_sound(const Tree& tree, Content content) {
    constexpr unsigned kDeepest = 32;
    if (tree.root == UINT64_MAX) return tree.depth == 0;
    Walk walk{content, most_pages_};
    return tree.depth != 0 && tree.depth < kDeepest && is_sound_page(tree.root, tree.depth, walk);
  }

 private:
  struct Walk {
    Content content;
    std::size_t pages_left;
  };

  template <class Value>
  static bool take(const std::vector<char>& page, std::size_t offset, Value& value) {
    if (offset + sizeof value > page.size()) return false;
    std::memcpy(&value, &page[offset], sizeof value);
    return true;
  }

  [[nodiscard]] bool has_pages(std::uint64_t first, std::uint64_t count) const {
    return first >= 2 && first <= header_.last_page && count <= header_.last_page - first + 1;
  }

  bool is_sound_page(std::uint64_t number, unsigned depth, Walk& walk) {
    if (walk.pages_left == 0) return true;
    --walk.pages_left;
    std::vector<char> page(header_.free_pages.page_bytes);
    PageHeader header{};
    if (!has_pages(number, 1) || !read_at(file_, number * page.size(), page.data(), page.size()) ||
        !take(page, 0, header) || header.number != number ||
        header.flags != (depth == 1 ? kLeafPage : kBranchPage) || header.offsets_end % 2 != 0 ||
        header.offsets_end <= sizeof header || header.offsets_end > header.nodes_begin ||
        header.nodes_begin > page.size()) {
      return false;
    }
    for (std::size_t slot = header.offsets_end; slot > sizeof header; slot -= 2) {
      std::uint16_t offset = 0;
      NodeHeader node{};
      if (!take(page, slot - 2, offset) || offset < header.nodes_begin || !take(page, offset, node))
        return false;
      const std::size_t value = offset + sizeof node + node.key_bytes;
      const std::uint64_t child = node.size_or_page | std::uint64_t{node.flags} << 32U;
      if (value > page.size() || !(depth == 1 ? is_sound_value(page, value, node, walk.content)
                                              : is_sound_page(child, depth - 1, walk))) {
        return false;
      }
    }
    return true;
  }

  bool is_sound_value(const std::vector<char>& page, std::size_t offset, const NodeHeader& node,
                      Content content) {
    if (node.flags == kValueIsTree) {
      Tree table{};
      return content == Content::tables && node.size_or_page == sizeof table &&
             take(page, offset, table) && table.flags == 0 && is_sound(table, Content::records);
    }
    if (node.flags == 0) return offset + node.size_or_page <= page.size();
    std::uint64_t first = 0;
    return node.flags == kValueInOwnPages && take(page, offset, first) &&
           has_pages(first, (sizeof(PageHeader) + node.size_or_page - 1) / page.size() + 1);
  }

  int file_;
  FileHeader header_;
  std::size_t most_pages_;
};

}  // namespace

// Its pages start with a transaction number as well.
bool has_later_lmdb_format(int file) {
  std::uint32_t magic = 0;
  return read_at(file, sizeof(PageHeader) + sizeof(std::uint64_t), &magic, sizeof magic) &&
         magic == kMagic;
}

std::string flaw_in_headers(int file) {
  // A commit may be rewriting a header just as it is read.
  constexpr int kAttempts = 5;
  std::string flaw = flaw_in_headers_now(file);
  for (int attempt = 1; attempt < kAttempts && !flaw.empty(); ++attempt) {
    std::this_thread::sleep_for(std::chrono::microseconds(300 * attempt));
    flaw = flaw_in_headers_now(file);
  }
  return flaw;
}

std::string flaw_in_trees(int file, std::uint64_t transaction, std::size_t most_pages) {
  FileHeaders headers{};
  FileHeaders again{};
  const FileHeader& header = headers[transaction % 2];
  const auto is_current = [&](FileHeaders& into) {
    return read_headers(file, into) && into[transaction % 2].transaction == transaction;
  };
  // If not, a writer has got through the trees twice since, and its header is gone.
  if (!is_current(headers)) return {};
  TreeWalker walker(file, header, most_pages);
  const bool sound = header.tables.flags == 0 &&
                     walker.is_sound(header.tables, TreeWalker::Content::tables) &&
                     walker.is_sound(header.free_pages, TreeWalker::Content::records);
  return sound || !is_current(again) ? "" : "a page of the store is malformed";
}

}  // namespace gspdb::storage
