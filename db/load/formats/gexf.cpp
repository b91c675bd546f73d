// GEXF, which is Gephi's format. An edge has some attributes in its own tag, and others as
// <attvalue>. In a dynamic graph it exists from `start` to `end`, or during each of its <spell>s.
#include <map>

#include "db/io/xml.hpp"
#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

class GexfReader final : public XmlHandler {
 public:
  explicit GexfReader(GraphFile& file) : file_(file), graph_(file, "GEXF", {}) {
    graph_.let_weights_default_to_one();
  }

  void run() {
    parse_xml(file_.pieces(), file_.text().is_decoded(), *this);
    if (!default_way_) throw BadInput{"this GEXF file has no <graph>"};
    if (!file_.keeps_times()) {
      file_.warn(edges_that_end_, "have an edge that ends at some time",
                 "it was loaded, and " OPTION("--time-column start") " " OPTION(
                     "--end-column end") " keep each only while it lasts");
    }
    file_.warn(nodes_that_end_, "have a node that ends at some time",
               "that was ignored, so its edges may outlast it");
    graph_.finish(*default_way_);
  }

 private:
  using Values = std::vector<std::pair<std::size_t, std::string>>;  // Each with its column.
  struct OpenEdge {
    DeclaredNodes::Number from;
    DeclaredNodes::Number to;
    std::uint64_t line;
    std::optional<Way> way;
  };

  void open(const XmlTag& tag) override {
    const std::string_view name = tag.name();
    if (name == "edge") {
      open_edge(tag);
    } else if (name == "attvalue") {
      read_value(tag);
    } else if (name == "node") {
      open_nodes_.push_back(graph_.nodes().declare(tag.get("id"), tag.line()));
      if (const std::optional<std::string_view> label = tag.find("label"))
        set_on_node("label", *label);
      note_end(tag, nodes_that_end_);
    } else if (name == "spell" || name == "slice") {
      edge_ ? read_times(tag, spells_.emplace_back()) : note_end(tag, nodes_that_end_);
    } else if (name == "attributes") {
      declares_for_edges_ = tag.find("class") == "edge";
    } else if (name == "attribute") {
      declare_attribute(tag);
    } else if (name == "graph") {
      if (default_way_) throw BadInput{"this is a second graph; load one graph at a time"};
      default_way_ = way_in_type(tag.find("defaultedgetype").value_or("undirected"));
    }
  }

  void close(std::string_view name, std::string_view text) override {
    if (name == "edge") {
      close_edge();
    } else if (name == "node") {
      open_nodes_.pop_back();
    } else if (name == "default" && declares_for_edges_) {
      graph_.set_default(graph_.column(declared_title_), trim_space(text));
    } else if (name == "default" && graph_.nodes().names_nodes(declared_title_)) {
      graph_.nodes().set_default_name(text);
    }
  }

  static Way way_in_type(std::string_view type) {
    if (is_one_of(type, {"directed"})) return Way::forward;
    if (is_one_of(type, {"undirected", "mutual"})) return Way::both;
    throw BadInput{"the type of edge " + excerpt(type) + " is not directed, undirected or mutual"};
  }

  void declare_attribute(const XmlTag& tag) {
    auto& titles = declares_for_edges_ ? edge_titles_ : node_titles_;
    check_attribute_count(titles.size() + 1);
    declared_title_ = tag.find("title").value_or(tag.get("id"));
    // Gephi's own column has this id, and a title in the user's language.
    if (declares_for_edges_ && tag.get("id") == "weight") declared_title_ = "weight";
    titles[std::string(tag.get("id"))] = declared_title_;
    if (declares_for_edges_) graph_.column(declared_title_);
  }

  void set_on_node(std::string_view attribute, std::string_view text) {
    if (!open_nodes_.empty() && graph_.nodes().names_nodes(attribute))
      graph_.nodes().set_name(open_nodes_.back(), text);
  }

  void read_value(const XmlTag& tag) {
    const std::string_view id =
        tag.find("for") ? tag.get("for") : tag.get("id");  // The latter in GEXF 1.0.
    const auto& titles = edge_ ? edge_titles_ : node_titles_;
    const auto found = titles.find(id);
    const std::string_view title = found == titles.end() ? id : std::string_view(found->second);
    if (!edge_) return set_on_node(title, tag.get("value"));
    values_.emplace_back(graph_.column(title), tag.get("value"));
  }

  static void note_end(const XmlTag& tag, RowTally& tally) {
    for (const char* attribute : {"end", "endopen"}) {
      if (const std::optional<std::string_view> end = tag.find(attribute))
        tally.count(tag.line(), *end);
    }
  }

  void read_times(const XmlTag& tag, Values& values) {
    note_end(tag, edges_that_end_);
    for (const auto& [attribute, title] : {std::pair("start", "start"),
                                           {"startopen", "start"},
                                           {"end", "end"},
                                           {"endopen", "end"},
                                           {"timestamp", "timestamp"}}) {
      if (const std::optional<std::string_view> time = tag.find(attribute))
        values.emplace_back(graph_.column(title), *time);
    }
    for (const char* list : {"intervals", "timestamps"}) {
      if (const std::optional<std::string_view> times = tag.find(list))
        edges_that_end_.count(tag.line(), *times);
    }
  }

  void open_edge(const XmlTag& tag) {
    if (edge_ || !default_way_)
      throw BadInput{"this <edge> is within another, or outside the <graph>"};
    const std::optional<std::string_view> type = tag.find("type");
    edge_ = {graph_.nodes().mention(tag.get("source")), graph_.nodes().mention(tag.get("target")),
             tag.line(), type ? way_in_type(*type) : default_way_};
    for (const char* attribute : {"weight", "label", "kind"}) {
      if (const std::optional<std::string_view> value = tag.find(attribute))
        values_.emplace_back(graph_.column(attribute), *value);
    }
    id_ = tag.find("id");
    read_times(tag, own_times_);
  }

  // Each spell is a row, if times are kept.
  void close_edge() {
    if (spells_.empty() || !file_.keeps_times()) spells_.assign(1, own_times_);
    const OpenEdge edge = std::exchange(edge_, std::nullopt).value();
    for (const Values& times : spells_) {
      for (const auto& [column, text] : values_) graph_.set(column, text);
      for (const auto& [column, text] : times) graph_.set(column, text);
      graph_.set_edge_id(id_);
      graph_.add_edge(edge.from, edge.to, edge.line, edge.way);
    }
    values_.clear();
    own_times_.clear();
    spells_.clear();
  }

  GraphFile& file_;
  DeclaredGraph graph_;
  std::optional<Way> default_way_;
  std::map<std::string, std::string, std::less<>> node_titles_;  // By id.
  std::map<std::string, std::string, std::less<>> edge_titles_;
  bool declares_for_edges_ = false;
  std::string declared_title_;
  std::vector<DeclaredNodes::Number> open_nodes_;
  std::optional<OpenEdge> edge_;
  std::optional<std::string> id_;
  Values values_;
  Values own_times_;
  std::vector<Values> spells_;
  RowTally edges_that_end_;
  RowTally nodes_that_end_;
};

}  // namespace

FormatReader gexf_reader() {
  return {.sign = Sign::opening,
          .recognises = [](GraphFile& file) { return xml_root_of(file.start()) == "gexf"; },
          .read = [](GraphFile& file) { GexfReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
