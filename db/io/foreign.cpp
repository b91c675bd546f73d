#include "db/io/foreign.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <string>

#include <fmt/format.h>

#include "db/io/byte_source.hpp"
#include "db/io/fields.hpp"

namespace gspdb::io {
namespace {

using namespace std::string_view_literals;

struct Magic {
  std::size_t offset;
  std::string_view bytes;
  const char* what;
};

constexpr std::array kMagics{
    Magic{0, "PK\x03\x04", "a zip archive or a workbook; extract it, or save the sheet as CSV"},
    Magic{0, "\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    Magic{257, "ustar\0"sv, "a tar archive; extract it first"},
    Magic{257, "ustar  \0"sv, "a tar archive; extract it first"},
    Magic{0, "7z\xBC\xAF", "a 7-Zip archive; extract it first"},
    Magic{0, "Rar!\x1A", "a RAR archive; extract it first"},
    Magic{0, "\x1F\x8B", "compressed twice; decompress it once first"},
    Magic{0, "\x93NUMPY", "a NumPy array; save it with numpy.savetxt"},
    Magic{0, "SQLite format 3\0"sv,
          "an SQLite database; export the edges as CSV, or use gspdb_load() in SQL"},
    Magic{0, "%PDF-", "a PDF document"},
    Magic{16, "\xDE\xC0\xEF\xBE", "the store of a database; are the arguments swapped?"},
};

constexpr std::array<std::pair<std::string_view, std::string_view>, 7> kOpenings{{
    {"nodedef>", "GDF"},
    {"edgedef>", "GDF"},
    {"*node data", "VNA"},
    {"dl n=", "UCINET's DL"},
    {"dl n =", "UCINET's DL"},
    {"leda.graph", "LEDA"},
    {"(tlp ", "Tulip"},
}};

[[noreturn]] void refuse_unread(std::string_view format) {
  throw BadInput{"this is " + std::string(format) +
                 ", a format that gspdb does not read; save the graph as an edge list"};
}

// What follows `word` and any white space, if `text` starts with it; otherwise "-".
std::string_view after(std::string_view text, std::string_view word) {
  if (!text.starts_with(word)) return "-";
  return text.substr(std::min(text.size(), text.find_first_not_of(" \t\r\n", word.size())));
}

void refuse_markup(std::string_view text) {
  const auto has = [&](std::string_view tag) { return text.find(tag) != std::string_view::npos; };
  if (has("<!doctype html") || has("<html") || has("<head>") || has("<body")) {
    throw BadInput{"this is a web page (HTML), not the data; download the raw file instead"};
  }
  if (text.starts_with("<?xml")) refuse_unread("XML, but neither GraphML nor GEXF");
}

// Each line "# name" is followed by that node's neighbours, one a line, perhaps with a weight.
bool is_lgl(const Sample& sample) {
  std::set<std::string> groups;
  std::vector<std::string> neighbours;
  std::string group;
  for (const std::string& line : sample.lines) {
    const Cells words = cells_of(line, kBlanks);
    if (words.empty()) continue;
    if (words.size() > 2 ||
        (words[0] == "#" ? words.size() != 2 : group.empty() || words[0] == group))
      return false;
    if (words[0] == "#") {
      groups.insert(group = words[1]);
    } else if (words.size() == 1 || is_number(words[1])) {
      neighbours.push_back(words[0]);
    } else {
      return false;
    }
  }
  return groups.size() > 1 && std::ranges::any_of(neighbours, [&](const std::string& name) {
           return groups.contains(name);
         });
}

}  // namespace

void refuse_unread_graph(const Sample& sample) {
  const bool starts_with_group = !sample.lines.empty() && sample.lines[0].starts_with("# ");
  if (starts_with_group && (sample.extension == ".lgl" || is_lgl(sample))) refuse_unread("LGL");
  if (sample.extension == ".tgf") refuse_unread("TGF");
}

void refuse_binary_format(std::string_view start, std::string_view file) {
  if (start.starts_with("PAR1\x15")) {
    throw BadInput{fmt::format(
        R"(this is a Parquet file; load it or its folder with python3 -c 'import gspdb; gspdb.load("graph.lmdb", "{}")')",
        printable(file))};
  }
  for (const Magic& magic : kMagics) {
    if (start.size() > magic.offset && start.substr(magic.offset).starts_with(magic.bytes)) {
      throw BadInput{std::string("this is ") + magic.what};
    }
  }
  const std::string_view first_line = start.substr(0, start.find_first_of("\r\n"));
  // A quoted name may hold any character.
  if (first_line.find('\0') < first_line.find('"')) throw BadInput{"this is binary data, not text"};
}

void refuse_text_format(std::string_view start) {
  constexpr std::size_t kExamined = 2048;
  const std::string lowered = lower_case(start.substr(0, kExamined));
  const std::string_view text = after(lowered, "");
  const std::string_view line = trim(text.substr(0, text.find_first_of("\r\n")));
  if (text.starts_with("version https://git-lfs")) {
    throw BadInput{"this is a Git LFS pointer, not the data; fetch it with `git lfs pull`"};
  }
  if (line.starts_with("404: not found")) {
    throw BadInput{"this is a web server's error message, not the data"};
  }
  if (text.starts_with('<')) refuse_markup(text);
  for (const auto& [opening, format] : kOpenings) {
    if (text.starts_with(opening)) refuse_unread(format);
  }
  if (after(text, "{").starts_with('"') || after(text, "[").starts_with('{') ||
      (after(text, "[").starts_with('[') && text.find(',') != std::string_view::npos)) {
    refuse_unread("JSON with no lists of nodes and links");
  }
}

}  // namespace gspdb::io
