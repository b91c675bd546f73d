#include <cmath>
#include <memory>

#include "tools/gspdb/json.hpp"
#include "tools/gspdb/path_arguments.hpp"
#include "tools/gspdb/table.hpp"

namespace gspdb::tool {
namespace {

struct MatrixArguments {
  PathArguments paths;
  std::string sources;
  std::string targets;
  Format format = Format::plain;
};

struct Matrix {
  View view;
  PathOptions options;
  std::vector<NodeId> sources;
  std::vector<NodeId> targets;
};

std::vector<NodeId> read_list(const View& view, const std::string& file) {
  Input list = Input::open(file);
  return view.read_nodes(list);
}

void print_json(const Matrix& matrix, Console& console) {
  console.print("{\n  \"sources\": " + json_ids(matrix.sources, console) +
                ",\n  \"targets\": " + json_ids(matrix.targets, console) + ",\n  \"distances\": [");
  const auto print_row = [&](std::size_t source, std::span<const Cost> row) {
    console.print(source == 0 ? "\n    [" : ",\n    [");
    for (const Cost& distance : row) {
      console.print(std::isinf(distance) ? "null" : cost_text(distance));
      console.print(&distance == &row.back() ? "]" : ", ");
    }
  };
  matrix.view.for_each_distance_row(matrix.sources, matrix.targets, print_row, matrix.options);
  console.print("\n  ]\n}\n");
}

void print_table(const Matrix& matrix, Format format, Console& console) {
  Table table(console, format);
  table.word("");
  for (const NodeId& target : matrix.targets) table.node(target);
  table.end_row();
  console.flush();  // The first rows may take a while.
  const auto print_row = [&](std::size_t source, std::span<const Cost> row) {
    table.node(matrix.sources[source]);
    for (const Cost distance : row) table.cost(distance);
    table.end_row();
  };
  matrix.view.for_each_distance_row(matrix.sources, matrix.targets, print_row, matrix.options);
}

int run(const MatrixArguments& arguments, Console& console) {
  if (arguments.sources.empty() || arguments.targets.empty())
    throw UsageError("give both --sources and --targets");
  Matrix matrix{arguments.paths.database.view(console)};
  matrix.options = arguments.paths.options_for(matrix.view, console);
  matrix.sources = read_list(matrix.view, arguments.sources);
  // Standard input, or a pipe, can be read only once.
  matrix.targets = arguments.targets == arguments.sources
                       ? matrix.sources
                       : read_list(matrix.view, arguments.targets);
  arguments.format == Format::json ? print_json(matrix, console)
                                   : print_table(matrix, arguments.format, console);
  return 0;
}

}  // namespace

Command matrix_command() {
  const auto matrix = std::make_shared<MatrixArguments>();
  return {"matrix",
          "List the distances from many nodes to many",
          "gspdb matrix g.lmdb --sources depots.txt --targets shops.txt --csv",
          matrix->paths.after(
              {text_option("--sources", "FILE", "The rows: one node a line", matrix->sources),
               text_option("--targets", "FILE", "The columns: one node a line", matrix->targets),
               threads_option(matrix->paths.database.threads), csv_flag(matrix->format),
               json_flag(matrix->format)}),
          [matrix](Console& console) { return run(*matrix, console); },
          true};
}

}  // namespace gspdb::tool
