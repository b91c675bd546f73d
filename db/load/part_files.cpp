#include "db/load/part_files.hpp"

#include <algorithm>

#include <fmt/format.h>

#include <gspdb/error.hpp>
#include <gspdb/types.hpp>

#include "db/io/fields.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

namespace fs = std::filesystem;

// What all parts have in common: the extension, and the name up to its number. `split` counts with
// two letters instead.
std::string pattern_of(const fs::path& file) {
  const fs::path name = without_compression(file.filename());
  const auto has_digit = [](const std::string& text) {
    return text.find_first_of("0123456789") != std::string::npos;
  };
  const bool ends_in_count = has_digit(name.extension()) && !has_digit(name.stem());
  const std::string stem = ends_in_count ? name : name.stem();
  const std::size_t end = has_digit(stem) ? stem.find_first_of("0123456789")
                                          : stem.size() - std::min<std::size_t>(2, stem.size());
  return stem.substr(0, end) + '*' + (ends_in_count ? "" : name.extension().native());
}

}  // namespace

std::vector<fs::path> part_files(const fs::path& folder) {
  const auto refuse = [&](const std::string& cause) {
    throw Error(ErrorCode::bad_input, printable(folder.native()) + " is a directory" + cause);
  };
  std::vector<fs::path> parts;
  for (fs::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
    const std::string name = entry->path().filename();
    if (name == "_temporary" || name == "_delta_log")
      refuse(" with " + name + ", so its files need not be the whole table, or only that");
    if (name.starts_with('.') || name.starts_with('_') || name == "lost+found") {
      entry.disable_recursion_pending();
    } else if (!entry->is_directory() || entry->is_symlink()) {
      parts.push_back(entry->path());
    }
  }
  if (parts.empty()) refuse(" with no files");
  // So that part-2 comes before part-10.
  std::ranges::sort(parts, {}, [](const fs::path& part) {
    return std::tuple(part.parent_path(), without_compression(part).native().size(), part);
  });
  for (const fs::path& part : parts) {
    if (pattern_of(part) == pattern_of(parts[0])) continue;
    refuse(
        fmt::format(", and {} and {} are not named like parts of one table; name the files to load",
                    excerpt(parts[0].filename().native()), excerpt(part.filename().native())));
  }
  return parts;
}

fs::path without_compression(fs::path name) {
  return is_one_of(name.extension().native(), {".gz", ".bz2", ".xz", ".zst"})
             ? name.replace_extension()
             : name;
}

}  // namespace gspdb::io
