// Pajek: sections that start with a star. *Vertices numbers the nodes from 1, and may label them.
// *Arcs run one way and *Edges both, and each may be written as lists or as a *Matrix.
#include <map>

#include "db/io/entities.hpp"
#include "db/io/weight_text.hpp"
#include "db/load/declared_graph.hpp"
#include "db/load/formats/formats.hpp"
#include "db/load/formats/words.hpp"

namespace gspdb::io {
namespace {

bool is_pajek_comment(std::string_view line) {
  return line.empty() || line.starts_with('%') || line.starts_with('#') || line.starts_with("/*");
}

// Pajek passes over any text before its first section.
bool is_pajek(GraphFile& file) {
  constexpr int kMostTitleLines = 10;
  const std::string start = std::string(file.start()) + '\n';
  std::string_view rest = start;
  for (int title_lines = 0; !rest.empty() && title_lines < kMostTitleLines;) {
    const std::string_view line = trim(take_line(rest));
    Words words(line);
    const std::string_view first = words.next();
    if (is_one_of(first, {"*vertices", "*network"}))
      return title_lines == 0 || is_number(words.next());
    title_lines += is_pajek_comment(line) ? 0 : 1;
  }
  return false;
}

class PajekReader {
 public:
  explicit PajekReader(GraphFile& file)
      : file_(file), graph_(file, "Pajek", {DeclaredNodes::Declaring::optional, true}) {
    graph_.let_weights_default_to_one();
  }

  void run() {
    file_.for_each_line([&](std::string_view line) { read_line(line); });
    end_section();
    if (!count_) throw BadInput{"this Pajek file has no *Vertices"};
    DeclaredNodes& nodes = graph_.nodes();
    if (file_.keeps_isolated()) {
      check_node_count(*count_);
      for (std::uint64_t number = 1; number <= *count_; ++number)
        nodes.mention(std::to_string(number));
    }
    nodes.count_unlisted(*count_ - nodes.size());
    if (!has_edge_section_ && *count_ != 0)
      file_.warn("it has no *Arcs or *Edges; is it truncated?");
    file_.warn(timed_, "have times in brackets",
               "they were ignored, so each edge is there at all times");
    graph_.finish(Way::forward);
  }

 private:
  enum class Section { other, vertices, pairs, lists, matrix };

  void read_line(std::string_view whole) {
    const std::string_view line = trim(whole);
    if (is_pajek_comment(line) || line == "\x1A") return;
    if (line.starts_with('*')) return begin_section(Words(line));
    switch (section_) {
      case Section::vertices:
        return read_vertex(whole);
      case Section::pairs:
        return read_pair(whole);
      case Section::lists:
        return read_list(Words(line));
      case Section::matrix:
        return read_matrix(Words(line));
      case Section::other:
        return;
    }
  }

  void begin_section(Words words) {
    end_section();
    const std::string name = lower_case(words.next());
    section_ = Section::other;
    if (name == "*network" || (name == "*vertices" && !is_past_network_)) {
      if (count_) throw BadInput{"this is a second network; load one graph at a time"};
      is_past_network_ = false;
      if (name == "*network") return;
      count_ = words.integer();
      first_mode_ = words.done() ? 0 : std::min(IdText::classify(words.next()).value, *count_);
      section_ = Section::vertices;
    } else if (is_one_of(name, {"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"})) {
      if (!count_) throw BadInput{"*Vertices must come before the edges"};
      section_ = name == "*matrix"        ? Section::matrix
                 : name.ends_with("list") ? Section::lists
                                          : Section::pairs;
      way_ = name.starts_with("*edges") || (name == "*matrix" && first_mode_ != 0) ? Way::both
                                                                                   : Way::forward;
      has_edge_section_ = true;
      name_relation(words);
    } else if (is_one_of(name, {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy",
                                "*description"})) {
      is_past_network_ = true;  // The parts of a project have a *Vertices of their own.
    } else if (name != "*vertices") {
      throw BadInput{"the section " + excerpt(name) + " is not read"};
    }
  }

  // As in: *Arcs :2 "likes"
  void name_relation(Words words) {
    const std::string_view number = words.next();
    relation_ = number.starts_with(':') ? number.substr(1) : "";
    std::string_view name = trim(words.rest());
    if (name.size() > 1 && name.starts_with('"')) name = name.substr(1, name.rfind('"') - 1);
    if (relation_.empty() || name.empty()) return;
    check_attribute_count(relation_names_.size() + 1);
    relation_names_[relation_] = name;
  }

  void add_edge(DeclaredNodes::Number from, DeclaredNodes::Number to, std::string_view relation) {
    const auto named = relation_names_.find(relation);
    if (!relation.empty())
      graph_.set(graph_.column("relation"),
                 named == relation_names_.end() ? relation : named->second);
    graph_.add_edge(from, to, file_.line(), way_);
  }

  void end_section() {
    if (section_ == Section::matrix)
      check_count(std::exchange(entries_, 0), matrix_rows() * matrix_columns(),
                  "entries in its matrix");
  }

  DeclaredNodes::Number node_numbered(std::string_view text) {
    return graph_.nodes().mention(fmt::format_int(Words(text).node(count_.value())).str());
  }

  // igraph writes a quote within a label as \" or as &#34;.
  void split(std::string_view line) {
    unescaped_ = line;
    for (std::size_t at = 0; (at = unescaped_.find("\\\"", at)) != std::string::npos; at += 2) {
      if (unescaped_.find('"', at + 2) != std::string::npos) unescaped_[at] = '"';
    }
    unescaped_ += '\n';
    if (row_.split(unescaped_, kBlanks, unescaped_.size()) != Row::Outcome::whole)
      throw BadInput{"a quote is opened and not closed on its line"};
    for (std::size_t field = 1; field < row_.size(); ++field) {
      if (!row_[field].quoted && row_.text(field).starts_with('[') && row_.text(field).size() > 1 &&
          field > 1 && is_number(row_.text(field).substr(1, 1)))
        return timed_.count(file_.line(), row_.text(field));
    }
  }

  // The number, the label, a place and a shape, and then keys with values.
  void read_vertex(std::string_view line) {
    split(line);
    DeclaredNodes& nodes = graph_.nodes();
    const std::size_t known = nodes.size();
    const DeclaredNodes::Number node = node_numbered(row_.text(0));
    if (node < known)
      throw BadInput{"the vertex " + excerpt(row_.text(0)) +
                     " is listed twice; is *Arcs or *Edges missing?"};
    nodes.declare(fmt::format_int(read_integer(row_.text(0), "")).str(), file_.line());
    const auto offer = [&](std::string_view attribute, std::string_view value) {
      if (value.empty() || !nodes.names_nodes(attribute)) return;
      std::string name(value);
      replace_entities(name);
      nodes.set_name(node, name);
    };
    if (row_.text(1).starts_with('"') && !row_[1].quoted)
      throw BadInput{R"(this label has a quote within its quotes; write that as \")"};
    offer("label", row_.text(1));
    std::size_t field = 2;
    while (is_number(row_.text(field))) ++field;
    for (field += (row_.size() - std::min(field, row_.size())) % 2; field + 1 < row_.size();
         field += 2) {
      if (row_.text(field) != "label") offer(row_.text(field), row_.text(field + 1));
    }
  }

  // Perhaps a relation's number and a colon, the two ends, the weight, and then keys with values.
  void read_pair(std::string_view line) {
    split(line);
    std::size_t field = row_.text(0).ends_with(':') ? 1 : 0;
    const DeclaredNodes::Number from = node_numbered(row_.text(field++));
    const DeclaredNodes::Number to = node_numbered(row_.text(field++));
    const std::string_view third = row_.text(field);
    const bool is_weight = looks_like_weight(third) || (row_.size() - field) % 2 == 1;
    if (!third.empty() && is_weight && !third.starts_with('['))
      graph_.set(graph_.column("weight"), row_.text(field++));
    for (; field + 1 < row_.size() && !row_.text(field).starts_with('['); field += 2)
      graph_.set(graph_.column(row_.text(field) == "w" ? "width" : row_.text(field)),
                 row_.text(field + 1));
    const std::string_view first = row_.text(0);
    add_edge(from, to, first.ends_with(':') ? first.substr(0, first.size() - 1) : relation_);
  }

  // A minus sign only tells Pajek to draw the line dotted.
  void read_list(Words words) {
    const DeclaredNodes::Number from = node_numbered(words.next());
    while (!words.done()) {
      const std::string_view to = words.next();
      add_edge(from, node_numbered(to.substr(to.starts_with('-') ? 1 : 0)), relation_);
    }
  }

  // In a network of two modes, the rows are the vertices of the first and the columns the others.
  [[nodiscard]] std::uint64_t matrix_rows() const {
    return first_mode_ != 0 ? first_mode_ : count_.value();
  }
  [[nodiscard]] std::uint64_t matrix_columns() const { return count_.value() - first_mode_; }

  void read_matrix(Words words) {
    for (; !words.done(); ++entries_) {
      const std::string_view entry = words.next();
      if (matrix_columns() == 0 || entries_ / matrix_columns() >= matrix_rows())
        throw BadInput{"the matrix has too many entries"};
      if (!looks_like_weight(entry))
        throw BadInput{excerpt(entry) + " in the matrix is not a number"};
      if (entry.find_first_of("123456789") >= entry.find_first_of("eE")) continue;
      graph_.set(graph_.column("weight"), entry);
      const DeclaredNodes::Number from =
          node_numbered(std::to_string(entries_ / matrix_columns() + 1));
      add_edge(from, node_numbered(std::to_string(first_mode_ + entries_ % matrix_columns() + 1)),
               relation_);
    }
  }

  GraphFile& file_;
  DeclaredGraph graph_;
  std::optional<std::uint64_t> count_;
  std::uint64_t first_mode_ = 0;
  Section section_ = Section::other;
  Way way_ = Way::forward;
  std::string relation_;  // The number of the section's, if it has one.
  std::map<std::string, std::string, std::less<>> relation_names_;
  bool is_past_network_ = false;
  bool has_edge_section_ = false;
  std::uint64_t entries_ = 0;
  std::string unescaped_;
  Row row_;
  RowTally timed_;
};

}  // namespace

FormatReader pajek_reader() {
  return {.sign = Sign::opening,
          .recognises = is_pajek,
          .read = [](GraphFile& file) { PajekReader(file).run(); },
          .has_columns = true};
}

}  // namespace gspdb::io
