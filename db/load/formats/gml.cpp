// GML: keys, each with a number, a "string" or a [ list of further keys ]. The list `graph` has a
// `node` for each node and an `edge` for each edge.
#include <cctype>

#include "db/io/entities.hpp"
#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"

namespace gspdb::io {
namespace {

// Steps through the keys of one list after another.
class GmlScanner {
 public:
  explicit GmlScanner(ByteScanner bytes) : bytes_(std::move(bytes)) {}

  // Returns false at the end of the list. If the key `opens_list`, that is read next.
  bool next() {
    bytes_.skip_space_and_comments();
    if (depth_ == 0 && bytes_.peek() == ByteScanner::kEnd) return false;
    if (depth_ != 0 && bytes_.skip(']')) return --depth_, false;
    read_word(key_);
    if (std::isalpha(static_cast<unsigned char>(key_[0])) == 0 && key_[0] != '_')
      throw BadInput{"expected a key of GML, and found " + excerpt(key_)};
    bytes_.skip_space_and_comments();
    value_.clear();
    opens_list_ = bytes_.skip('[');
    if (opens_list_) {
      check_nesting(++depth_);
    } else {
      bytes_.skip('"') ? read_string() : read_word(value_);
    }
    return true;
  }
  // Does nothing unless the latest key opens one.
  void skip_list() {
    if (!opens_list_) return;
    for (const std::size_t depth = depth_; depth_ >= depth;) next();
  }

  [[nodiscard]] const std::string& key() const { return key_; }
  [[nodiscard]] const std::string& value() const { return value_; }
  [[nodiscard]] bool opens_list() const { return opens_list_; }
  [[nodiscard]] std::uint64_t line() const { return bytes_.line(); }

 private:
  void read_word(std::string& word) {
    if (bytes_.peek() == ByteScanner::kEnd)
      throw BadInput{"the GML ends too soon; is it truncated?"};
    word.clear();
    bytes_.append_while(word, [](int byte) {
      return !is_space(byte) && byte != '[' && byte != ']' && byte != '"';
    });
    if (word.empty())
      throw BadInput{"unexpected " + excerpt(std::string(1, static_cast<char>(bytes_.take())))};
  }
  void read_string() {
    const std::uint64_t first_line = line();
    bytes_.append_while(value_, [](int byte) { return byte != '"'; });
    if (!bytes_.skip('"'))
      throw BadInput{.cause = "a quote is opened and never closed", .line = first_line};
    replace_entities(value_);
  }

  ByteScanner bytes_;
  std::string key_;
  std::string value_;
  bool opens_list_ = false;
  std::size_t depth_ = 0;
};

// Lines such as "Creator me" would pass for edges, so it takes the graph's list.
bool is_gml(GraphFile& file) try {
  constexpr int kMostKeysBefore = 20;
  GmlScanner scanner{ByteScanner(file.start())};
  for (int keys = 0; keys < kMostKeysBefore && scanner.next(); ++keys) {
    if (scanner.value().starts_with('{')) return false;  // DOT may go on with `graph [` too.
    if (scanner.opens_list()) return is_one_of(scanner.key(), {"graph"});
  }
  return false;
} catch (const BadInput&) {
  return false;
}

class GmlReader {
 public:
  explicit GmlReader(GraphFile& file)
      : graph_(file, "GML", {DeclaredNodes::Declaring::required, true}),
        scanner_(ByteScanner(file.pieces())) {}

  void run() {
    bool has_graph = false;
    with_line([&] { return scanner_.line(); },
              [&] {
                while (scanner_.next()) {
                  if (!opens("graph")) {
                    scanner_.skip_list();
                    continue;
                  }
                  if (std::exchange(has_graph, true))
                    throw BadInput{"this is a second graph; load one graph at a time"};
                  read_graph();
                }
              });
    if (!has_graph) throw BadInput{"this GML file has no `graph [`"};
    graph_.finish(is_directed_ ? Way::forward : Way::both);
  }

 private:
  [[nodiscard]] bool is(std::string_view key) const { return is_one_of(scanner_.key(), {key}); }
  [[nodiscard]] bool opens(std::string_view key) const { return scanner_.opens_list() && is(key); }

  void read_graph() {
    while (scanner_.next()) {
      if (opens("edge")) {
        read_edge();
      } else if (opens("node")) {
        read_node();
      } else if (is("directed")) {
        const std::optional<bool> truth = truth_in(scanner_.value());
        if (!truth)
          throw BadInput{"`directed` is " + excerpt(scanner_.value()) + ", and must be 0 or 1"};
        is_directed_ = *truth;
      } else {
        scanner_.skip_list();
      }
    }
  }

  void read_node() {
    const std::uint64_t line = scanner_.line();
    std::optional<DeclaredNodes::Number> node;
    std::optional<std::string> name;
    while (scanner_.next()) {
      if (scanner_.opens_list()) {
        scanner_.skip_list();
      } else if (is("id") && !node) {
        node = graph_.nodes().declare(scanner_.value(), line);
      } else if (graph_.nodes().names_nodes(scanner_.key())) {
        name = scanner_.value();
      }
    }
    if (!node) throw BadInput{.cause = "this node has no id", .line = line};
    if (name) graph_.nodes().set_name(*node, *name);
  }

  void read_arrows() {
    std::array<std::string, 2> arrows;
    while (scanner_.next()) {
      if (is("sourcearrow") || is("targetarrow"))
        arrows[is("sourcearrow") ? 0 : 1] = scanner_.value();
      scanner_.skip_list();
    }
    graph_.set_arrows(arrows[0], arrows[1]);
  }

  void read_edge() {
    const std::uint64_t line = scanner_.line();
    std::optional<DeclaredNodes::Number> from;
    std::optional<DeclaredNodes::Number> to;
    while (scanner_.next()) {
      if (opens("graphics")) {
        read_arrows();
      } else if (scanner_.opens_list()) {
        graph_.set(graph_.column(scanner_.key()), Value::of("a list", Value::Type::opaque));
        scanner_.skip_list();
      } else if (is("source") || is("target")) {
        std::optional<DeclaredNodes::Number>& end = is("source") ? from : to;
        if (end) throw BadInput{"this edge has a second " + scanner_.key()};
        end = graph_.nodes().mention(scanner_.value());
      } else {
        graph_.set(graph_.column(scanner_.key()), scanner_.value());
      }
    }
    if (!from || !to)
      throw BadInput{.cause = from ? "this edge has no target" : "this edge has no source",
                     .line = line};
    graph_.add_edge(*from, *to, line);
  }

  DeclaredGraph graph_;
  GmlScanner scanner_;
  bool is_directed_ = false;
};

}  // namespace

FormatReader gml_reader() {
  return {.sign = Sign::opening,
          .recognises = is_gml,
          .read = [](GraphFile& file) { GmlReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
