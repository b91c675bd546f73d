// An adjacency list: each line has a node, perhaps a colon, and then all the nodes that it leads
// to.
#include <algorithm>

#include "db/load/formats/formats.hpp"
#include "db/load/table_feed.hpp"

namespace gspdb::io {
namespace {

// Its rows cannot be told from edges with weights, so it takes NetworkX's name or comment.
bool is_adjacency_file(GraphFile& file) {
  const std::vector<std::string>& lines = file.sample().lines;
  return file.sample().extension == ".adjlist" ||
         (lines.size() > 1 && lines[0].starts_with('#') && lines[1].starts_with("# GMT ") &&
          !file.is_told_layout());
}

bool is_blank_or_comment(std::string_view line) {
  return trim(line).empty() || trim(line).starts_with('#');
}

// Where a colon ends the line's own node, as in "a: b c", "a : b c" or "1:2,3".
std::size_t find_colon(std::string_view line) {
  const std::size_t first = line.find(':');
  if (first != std::string_view::npos && is_number(trim(line.substr(0, first)))) return first;
  for (std::size_t at = first; at != std::string_view::npos; at = line.find(':', at + 1)) {
    if (at + 1 == line.size() || is_blank(line[at + 1])) return at;
  }
  return std::string_view::npos;
}

class AdjacencyReader {
 public:
  explicit AdjacencyReader(GraphFile& file) : file_(file) {
    for (const std::string& line : file.sample().lines) {
      if (!is_blank_or_comment(line)) sampled_.emplace_back(line);
    }
    const auto has_colon = [](std::string_view line) {
      return find_colon(line) != std::string_view::npos;
    };
    has_colons_ =
        2 * static_cast<std::size_t>(std::ranges::count_if(sampled_, has_colon)) > sampled_.size();
    delimiter_ = file.options().delimiter.value_or(choose_list_delimiter());
  }

  void run() {
    std::vector<Cells> rows;
    for (const std::string_view line : sampled_) {
      const auto [node, list] = cut(line);
      rows.push_back(cells_of(list, delimiter_));
      if (!node.empty()) rows.back().emplace_back(node);
      if (rows.back().size() < 2) rows.pop_back();
    }
    if (!rows.empty()) file_.sink().propose_kind(kind_of_ids(rows));
    file_.begin_file("adjacency list, " + describe_delimiter(delimiter_), false);
    file_.for_each_line([&](std::string_view line) {
      is_blank_or_comment(line) ? file_.note_comment(line, file_.line()) : read_list(line);
    });
    for (const std::string& node : lone_nodes_)
      feed_.add_node(Value::of(node, Value::Type::quoted_field));
    feed_.finish();
    file_.report().columns = "first id -> all others";
  }

 private:
  // A mark is the delimiter if it splits most of the lists that blanks would split.
  [[nodiscard]] char choose_list_delimiter() const {
    const auto lists_split_by = [&](char delimiter) {
      return std::ranges::count_if(sampled_, [&](std::string_view line) {
        return cells_of(has_colons_ ? cut(line).second : line, delimiter).size() > 1;
      });
    };
    const auto has_spaced_numbers = [](std::string_view line) {
      return line.find(' ') != std::string_view::npos &&
             std::ranges::all_of(cells_of(line, kBlanks), is_number);
    };
    const bool has_tabs = 2 * lists_split_by('\t') > lists_split_by(kBlanks);
    for (const char delimiter : {',', ';', '|'}) {
      if ((has_tabs ? 4 : 2) * lists_split_by(delimiter) > lists_split_by(kBlanks))
        return delimiter;
    }
    return has_tabs && std::ranges::none_of(sampled_, has_spaced_numbers) ? '\t' : kBlanks;
  }

  // The line's own node, if a colon or a tab sets it apart, and the rest.
  [[nodiscard]] std::pair<std::string_view, std::string_view> cut(std::string_view line) const {
    const bool may_have_tab = delimiter_ != kBlanks && delimiter_ != '\t';
    const std::size_t end = has_colons_    ? find_colon(line)
                            : may_have_tab ? line.find('\t')
                                           : std::string_view::npos;
    if (end == std::string_view::npos) return {{}, line};
    return {trim(line.substr(0, end)), line.substr(end + 1)};
  }

  void read_list(std::string_view line) {
    const auto [node, list] = cut(line);
    // The line end follows in memory.
    if (row_.split({list.data(), list.size() + 1}, delimiter_, list.size()) !=
        Row::Outcome::whole) {
      throw BadInput{"a quote is opened and not closed on its line"};
    }
    const bool is_quoted = node.size() > 2 && node.starts_with('"') && node.ends_with('"');
    if (node.empty() && row_.size() == 0) return;
    const Field source = node.empty()
                             ? row_[0]
                             : Field{is_quoted ? node.substr(1, node.size() - 2) : node, is_quoted};
    const std::size_t first = node.empty() ? 1 : 0;
    if (file_.keeps_isolated() && (first == row_.size() || row_[first].starts_remark()))
      lone_nodes_.emplace_back(source.text);
    for (std::size_t index = first; index < row_.size(); ++index) {
      const Field& target = row_[index];
      if (!target.quoted && target.text.find_first_of("{[") == 0) {
        throw BadInput{excerpt(target.text) +
                       " is no neighbour; save the graph as an edge list, without attributes"};
      }
      if (target.starts_remark()) return;
      feed_.add_edge(Value::of(source), Value::of(target), {}, file_.line());
    }
  }

  GraphFile& file_;
  TableFeed feed_ = TableFeed::of_graph(file_);
  std::vector<std::string> lone_nodes_;
  std::vector<std::string_view> sampled_;
  bool has_colons_ = false;
  char delimiter_ = kBlanks;
  Row row_;
};

void read_adjacency_list(GraphFile& file) {
  file.refuse_weights("an adjacency list");
  AdjacencyReader(file).run();
}

}  // namespace

FormatReader adjacency_list_reader() {
  return {Sign::name, is_adjacency_file, read_adjacency_list};
}

}  // namespace gspdb::io
