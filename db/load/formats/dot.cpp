// DOT, the language of Graphviz: https://graphviz.org/doc/info/lang.html. Graphviz's own parser
// holds the whole graph with all its attributes, and has global state, so it is not used.
#include <cctype>
#include <map>

#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"

namespace gspdb::io {
namespace {

// It is always one token ahead.
class DotScanner {
 public:
  explicit DotScanner(ByteScanner bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] bool is_at_end() const { return kind_ == Kind::end; }
  [[nodiscard]] bool is(std::string_view mark) const {
    return kind_ == Kind::mark && text_ == mark;
  }
  [[nodiscard]] bool is_keyword(std::initializer_list<std::string_view> words) const {
    return kind_ == Kind::word && is_one_of(text_, words);
  }
  [[nodiscard]] bool is_id() const {
    return kind_ == Kind::string ||
           (kind_ == Kind::word &&
            !is_keyword({"node", "edge", "graph", "digraph", "subgraph", "strict"}));
  }
  [[nodiscard]] std::uint64_t line() const { return bytes_.line(); }

  bool skip(std::string_view mark) { return is(mark) && (advance(), true); }
  bool skip_keyword(std::string_view word) { return is_keyword({word}) && (advance(), true); }
  void expect(std::string_view mark) {
    if (!skip(mark)) refuse("'" + std::string(mark) + "'");
  }
  std::string take_id() {
    if (!is_id()) refuse("a name");
    std::string id = std::move(text_);
    advance();
    return id;
  }
  [[noreturn]] void refuse(const std::string& expected) const {
    throw BadInput{"expected " + expected +
                   (is_at_end() ? ", but the DOT ends; is it truncated?"
                                : " in the DOT, and found " + excerpt(text_) +
                                      "; put a name with such signs in quotes")};
  }

  void advance() {
    bytes_.skip_space_and_comments();
    text_.clear();
    const int first = bytes_.peek();
    kind_ = first == ByteScanner::kEnd     ? Kind::end
            : first == '"' || first == '<' ? Kind::string
                                           : Kind::word;
    if (first == '"') {
      read_quoted();
    } else if (first == '<') {
      read_html();
    } else if (is_letter(first)) {
      bytes_.append_while(text_,
                          [](int byte) { return is_letter(byte) || std::isdigit(byte) != 0; });
    } else if (kind_ != Kind::end) {
      read_number_or_mark();
    }
  }

 private:
  enum class Kind { word, string, mark, end };

  static bool is_letter(int byte) {
    return byte >= 0x80 || byte == '_' || (byte > 0 && std::isalpha(byte) != 0);
  }
  static bool is_in_number(int byte) { return byte == '.' || (byte >= '0' && byte <= '9'); }

  void read_number_or_mark() {
    bytes_.append_next(text_);
    if (text_ == "-" && (bytes_.peek() == '-' || bytes_.peek() == '>')) bytes_.append_next(text_);
    if (!is_in_number(text_[0]) && !(text_ == "-" && is_in_number(bytes_.peek()))) {
      kind_ = Kind::mark;
      return;
    }
    bytes_.append_while(text_, is_in_number);
    // Graphviz would cut 2x or 10.0.0.1 into two names, which nobody means.
    if (is_letter(bytes_.peek()) || std::ranges::count(text_, '.') > 1) {
      bytes_.append_while(text_, [](int byte) { return is_letter(byte) || is_in_number(byte); });
      throw BadInput{"the name " + excerpt(text_) + " starts like a number; put it in quotes"};
    }
  }

  // A backslash escapes only a quote or a line end, and + joins two strings.
  void read_quoted() {
    const std::uint64_t first_line = line();
    do {
      bytes_.skip_space_and_comments();
      if (!bytes_.skip('"')) throw BadInput{"expected a quoted string after +"};
      while (!bytes_.skip('"')) {
        if (bytes_.peek() == ByteScanner::kEnd)
          throw BadInput{.cause = "a quote is opened and never closed", .line = first_line};
        bytes_.skip('\\') ? read_escape() : bytes_.append_next(text_);
      }
      bytes_.skip_space_and_comments();
    } while (bytes_.skip('+'));
  }
  void read_escape() {
    const bool has_return = bytes_.skip('\r');
    if (bytes_.skip('\n') || has_return) return;
    if (bytes_.peek() != '"') text_ += '\\';
    if (bytes_.peek() != ByteScanner::kEnd) bytes_.append_next(text_);
  }

  void read_html() {
    const std::uint64_t first_line = line();
    bytes_.take();
    for (std::size_t depth = 1; (depth += bytes_.peek() == '<'   ? 1
                                          : bytes_.peek() == '>' ? -1
                                                                 : 0) != 0;) {
      if (bytes_.peek() == ByteScanner::kEnd)
        throw BadInput{.cause = "a < is opened and never closed", .line = first_line};
      bytes_.append_next(text_);
    }
    bytes_.take();
  }

  ByteScanner bytes_;
  Kind kind_ = Kind::end;
  std::string text_;
};

// Reads up to the graph's opening brace, and returns whether it is directed.
bool read_dot_opening(DotScanner& scanner) {
  scanner.advance();
  scanner.skip_keyword("strict");
  const bool is_directed = scanner.skip_keyword("digraph");
  if (!is_directed && !scanner.skip_keyword("graph")) scanner.refuse("digraph or graph");
  if (scanner.is_id()) scanner.take_id();
  if (!scanner.is("{")) scanner.refuse("'{'");
  return is_directed;
}

bool is_dot(GraphFile& file) {
  DotScanner scanner{ByteScanner(file.start())};
  try {
    read_dot_opening(scanner);
    scanner.advance();
  } catch (const BadInput&) {
    return false;
  }
  return !scanner.is("'");  // As in NetworkX's line: graph theory {'weight': 1}
}

class DotReader {
 public:
  explicit DotReader(GraphFile& file)
      : graph_(file, "DOT", {DeclaredNodes::Declaring::optional}),
        scanner_(ByteScanner(file.pieces())) {
    graph_.let_weights_default_to_one();
    if (file.options().node_name == "label") graph_.nodes().let_names_default_to_keys();
  }

  void run() {
    with_line([&] { return scanner_.line(); },
              [&] {
                is_directed_ = read_dot_opening(scanner_);
                read_block({}, 0);
                scanner_.skip(";");
                if (scanner_.is_keyword({"graph", "digraph", "strict"}))
                  throw BadInput{"this is a second graph; load one graph at a time"};
                if (!scanner_.is_at_end()) scanner_.refuse("nothing after the graph");
              });
    graph_.finish(is_directed_ ? Way::forward : Way::both);
  }

 private:
  using Nodes = std::vector<DeclaredNodes::Number>;
  using EdgeValues = std::map<std::size_t, std::string>;  // By column.
  // What holds within a graph or subgraph. A subgraph starts with its parent's defaults.
  struct Scope {
    EdgeValues edge_defaults;
    std::optional<std::string> default_name;
    Nodes members;  // Not of the whole graph, which no edge can lead to.
  };

  static void drop_repeats(Nodes& nodes) {
    std::ranges::sort(nodes);
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  }

  Scope read_block(Scope scope, std::size_t depth) {
    check_nesting(depth);
    scanner_.expect("{");
    while (!scanner_.skip("}")) {
      if (!scanner_.skip(";")) read_statement(scope, depth);
    }
    drop_repeats(scope.members);
    return scope;
  }

  template <class Visit>
  void read_attributes(const Visit& visit) {
    while (scanner_.skip("[")) {
      while (!scanner_.skip("]")) {
        const std::string name = scanner_.take_id();
        scanner_.expect("=");
        visit(name, scanner_.take_id());
        if (!scanner_.skip(",")) scanner_.skip(";");
      }
    }
  }
  void read_edge_values(EdgeValues& values) {
    read_attributes([&](const std::string& name, std::string value) {
      values[graph_.column(name)] = std::move(value);
    });
  }
  void read_node_name(std::optional<std::string>& name) {
    read_attributes([&](const std::string& attribute, std::string value) {
      // \N stands for the node's own name.
      if (graph_.nodes().names_nodes(attribute)) name = value == "\\N" ? "" : std::move(value);
    });
  }

  void read_statement(Scope& scope, std::size_t depth) {
    if (scanner_.skip_keyword("edge")) return read_edge_values(scope.edge_defaults);
    if (scanner_.skip_keyword("node")) return read_node_name(scope.default_name);
    if (scanner_.skip_keyword("graph")) return read_attributes([](const auto&, const auto&) {});
    const std::uint64_t line = scanner_.line();
    std::vector<Nodes> chain(1);
    const bool has_plain_nodes = scanner_.is_id();
    if (has_plain_nodes) {
      const std::string first = scanner_.take_id();
      if (scanner_.skip("=")) return void(scanner_.take_id());
      chain[0] = read_node_list(first, scope);
    } else {
      chain[0] = read_subgraph(scope, depth);
    }
    while (skip_edge_mark())
      chain.push_back(scanner_.is_id() ? read_node_list(scanner_.take_id(), scope)
                                       : read_subgraph(scope, depth));
    if (depth != 0) {
      for (const Nodes& nodes : chain)
        scope.members.insert(scope.members.end(), nodes.begin(), nodes.end());
    }
    if (chain.size() > 1) return add_edges(chain, scope.edge_defaults, line);
    std::optional<std::string> name;
    read_node_name(name);
    if (!name || !has_plain_nodes) return;
    for (const DeclaredNodes::Number node : chain[0]) graph_.nodes().set_name(node, *name);
  }

  bool skip_edge_mark() {
    if (scanner_.is(is_directed_ ? "--" : "->"))
      throw BadInput{is_directed_ ? "a digraph has -> in its edges, and not --"
                                  : "a graph has -- in its edges; -> needs a digraph"};
    return scanner_.skip(is_directed_ ? "->" : "--");
  }

  // A port after a colon only says where on its node an edge is drawn.
  Nodes read_node_list(std::string name, const Scope& scope) {
    for (Nodes nodes;; name = scanner_.take_id()) {
      const std::size_t known = graph_.nodes().size();
      nodes.push_back(graph_.nodes().declare(name, scanner_.line()));
      if (nodes.back() == known && scope.default_name)
        graph_.nodes().set_name(nodes.back(), *scope.default_name);
      while (scanner_.skip(":")) scanner_.take_id();
      if (!scanner_.skip(",")) return nodes;
    }
  }

  // One that has a name goes on from where it was left.
  Nodes read_subgraph(const Scope& parent, std::size_t depth) {
    const bool has_keyword = scanner_.skip_keyword("subgraph");
    if (!has_keyword && !scanner_.is("{")) scanner_.refuse("a node, a subgraph or '}'");
    Scope scope{parent.edge_defaults, parent.default_name};
    if (!has_keyword || !scanner_.is_id()) return read_block(std::move(scope), depth + 1).members;
    Scope& named =
        subgraphs_.try_emplace({depth, scanner_.take_id()}, std::move(scope)).first->second;
    if (scanner_.is("{")) named = read_block(named, depth + 1);
    return named.members;
  }

  void add_edges(const std::vector<Nodes>& chain, EdgeValues values, std::uint64_t line) {
    read_edge_values(values);
    for (std::size_t step = 1; step < chain.size(); ++step) {
      for (const DeclaredNodes::Number from : chain[step - 1]) {
        for (const DeclaredNodes::Number to : chain[step]) {
          for (const auto& [column, text] : values) graph_.set(column, text);
          graph_.add_edge(from, to, line);
        }
      }
    }
  }

  DeclaredGraph graph_;
  DotScanner scanner_;
  bool is_directed_ = false;
  std::map<std::pair<std::size_t, std::string>, Scope> subgraphs_;  // By depth and name.
};

}  // namespace

FormatReader dot_reader() {
  return {.sign = Sign::opening,
          .recognises = is_dot,
          .read = [](GraphFile& file) { DotReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
