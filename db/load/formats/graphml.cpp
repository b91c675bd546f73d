// GraphML: <key> declares an attribute, and <data> in a <node> or <edge> gives it a value. Graphs
// within nodes, as yEd writes its groups, are part of the whole.
#include <map>

#include "db/io/text_output.hpp"
#include "db/io/xml.hpp"
#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

class GraphmlReader final : public XmlHandler {
 public:
  explicit GraphmlReader(GraphFile& file) : file_(file), graph_(file, "GraphML", {}) {}

  void run() {
    parse_xml(file_.pieces(), file_.text().is_decoded(), *this);
    if (graphs_ == 0) throw BadInput{"this GraphML file has no <graph>"};
    if (graph_.needs_default_way() && !file_.report().undirected) {
      file_.warn(
          "its <graph> has no edgedefault, so its edges were stored one way; if they run both "
          "ways, pass " OPTION("--undirected"));
    }
    graph_.finish(Way::forward);
  }

 private:
  struct Key {
    std::string name;
    bool is_for_edges = true;
    bool is_for_nodes = true;
    std::optional<std::size_t> column;
  };
  // A <graph>, <node> or <edge> that is open.
  struct Element {
    enum class Kind { graph, node, edge } kind;
    std::optional<Way> way;          // Of an edge, or by default of those in a graph.
    DeclaredNodes::Number from = 0;  // Or the node itself.
    DeclaredNodes::Number to = 0;
    std::uint64_t line = 0;
  };
  using Kind = Element::Kind;

  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (depth_in_value_ != 0) {
      ++depth_in_value_;
      has_markup_ = true;
      open_graphics(tag);
    } else if (name == "edge") {
      open_edge(tag);
    } else if (name == "data" || name == "default") {
      if (name == "data") key_ = &key_named(tag.get("key"));
      depth_in_value_ = 1;
      has_markup_ = false;
    } else if (name == "node") {
      require_graph(name);
      open_.push_back({Kind::node, {}, graph_.nodes().declare(tag.get("id"), tag.line())});
    } else if (name == "graph") {
      open_graph(tag);
    } else if (name == "key") {
      declare_key(tag);
    } else if (name == "hyperedge") {
      throw BadInput{"a hyperedge has no two ends; save the graph with plain edges"};
    } else if (name == "locator") {
      throw BadInput{"<locator> refers to another file, which is not read"};
    }
  }

  void close(std::string_view name, std::string_view text) override {
    if (depth_in_value_ > 1) {
      --depth_in_value_;
      take_label(text);
    } else if (std::exchange(depth_in_value_, 0) == 1) {
      if (!has_markup_ && key_ != nullptr) name == "data" ? set_value(text) : set_default(text);
    } else if (name == "edge" || name == "node" || name == "graph") {
      const Element& element = open_.back();
      if (element.kind == Kind::edge)
        graph_.add_edge(element.from, element.to, element.line, element.way);
      open_.pop_back();
    }
  }

  // yEd keeps labels and arrows among its graphics. A label's text comes before any elements in it.
  void open_graphics(const XmlTag& tag) {
    is_in_label_ = tag.name() == "NodeLabel";
    if (tag.name() == "Arrows" && is_in(Kind::edge))
      graph_.set_arrows(tag.find("source").value_or(""), tag.find("target").value_or(""));
  }
  void precede(std::string_view text) override { take_label(text); }
  void take_label(std::string_view text) {
    if (std::exchange(is_in_label_, false) && !trim_space(text).empty())
      set_on_node("label", trim_space(text));
  }

  void instruct(std::string_view target, std::string_view data) override {
    if (target == "gspdb" && data == kGraphmlNamesMark) file_.sink().propose_kind(IdKind::name);
  }

  [[nodiscard]] bool is_in(Kind kind) const { return !open_.empty() && open_.back().kind == kind; }
  void require_graph(std::string_view name) const {
    if (!is_in(Kind::graph))
      throw BadInput{"this <" + std::string(name) + "> is not directly in a <graph>"};
  }

  void open_graph(const XmlTag& tag) {
    if (open_.empty() && ++graphs_ > 1)
      throw BadInput{"this is a second graph; load one graph at a time"};
    if (is_in(Kind::edge)) throw BadInput{"a graph within an edge is not read"};
    std::optional<Way> way = open_.size() < 2 ? std::nullopt : open_[open_.size() - 2].way;
    if (const std::optional<std::string_view> stated = tag.find("edgedefault")) {
      if (!is_one_of(*stated, {"directed", "undirected"}))
        throw BadInput{"edgedefault is " + excerpt(*stated) +
                       ", and must be directed or undirected"};
      way = way_in_plain_words(*stated);
    }
    open_.push_back({Kind::graph, way});
  }

  void open_edge(const XmlTag& tag) {
    require_graph("edge");
    std::optional<Way> way = open_.back().way;
    if (const std::optional<std::string_view> stated = tag.find("directed")) {
      const std::optional<bool> is_directed = truth_in(*stated);
      if (!is_directed)
        throw BadInput{"directed is " + excerpt(*stated) + ", and must be true or false"};
      way = *is_directed ? Way::forward : Way::both;
    }
    graph_.set_edge_id(tag.find("id"));
    DeclaredNodes& nodes = graph_.nodes();
    open_.push_back({Kind::edge, way, nodes.mention(tag.get("source")),
                     nodes.mention(tag.get("target")), tag.line()});
  }

  // One that is not declared is its own name.
  Key& key_named(std::string_view id) {
    if (const auto found = keys_.find(id); found != keys_.end()) return found->second;
    check_attribute_count(keys_.size() + 1);
    return keys_.emplace(id, Key{std::string(id)}).first->second;
  }

  void declare_key(const XmlTag& tag) {
    const std::string_view owner = tag.find("for").value_or("all");
    const std::string_view id = tag.get("id");
    const bool is_shared =
        keys_.contains(id);  // Some programs number those of nodes and edges apart.
    key_ = &key_named(id);
    if (!is_shared || owner == "node") key_->name = tag.find("attr.name").value_or(id);
    key_->is_for_edges = owner == "edge" || owner == "all";
    key_->is_for_nodes = owner == "node" || owner == "all";
    if (key_->is_for_edges && !tag.find("yfiles.type"))
      key_->column = graph_.column(tag.find("attr.name").value_or(id));
  }

  void set_on_node(std::string_view attribute, std::string_view text) {
    if (is_in(Kind::node) && graph_.nodes().names_nodes(attribute))
      graph_.nodes().set_name(open_.back().from, text);
  }

  void set_value(std::string_view text) {
    if (!is_in(Kind::edge)) return set_on_node(key_->name, text);
    if (!key_->column) key_->column = graph_.column(key_->name);
    graph_.set(*key_->column, trim_space(text));
  }

  void set_default(std::string_view text) {
    if (key_->is_for_edges && key_->column) graph_.set_default(*key_->column, trim_space(text));
    if (key_->is_for_nodes && graph_.nodes().names_nodes(key_->name))
      graph_.nodes().set_default_name(text);
  }

  GraphFile& file_;
  DeclaredGraph graph_;
  std::map<std::string, Key, std::less<>> keys_;
  std::vector<Element> open_;
  Key* key_ = nullptr;  // Of the latest <key> or <data>.
  std::size_t depth_in_value_ = 0;
  bool has_markup_ = false;  // That value is no plain text.
  bool is_in_label_ = false;
  std::size_t graphs_ = 0;
};

}  // namespace

FormatReader graphml_reader() {
  return {.sign = Sign::opening,
          .recognises = [](GraphFile& file) { return xml_root_of(file.start()) == "graphml"; },
          .read = [](GraphFile& file) { GraphmlReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
