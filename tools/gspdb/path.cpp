#include <memory>

#include <fmt/format.h>

#include "tools/gspdb/drawing.hpp"
#include "tools/gspdb/json.hpp"
#include "tools/gspdb/path_arguments.hpp"
#include "tools/gspdb/table.hpp"
#include "tools/gspdb/text.hpp"

namespace gspdb::tool {
namespace {

struct PathRequest {
  [[nodiscard]] bool wants_list() const { return all || best; }

  PathArguments paths;
  std::string from;
  std::string to;
  bool all = false;
  std::optional<std::uint64_t> best;
  bool count = false;
  bool dot = false;
  bool edges = false;
  std::uint64_t most_edges = 500;
  Format format = Format::plain;
};

void check_usage(const PathRequest& request) {
  if (request.all && request.best) throw UsageError("give --all or --best, not both");
  if (request.dot && (request.count || request.format != Format::plain))
    throw UsageError("--dot draws the paths, so it does not go with --count or --json");
  if (request.edges && (request.dot || request.count))
    throw UsageError("--edges lists a path's edges, so it does not go with --dot or --count");
  if (request.format == Format::csv && !request.edges) throw UsageError("--csv goes with --edges");
}

// Says what would make a route, if anything.
std::string describe_no_route(const PathRequest& request, const View& view, const Edge& ends,
                              PathOptions options) {
  const std::string text = fmt::format("no route from '{}' to '{}'{}", request.from, request.to,
                                       options.reverse ? " against the edges" : "");
  const auto shortest = [&](const NodeId& from, const NodeId& to) {
    return view.k_shortest_paths(from, to, 1, options).next();
  };
  if (const std::optional<Cost> most = std::exchange(options.max, std::nullopt)) {
    if (const auto path = shortest(ends.from, ends.to))
      return fmt::format("{} within {}; the distance is {}", text, cost_text(*most),
                         cost_text(path->distance));
  }
  if (!options.avoid.empty() || !options.avoid_edges.empty()) {
    options.avoid.clear();
    options.avoid_edges.clear();
    if (shortest(ends.from, ends.to)) return text + " that keeps off what is avoided";
  }
  if (!options.types.empty() || !options.avoid_types.empty()) {
    options.types.clear();
    options.avoid_types.clear();
    return text + " along those types" +
           (shortest(ends.from, ends.to) ? ", though others have one" : "");
  }
  const bool leads_back =
      options.reverse ? view.reachable(ends.from, ends.to) : view.reachable(ends.to, ends.from);
  return text + (leads_back ? ", though there is one the other way" : "");
}

// Prints paths that were found with these options. All three must outlive it.
class PathPrinter {
 public:
  PathPrinter(const View& view, const PathOptions& options, Console& console)
      : view_(view), narrowed_(view.narrowed(options)), options_(options), console_(console) {}

  [[nodiscard]] std::string json_of(const FoundPath& path) const {
    std::vector<NodeId> types;
    std::vector<NodeId> keys;
    for (const EdgeInfo& edge : view_.typed() || view_.keyed() ? edges_of(path) : Edges()) {
      if (view_.typed()) types.emplace_back(edge.type);
      if (edge.key) keys.push_back(*edge.key);
    }
    return fmt::format(R"({{"distance": {}, "nodes": {}{}{}}})", cost_text(path.distance),
                       json_ids(path.nodes, console_),
                       view_.typed() ? R"(, "types": )" + json_ids(types, console_) : "",
                       view_.keyed() ? R"(, "keys": )" + json_ids(keys, console_) : "");
  }

  void print_one(const FoundPath& path) const {
    print_line(path);
    console_.flush();
    Cost cost = 0;
    for (const EdgeInfo& edge : edges_of(path)) cost += edge.weight.value_or(0);
    console_.note(counted(path.nodes.size() - 1, "hop") +
                  (view_.weighted() ? ", cost " + cost_text(cost) : ""));
  }

  void print_list(const PathRequest& request, FoundPath first, Paths& rest) const {
    const bool is_json = request.format == Format::json;
    const std::string shortest = cost_text(first.distance);
    std::string longest;
    std::uint64_t count = 0;
    for (std::optional<FoundPath> path = std::move(first); path; path = rest.next(), ++count) {
      is_json ? console_.print((count == 0 ? "[\n  " : ",\n  ") + json_of(*path))
              : print_line(*path);
      longest = cost_text(path->distance);
      if (request.best) console_.flush();  // The next may take a while.
    }
    if (is_json) return console_.print("\n]\n");
    console_.flush();
    console_.note(counted(count, "path") + ", distance " + shortest +
                  (longest == shortest ? "" : " to " + longest));
  }

  // Of a list, each row starts with the number of its path.
  void print_edges(const PathRequest& request, FoundPath first, Paths& rest) const {
    std::vector<std::string> columns = edge_columns(view_);
    if (request.wants_list()) columns.insert(columns.begin(), "path");
    Table table(console_, request.format, columns);
    std::uint64_t number = 1;
    for (std::optional<FoundPath> path = std::move(first); path; path = rest.next(), ++number) {
      for (const EdgeInfo& edge : edges_of(*path)) {
        if (request.wants_list()) table.number(number);
        table.edge(edge).end_row();
      }
    }
    table.end();
  }

 private:
  using Edges = std::vector<EdgeInfo>;

  [[nodiscard]] Edges edges_of(const FoundPath& path) const {
    return narrowed_.edges_along(path.nodes);
  }

  // A type says something only with its direction, so each such arrow points as its edge does.
  [[nodiscard]] std::string arrow_for(const EdgeInfo& edge) const {
    const std::string type = printable(edge.type);
    return runs_against(edge, view_, options_) ? " <-[" + type + "]- " : " -[" + type + "]-> ";
  }

  void print_line(const FoundPath& path) const {
    const Edges edges = view_.typed() ? edges_of(path) : Edges();
    for (std::size_t step = 0; step + 1 < path.nodes.size(); ++step) {
      console_.print(shown(path.nodes[step]));
      console_.print(view_.typed() ? arrow_for(edges[step]) : options_.reverse ? " <- " : " -> ");
    }
    console_.print(shown(path.nodes.back()) + '\n');
  }

  const View& view_;
  View narrowed_;
  const PathOptions& options_;
  Console& console_;
};

int run(const PathRequest& request, Console& console) {
  check_usage(request);
  const View view = request.paths.database.view(console);
  const Edge ends{existing_node(view, request.from), existing_node(view, request.to)};
  const PathOptions options = request.paths.options_for(view, console);
  Paths paths = !request.best && (request.all || request.count || request.dot)
                    ? view.all_shortest_paths(ends.from, ends.to, options)
                    : view.k_shortest_paths(ends.from, ends.to, request.best.value_or(1), options);
  if (request.count) {
    console.print(request.format == Format::json ? "{\"count\": " + paths.count() + "}\n"
                                                 : paths.count() + "\n");
    return 0;
  }
  // A drawing needs room for the path that crosses edges of weight 0 by the fewest steps.
  std::optional<FoundPath> first =
      request.dot ? view.k_shortest_paths(ends.from, ends.to, 1, options).next() : paths.next();
  if (!first) {
    console.fail(describe_no_route(request, view, ends, options));
    return 1;
  }
  if (request.dot && first->nodes.size() - 1 > request.most_edges) {
    throw Error(ErrorCode::limit,
                fmt::format("the path has {} edges, and a drawing at most {}; raise --max-edges",
                            first->nodes.size() - 1, request.most_edges));
  }
  const PathPrinter printer(view, options, console);
  if (request.edges) {
    printer.print_edges(request, std::move(*first), paths);
  } else if (request.dot) {
    draw({view, view.narrowed(options), options, ends, request.most_edges}, paths.edges(), console);
  } else if (request.wants_list()) {
    printer.print_list(request, std::move(*first), paths);
  } else if (request.format == Format::json) {
    console.print(printer.json_of(*first) + "\n");
  } else {
    printer.print_one(*first);
  }
  return 0;
}

}  // namespace

Command path_command() {
  const auto path = std::make_shared<PathRequest>();
  return {"path", "Show one shortest path, all of them or the best few, or draw them",
          "gspdb path g.lmdb 1 3 --best 5 --avoid 2\n  gspdb path g.lmdb 1 3 --dot | dot -Tsvg > "
          "paths.svg",
          path->paths.after(
              {required("FROM", "A node", path->from), required("TO", "A node", path->to),
               flag("--all", "Every shortest path, one a line", path->all),
               number_option("--best", "K", "The K shortest paths that repeat no node", 1,
                             UINT32_MAX, [path](std::uint64_t count) { path->best = count; }),
               flag("--edges", "A row for each step, with any type, key and weight", path->edges),
               flag("--count", "Only the number of shortest paths, exactly", path->count),
               flag("--dot", "Draw all shortest paths, or the best K, for Graphviz", path->dot),
               number_option("--max-edges", "N", "The most edges that --dot draws (default 500)", 1,
                             UINT32_MAX, [path](std::uint64_t count) { path->most_edges = count; }),
               csv_flag(path->format), json_flag(path->format)}),
          [path](Console& console) { return run(*path, console); }};
}

}  // namespace gspdb::tool
