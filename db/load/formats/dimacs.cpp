// DIMACS: each line starts with its type. `p` states the problem and its size, `a` is a directed
// arc, and `e` an undirected edge. PACE files are the same, but give their edges no letter.
#include "db/load/formats/formats.hpp"
#include "db/load/formats/words.hpp"
#include "db/load/roles/column_values.hpp"
#include "db/load/table_feed.hpp"

namespace gspdb::io {
namespace {

// Comments, and lines that describe a node or the whole graph.
bool is_no_edge_line(std::string_view type) {
  return type.empty() || type.starts_with('c') || type.starts_with('#') || type == "n" ||
         type == "v" || type == "t";
}

// The problem's name, such as "sp", if the first line states one.
std::string_view problem_of(const Sample& sample) {
  Words words(first_line(sample, 'c'));
  const std::string_view name = words.next() == "p" ? words.next() : "";
  return !is_number(name) && is_number(words.next()) && is_number(words.next()) ? name : "";
}

// With no problem line, the letters could be the names of nodes, and `a 1 2` a line of a workload.
bool has_only_typed_lines(const Sample& sample) {
  std::vector<SampleRow> edges;
  bool lists_nodes = false;
  for (const std::string& line : sample.lines) {
    SampleRow row = SampleRow::of(0, line, kBlanks);
    lists_nodes = lists_nodes || (row[0] == "v" && edges.empty());
    if (is_no_edge_line(row[0]) && (row[0].size() < 2 || row[0].starts_with('#'))) continue;
    if ((row[0] != "a" && row[0] != "e") || !is_number(row[1]) || !is_number(row[2])) return false;
    edges.push_back(std::move(row));
  }
  if (!edges.empty() && is_one_of(sample.extension, {".gr", ".col", ".clq", ".dimacs"}))
    return true;
  const auto is_unlike_workload = [](const SampleRow& row) {
    return row[0] == "e" || row.cells.size() > 3;
  };
  constexpr std::size_t kTellingLines = 50;
  return mostly(edges, is_unlike_workload) &&
         (lists_nodes || edges.size() >= kTellingLines ||
          Overlap::of(ColumnValues::of(edges, 1), ColumnValues::of(edges, 2)).of_smaller >= 0.5);
}

bool is_dimacs(GraphFile& file) {
  return !problem_of(file.sample()).empty() ||
         (!file.is_told_layout() && has_only_typed_lines(file.sample()));
}

class DimacsReader {
 public:
  explicit DimacsReader(GraphFile& file)
      : file_(file),
        problem_(problem_of(file.sample())),
        is_pace_(is_one_of(problem_, {"tw", "td", "tdp", "tww", "cep", "ds", "vc", "ocr"})),
        is_undirected_(is_pace_ || is_one_of(problem_, {"edge", "edges", "col"})) {}

  void run() {
    file_.sink().propose_kind(IdKind::integer);
    file_.begin_file(is_pace_ ? "PACE" : "DIMACS", is_undirected_);
    file_.for_each_line([&](std::string_view line) { read_line(line); });
    feed_.add_numbered_nodes(nodes_);
    feed_.finish();
    file_.report().columns = "tail -> head";
    if (declared_) check_total();
  }

 private:
  void read_line(std::string_view line) {
    Words words(line);
    const std::string_view type = words.next();
    if (type == "a" || type == "e") return add_edge(words, type == "e");
    if (type == "p") return read_problem(words);
    // A colouring problem may describe its geometry and its generator too.
    if (is_no_edge_line(type) || (is_undirected_ && (type == "d" || type == "x"))) return;
    if (!is_number(type) || !(is_undirected_ || problem_ == "sp")) {
      throw BadInput{excerpt(type) + " does not start a DIMACS line"};
    }
    words = Words(line);
    add_edge(words, false);
  }

  void read_problem(Words& words) {
    if (declared_) throw BadInput{"this is a second problem line; load one graph at a time"};
    const bool has_two_sides = words.next() == "ocr";
    nodes_ = words.integer();
    if (has_two_sides) nodes_ += words.integer();
    declared_ = words.integer();
  }

  void add_edge(Words& words, bool is_two_way) {
    const auto node = [&] { return declared_ ? words.node(nodes_) : words.integer(); };
    const std::uint64_t tail = node();
    const std::uint64_t head = node();
    feed_.add_edge(Value::of(tail), Value::of(head),
                   file_.keeps_weights() ? weight_in(words) : Value(), file_.line(),
                   is_two_way && !is_undirected_ ? Way::both : Way::forward);
    ++edges_;
    two_way_edges_ += is_two_way ? 1 : 0;
    if (!words.done()) file_.report().ignored_columns = true;
  }

  // In a flow of least cost, the bounds on the flow come first.
  Value weight_in(Words& words) const {
    for (int bounds = problem_ == "min" ? 2 : 0; bounds > 0; --bounds) words.next();
    return words.weight();
  }

  // Some files count each undirected edge twice, and others list it twice.
  void check_total() {
    const bool is_two_way = is_undirected_ || two_way_edges_ == edges_;
    if (is_two_way && edges_ != 0 && 2 * edges_ == *declared_) {
      file_.warn(
          fmt::format("it declares {} edges and has {}; each is taken to be counted twice, unless "
                      "the file is truncated",
                      *declared_, edges_));
    } else if (!is_two_way || edges_ != 2 * *declared_) {
      check_count(edges_, *declared_, is_two_way ? "edges" : "arcs");
    }
  }

  GraphFile& file_;
  TableFeed feed_ = TableFeed::of_graph(file_);
  std::string_view problem_;
  bool is_pace_;
  bool is_undirected_;
  std::uint64_t nodes_ = 0;
  std::optional<std::uint64_t> declared_;
  std::uint64_t edges_ = 0;
  std::uint64_t two_way_edges_ = 0;
};

void read_dimacs(GraphFile& file) { DimacsReader(file).run(); }

}  // namespace

FormatReader dimacs_reader() { return {Sign::lines, is_dimacs, read_dimacs}; }

}  // namespace gspdb::io
