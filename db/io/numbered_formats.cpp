#include "db/io/numbered_formats.hpp"

#include <algorithm>
#include <optional>

#include <fmt/format.h>

#include "db/io/delimiter.hpp"
#include "db/io/id_text.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {
namespace {

// The blank-separated words of one line.
class Words {
 public:
  explicit Words(std::string_view line) : rest_(trim(line)) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }
  std::string_view next() {
    const std::string_view word(rest_.begin(), std::ranges::find_if(rest_, is_blank));
    rest_ = trim(rest_.substr(word.size()));
    return word;
  }
  std::uint64_t integer() {
    if (done()) throw BadInput{"the line has too few numbers"};
    return read_integer(next(), "");
  }
  std::uint64_t node(std::uint64_t node_count) {
    const std::uint64_t number = integer();
    if (number >= 1 && number <= node_count) return number;
    throw BadInput{fmt::format("node {} is outside the declared 1 to {}", number, node_count)};
  }

 private:
  std::string_view rest_;
};

void check_count(std::uint64_t found, std::uint64_t declared, std::string_view what) {
  if (found == declared) return;
  throw BadInput{fmt::format("the file declares {} {} and has {}{}", declared, what, found,
                             found < declared ? "; is it truncated?" : "")};
}

void add_entry(GraphFile& file, Words& words, std::uint64_t node_count) {
  file.sink().add_end(words.node(node_count));
  file.sink().add_end(words.node(node_count));
  if (!words.done()) file.report().ignored_columns = true;
}

// The first line that is neither empty nor starts with `comment`.
std::string_view first_line(const Sample& sample, char comment) {
  for (const std::string& line : sample.lines) {
    if (!trim(line).empty() && !trim(line).starts_with(comment)) return line;
  }
  return {};
}

// Reads METIS: a header, and then one line for each node, which lists its neighbours.
class MetisParser {
 public:
  // Calls `edge(node, neighbour)` for each entry, and returns their number.
  template <class OnEdge>
  std::size_t parse(std::string_view line, const OnEdge& edge) {
    Words words(line);
    if (trim(line).starts_with('%') || (words.done() && (!started_ || rows_ == nodes_))) return 0;
    if (!std::exchange(started_, true)) return parse_header(words), 0;
    if (++rows_ > nodes_) throw BadInput{fmt::format("this METIS file has over {} nodes", nodes_)};
    for (std::uint64_t weight = 0; weight < node_weights_; ++weight) words.integer();
    std::size_t count = 0;
    for (; !words.done(); ++count) {
      edge(rows_, words.node(nodes_));
      if (edge_weights_) words.next();
    }
    entries_ += count;
    return count;
  }

  [[nodiscard]] bool adds_up() const { return started_ && entries_ == 2 * edges_; }
  void check_total() const { check_count(entries_, 2 * edges_, "METIS neighbours"); }
  [[nodiscard]] bool has_weights() const { return edge_weights_ || node_weights_ != 0; }
  [[nodiscard]] bool has_all_rows() const { return rows_ == nodes_; }

 private:
  // Nodes, edges, and perhaps three binary digits for sizes, node weights and edge weights.
  void parse_header(Words& words) {
    nodes_ = words.integer();
    edges_ = words.integer();
    std::string format(words.next());
    const std::uint64_t weights = words.done() ? 1 : words.integer();
    if (format.size() > 3 || format.find_first_not_of("01") != std::string::npos || !words.done()) {
      throw BadInput{"this is not a METIS header"};
    }
    format.insert(0, 3 - format.size(), '0');
    node_weights_ = (format[0] == '1' ? 1 : 0) + (format[1] == '1' ? weights : 0);
    edge_weights_ = format[2] == '1';
  }

  bool started_ = false;
  std::uint64_t nodes_ = 0;
  std::uint64_t edges_ = 0;
  std::uint64_t node_weights_ = 0;
  bool edge_weights_ = false;
  std::uint64_t rows_ = 0;
  std::uint64_t entries_ = 0;
};

bool tells_layout(const ReadOptions& options) {
  return options.delimiter || options.header || !options.source_column.empty() ||
         !options.target_column.empty();
}

std::filesystem::path extension_of(GraphFile& file) {
  std::filesystem::path name = file.text().info().name;
  for (const char* compressed : {".gz", ".bz2", ".xz", ".zst"}) {
    if (name.extension() == compressed) name = name.stem();
  }
  return name.extension();
}

// METIS has no mark of its own, so the sample must parse as METIS and be unlike an edge list.
bool is_metis(GraphFile& file) {
  MetisParser parser;
  std::vector<std::size_t> lengths;
  try {
    for (const std::string& line : file.sample().lines) {
      const std::size_t length = parser.parse(line, [](std::uint64_t, std::uint64_t) {});
      if (length != 0) lengths.push_back(length);
    }
  } catch (const BadInput&) {
    return false;
  }
  if (lengths.empty()) return false;
  const bool ragged = std::ranges::min(lengths) != std::ranges::max(lengths);
  const bool named = extension_of(file) == ".graph" || extension_of(file) == ".metis";
  if (!file.sample().is_whole_graph) return named || ragged;
  if (!parser.adds_up()) return named && ragged;
  return named || (parser.has_all_rows() && (ragged || lengths.front() > 3));
}

}  // namespace

bool read_matrix_market(GraphFile& file) {
  const std::string banner = lower_case(trim(first_line(file.sample(), '#')));
  if (!banner.starts_with("%%matrixmarket") && !banner.starts_with("%matrixmarket")) {
    const Cells first = cells_of(first_line(file.sample(), '%'), kBlanks);
    if (extension_of(file) != ".mtx" || first.size() != 3 || first[0] != first[1] ||
        tells_layout(file.options()))
      return false;
    throw BadInput{
        "this Matrix Market file lacks its first line, which says whether it is symmetric; "
        "add it, or pass --header to skip the size line"};
  }
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  if (!says("coordinate")) {
    throw BadInput{"this Matrix Market file is a dense array; only `coordinate` files list edges"};
  }
  file.sink().propose_kind(IdKind::integer);
  file.begin("Matrix Market", "row -> column", says("symmetric") || says("hermitian"));

  std::optional<std::uint64_t> declared;
  std::uint64_t nodes = 0;
  std::uint64_t entries = 0;
  file.for_each_line([&](std::string_view line) {
    Words words(line);
    if (words.done() || trim(line).starts_with('%') || trim(line).starts_with('#')) return;
    if (declared) return ++entries, add_entry(file, words, nodes);
    nodes = words.integer();
    if (words.integer() != nodes) {
      throw BadInput{"the matrix is not square, so its rows and columns are not the same nodes"};
    }
    declared = words.integer();
  });
  if (!declared) throw BadInput{"the Matrix Market file has no size line; is it truncated?"};
  check_count(entries, *declared, "entries");
  return true;
}

bool read_dimacs(GraphFile& file) {
  Words problem(first_line(file.sample(), 'c'));
  const std::string_view kind = problem.next() == "p" ? problem.next() : "";
  if (kind.empty() || is_number(kind) || !is_number(problem.next()) || !is_number(problem.next())) {
    return false;
  }
  file.sink().propose_kind(IdKind::integer);
  file.begin("DIMACS", "tail -> head", kind == "edge" || kind == "col");

  std::uint64_t nodes = 0;
  std::uint64_t declared = 0;
  std::uint64_t arcs = 0;
  file.for_each_line([&](std::string_view line) {
    Words words(line);
    const std::string_view type = words.next();
    if (type == "a" || type == "e") return ++arcs, add_entry(file, words, nodes);
    if (type == "p") {
      words.next();
      nodes = words.integer();
      declared = words.integer();
    } else if (!type.empty() && !type.starts_with('c') && type != "n") {
      throw BadInput{excerpt(type) + " does not start a DIMACS line"};
    }
  });
  check_count(arcs, declared, "arcs");
  return true;
}

bool read_metis(GraphFile& file) {
  if (tells_layout(file.options()) || !is_metis(file)) return false;
  file.sink().propose_kind(IdKind::integer);
  // The file lists each edge from both of its ends.
  file.begin("METIS", "line number -> neighbours", false);
  MetisParser parser;
  file.for_each_line([&](std::string_view line) {
    parser.parse(line, [&](std::uint64_t node, std::uint64_t neighbour) {
      file.sink().add_end(node);
      file.sink().add_end(neighbour);
    });
  });
  parser.check_total();
  file.report().ignored_columns = parser.has_weights();
  return true;
}

}  // namespace gspdb::io
