// Node-link JSON, as NetworkX and D3 write it: an object with a list of `nodes`, and one of `links`
// or `edges`. Only one item of those lists is in memory at a time.
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "db/io/json_bytes.hpp"
#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

bool is_json_object(GraphFile& file) try {
  ByteScanner scanner(file.start());
  scanner.skip_space_and_comments();
  if (!scanner.skip('{')) return false;
  scanner.skip_space_and_comments();
  return scanner.peek() == '"';
} catch (const BadInput&) {
  return false;
}

// Its public functions are those that nlohmann::json::sax_parse() calls.
class NodeLinkReader {
 public:
  explicit NodeLinkReader(GraphFile& file)
      : file_(file), graph_(file, "node-link JSON", {}), scanner_(file.pieces()) {}

  void run() {
    with_line([&] { return scanner_.line(); },
              [&] {
                scanner_.skip_space_and_comments();
                JsonBytes bytes(scanner_);
                nlohmann::json::sax_parse(bytes.begin(), bytes.end(), this);
              });
    if (!has_links_)
      throw BadInput{
          "this JSON has no list of \"links\" or \"edges\" at its top, as node-link JSON has"};
    if (!is_directed_ && graph_.needs_default_way() && !file_.report().undirected) {
      file_.warn(
          "it does not say whether it is \"directed\", so its edges were stored one way; if they "
          "run both ways, pass " OPTION("--undirected"));
    }
    graph_.nodes().try_keys_as_places();
    graph_.finish(is_directed_.value_or(true) ? Way::forward : Way::both);
  }

  bool null() { return scalar({}); }
  bool boolean(bool truth) { return scalar(Value::of(truth)); }
  bool number_integer(std::int64_t number) { return scalar(Value::of(number)); }
  bool number_unsigned(std::uint64_t number) { return scalar(Value::of(number)); }
  bool number_float(double /*rounded*/, const std::string& text) {
    return scalar(Value::of(text, Value::Type::field));
  }
  bool string(const std::string& text) {
    return scalar(Value::of(text, Value::Type::quoted_field));
  }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool key(const std::string& name) {
    if (depth_ <= kInField) keys_[depth_] = name;
    has_end_field_ |= list_ == List::links && depth_ == kInItem && end_of_field() != nullptr;
    return true;
  }
  bool start_object(std::size_t /*size*/) { return open(true); }
  bool start_array(std::size_t /*size*/) { return open(false); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }
  static bool parse_error(std::size_t /*offset*/, const std::string& /*token*/,
                          const std::exception& error) {
    const std::string_view what = error.what();
    if (what.find("end of input; expected") != std::string_view::npos ||
        what.find("missing closing quote") != std::string_view::npos)
      throw BadInput{"the JSON ends too soon; is it truncated?"};
    if (what.ends_with("expected end of input"))
      throw BadInput{
          "more follows the JSON's first object; node-link JSON is one object, with lists of nodes "
          "and links"};
    // Such as "syntax error while parsing object key - unexpected '}'; expected string literal".
    const std::string_view cause = what.substr(what.find(" - ") + 1);
    throw BadInput{"the JSON is faulty " +
                   printable(cause.substr(0, cause.find("; last read")).substr(0, 200)) +
                   (what.find("UTF-8") != std::string_view::npos
                        ? "; name its code page with " OPTION("--encoding")
                        : "")};
  }

 private:
  // How many objects and lists are open.
  static constexpr std::size_t kInRoot = 1;
  static constexpr std::size_t kInList = 2;
  static constexpr std::size_t kInItem = 3;
  static constexpr std::size_t kInField = 4;
  enum class List { other, nodes, links };

  [[nodiscard]] const std::string& field() const { return keys_[kInItem]; }
  // The place for the node that the present field names, if it names one.
  std::optional<std::string>* end_of_field() {
    if (list_ == List::nodes) return field() == "id" ? &from_ : nullptr;
    if (field() == "source" || (field() == "from" && !from_)) return &from_;
    return field() == "target" || (field() == "to" && !to_) ? &to_ : nullptr;
  }

  bool open(bool is_object) {
    check_nesting(++depth_);
    if (depth_ == kInRoot && !is_object)
      throw BadInput{"node-link JSON is an object, and this is a list"};
    if (depth_ == kInList) begin_list(is_object);
    if (list_ == List::other) return true;
    if (depth_ == kInItem) {
      if (!is_object) throw BadInput{"expected an object for each node and link, and found a list"};
      line_ = scanner_.line();
      from_ = to_ = name_ = std::nullopt;
    } else if (depth_ == kInField) {
      is_tuple_ = !is_object;
      keys_[kInField].clear();
      if (end_of_field() == nullptr)
        set_attribute(Value::of(is_object ? "an object" : "a list", Value::Type::opaque));
    }
    if (depth_ >= kInField && is_tuple_ && end_of_field() != nullptr) add_to_tuple("(");
    return true;
  }

  bool close() {
    if (list_ != List::other && depth_ >= kInField && is_tuple_ && end_of_field() != nullptr) {
      tuple_ += ')';
      if (depth_ == kInField) *end_of_field() = std::exchange(tuple_, "");
    }
    if (list_ != List::other && depth_ == kInItem) list_ == List::nodes ? add_node() : add_link();
    if (depth_-- == kInList) list_ = List::other;
    return true;
  }

  void begin_list(bool is_object) {
    const std::string& name = keys_[kInRoot];
    list_ = is_object                            ? List::other
            : name == "nodes"                    ? List::nodes
            : name == "links" || name == "edges" ? List::links
                                                 : List::other;
    if (list_ == List::links && std::exchange(has_links_, true))
      throw BadInput{"this is a second list of links or edges"};
  }

  // NetworkX writes the id (0, 1) as a list. It is spelt as in its other formats.
  void add_to_tuple(std::string_view text) {
    if (!tuple_.empty() && !tuple_.ends_with('(')) tuple_ += ", ";
    tuple_ += text;
    check_token_size(tuple_.size());
  }

  bool scalar(const Value& value) {
    if (depth_ == kInRoot && keys_[kInRoot] == "directed") {
      is_directed_ = truth_in(value.spelling());
      if (!is_directed_)
        throw BadInput{"\"directed\" is " + excerpt(value.spelling()) +
                       ", and must be true or false"};
    }
    if (list_ == List::other) return true;
    if (depth_ == kInList) {
      if (list_ == List::links)
        throw BadInput{"expected an object for each link, and found " + excerpt(value.spelling())};
      graph_.nodes().declare(value.spelling(), scanner_.line());
    } else if (std::optional<std::string>* end = end_of_field()) {
      read_id(value, *end);
    } else if (depth_ == kInItem) {
      set_attribute(value);
    }
    return true;
  }

  // After a simulation, D3's links have the whole of their nodes.
  void read_id(const Value& value, std::optional<std::string>& id) {
    if (depth_ == kInItem) {
      if (value.type != Value::Type::missing) id = value.spelling();
    } else if (is_tuple_) {
      add_to_tuple(value.type == Value::Type::quoted_field ? "'" + value.spelling() + "'"
                                                           : value.spelling());
    } else if (depth_ == kInField &&
               (keys_[kInField] == "id" || (keys_[kInField] == "index" && !id))) {
      id = value.spelling();
    }
  }

  void set_attribute(const Value& value) {
    if (list_ == List::links) return graph_.set(graph_.column(field()), value);
    if (graph_.nodes().names_nodes(field())) name_ = value.spelling();
  }

  void add_node() {
    if (nodes_ == 0) has_ids_ = from_.has_value();
    if (has_ids_ != from_.has_value())
      throw BadInput{.cause = "some nodes have an \"id\", and others have none", .line = line_};
    const DeclaredNodes::Number node =
        graph_.nodes().declare(from_ ? *from_ : std::to_string(nodes_), line_);
    ++nodes_;
    if (name_) graph_.nodes().set_name(node, *name_);
  }

  void add_link() {
    if (!std::exchange(has_first_link_, true) && !has_end_field_) {
      throw BadInput{
          .cause =
              R"(this is no node-link JSON, as its first link has neither "source" nor "target"; save the graph as GraphML or DOT)",
          .line = line_};
    }
    if (from_ && to_) {
      const DeclaredNodes::Number from = graph_.nodes().mention(*from_);
      return graph_.add_edge(from, graph_.nodes().mention(*to_), line_);
    }
    if (file_.options().skip_missing) return graph_.skip_edge();
    throw BadInput{.cause = fmt::format("this link has no \"{}\"; " OPTION(
                                            "--skip-missing") " leaves such links out",
                                        from_ ? "target" : "source"),
                   .line = line_};
  }

  GraphFile& file_;
  DeclaredGraph graph_;
  ByteScanner scanner_;
  std::size_t depth_ = 0;
  std::array<std::string, kInField + 1> keys_;  // The latest at each depth.
  std::optional<bool> is_directed_;
  List list_ = List::other;
  bool has_links_ = false;
  bool has_first_link_ = false;
  bool has_end_field_ = false;  // Some link has one, though it may be null.
  bool has_ids_ = false;
  std::uint64_t nodes_ = 0;

  // Of the present item. A node has its id in `from_`.
  std::uint64_t line_ = 0;
  std::optional<std::string> from_;
  std::optional<std::string> to_;
  std::optional<std::string> name_;
  bool is_tuple_ = false;
  std::string tuple_;
};

}  // namespace

FormatReader node_link_reader() {
  return {.sign = Sign::opening,
          .recognises = is_json_object,
          .read = [](GraphFile& file) { NodeLinkReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
