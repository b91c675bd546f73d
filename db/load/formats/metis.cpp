// METIS: a header, and then one line for each node, which lists its neighbours.
#include "db/load/formats/formats.hpp"
#include "db/load/formats/words.hpp"
#include "db/load/table_feed.hpp"

namespace gspdb::io {
namespace {

class MetisParser {
 public:
  // Calls `edge(node, neighbour, weight)` for each entry, and returns their number. The weight is
  // text, which is empty if there is none.
  template <class OnEdge>
  std::size_t parse(std::string_view line, const OnEdge& edge) {
    Words words(line);
    if (trim(line).starts_with('%') || (words.done() && (!started_ || rows_ == nodes_))) return 0;
    if (!std::exchange(started_, true)) return parse_header(words), 0;
    if (++rows_ > nodes_) throw BadInput{fmt::format("this METIS file has over {} nodes", nodes_)};
    for (std::uint64_t weight = 0; weight < node_weights_; ++weight) words.integer();
    std::size_t count = 0;
    for (; !words.done(); ++count) {
      const std::uint64_t neighbour = words.node(nodes_);
      edge(rows_, neighbour, edge_weights_ ? words.next() : "");
    }
    entries_ += count;
    return count;
  }

  [[nodiscard]] std::uint64_t nodes() const { return nodes_; }
  [[nodiscard]] bool adds_up() const { return started_ && entries_ == 2 * edges_; }
  void check_total() const { check_count(entries_, 2 * edges_, "METIS neighbours"); }
  [[nodiscard]] bool has_edge_weights() const { return edge_weights_; }
  [[nodiscard]] bool has_node_weights() const { return node_weights_ != 0; }
  [[nodiscard]] bool has_all_rows() const { return rows_ == nodes_; }

 private:
  // Nodes, edges, and perhaps three binary digits for sizes, node weights and edge weights.
  void parse_header(Words& words) {
    nodes_ = words.integer();
    edges_ = words.integer();
    std::string format(words.next());
    const std::uint64_t weights = words.done() ? 1 : std::max<std::uint64_t>(words.integer(), 1);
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

// METIS has no mark of its own, so the sample must parse as METIS and be unlike an edge list.
bool is_metis(GraphFile& file) {
  if (file.is_told_layout()) return false;
  MetisParser parser;
  std::vector<std::size_t> lengths;
  try {
    for (const std::string& line : file.sample().lines) {
      const std::size_t length =
          parser.parse(line, [](std::uint64_t, std::uint64_t, std::string_view) {});
      if (length != 0) lengths.push_back(length);
    }
  } catch (const BadInput&) {
    return false;
  }
  if (lengths.empty()) return false;
  const bool ragged = std::ranges::min(lengths) != std::ranges::max(lengths);
  const bool named = is_one_of(file.sample().extension, {".graph", ".metis"});
  if (!file.sample().is_whole_graph) return named || ragged;
  if (!parser.adds_up()) return named && ragged;
  return named || (parser.has_all_rows() && (ragged || lengths.front() > 3));
}

void read_metis(GraphFile& file) {
  file.sink().propose_kind(IdKind::integer);
  // The file lists each edge from both of its ends.
  file.begin_file("METIS", false);
  TableFeed feed = TableFeed::of_graph(file);
  MetisParser parser;
  file.for_each_line([&](std::string_view line) {
    parser.parse(line, [&](std::uint64_t node, std::uint64_t neighbour, std::string_view weight) {
      if (!parser.has_edge_weights()) file.refuse_weights("this METIS file");
      feed.add_edge(Value::of(node), Value::of(neighbour), Words(weight).weight(), file.line());
    });
  });
  feed.add_numbered_nodes(parser.nodes());
  feed.finish();
  parser.check_total();
  file.report().columns = "line number -> neighbours";
  file.report().ignored_columns =
      parser.has_node_weights() || (parser.has_edge_weights() && !file.keeps_weights());
}

}  // namespace

FormatReader metis_reader() { return {Sign::lines, is_metis, read_metis}; }

}  // namespace gspdb::io
