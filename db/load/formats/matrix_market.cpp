// Matrix Market: a banner, a size line, and then the row and column of each entry.
#include "db/load/formats/formats.hpp"
#include "db/load/formats/words.hpp"
#include "db/load/table_feed.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

// In lower case; empty if there is none.
std::string banner_of(const Sample& sample) {
  const std::string line = lower_case(trim(first_line(sample, '#')));
  return line.starts_with("%%matrixmarket") || line.starts_with("%matrixmarket") ? line : "";
}

bool is_matrix_market(GraphFile& file) {
  if (!banner_of(file.sample()).empty()) return true;
  const Cells first = cells_of(first_line(file.sample(), '%'), kBlanks);
  if (file.sample().extension != ".mtx" || first.size() != 3 || first[0] != first[1] ||
      file.is_told_layout())
    return false;
  throw BadInput{
      "this Matrix Market file lacks its first line, which says whether it is symmetric; "
      "pass " OPTION("--format matrix-market") ", with " OPTION("--undirected") " if it is"};
}

struct MatrixSize {
  explicit MatrixSize(Words& words) : nodes(words.integer()) {
    const std::uint64_t columns = words.integer();
    if (words.done()) {
      throw BadInput{
          "expected the size line, with the rows, columns and entries; is it commented out?"};
    }
    if (columns != nodes) {
      throw BadInput{
          fmt::format("by this size line the matrix is {} by {}, and not square, so its rows and "
                      "columns are not the same nodes",
                      nodes, columns)};
    }
    entries = words.integer();
  }

  std::uint64_t nodes;
  std::uint64_t entries;
};

void read_matrix_market(GraphFile& file) {
  const std::string banner = banner_of(file.sample());
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  if (!banner.empty() && !says("coordinate")) {
    throw BadInput{"this Matrix Market file is a dense array; only `coordinate` files list edges"};
  }
  if (says("pattern")) file.refuse_weights("a pattern matrix");
  if (file.keeps_weights() && (says("complex") || says("skew"))) {
    throw BadInput{"the entries of a complex or skew-symmetric matrix cannot be weights"};
  }
  file.sink().propose_kind(IdKind::integer);
  file.begin_file("Matrix Market", says("symmetric") || says("hermitian"));
  TableFeed feed = TableFeed::of_graph(file);

  std::optional<MatrixSize> size;
  std::uint64_t entries = 0;
  file.for_each_line([&](std::string_view line) {
    Words words(line);
    if (words.done() || trim(line).starts_with('%') || trim(line).starts_with('#')) return;
    if (!size) {
      size.emplace(words);
      return;
    }
    ++entries;
    const std::uint64_t row = words.node(size->nodes);
    const std::uint64_t column = words.node(size->nodes);
    feed.add_edge(Value::of(row), Value::of(column),
                  file.keeps_weights() ? words.weight() : Value(), file.line());
    if (!words.done()) file.report().ignored_columns = true;
  });
  if (!size) throw BadInput{"the Matrix Market file has no size line; is it truncated?"};
  feed.add_numbered_nodes(size->nodes);
  feed.finish();
  file.report().columns = "row -> column";
  check_count(entries, size->entries, "entries");
}

}  // namespace

FormatReader matrix_market_reader() { return {Sign::lines, is_matrix_market, read_matrix_market}; }

}  // namespace gspdb::io
