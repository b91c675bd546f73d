// Matrix Market: a banner, a size line, and then the row and column of each entry.
#include "db/io/formats/formats.hpp"
#include "db/io/formats/words.hpp"

namespace gspdb::io {
namespace {

// In lower case; empty if there is none.
std::string banner_of(const Sample& sample) {
  const std::string line = lower_case(trim(first_line(sample, '#')));
  return line.starts_with("%%matrixmarket") || line.starts_with("%matrixmarket") ? line : "";
}

bool is_matrix_market(const GraphFile& file) {
  if (!banner_of(file.sample()).empty()) return true;
  const Cells first = cells_of(first_line(file.sample(), '%'), kBlanks);
  if (file.sample().extension != ".mtx" || first.size() != 3 || first[0] != first[1] ||
      file.is_told_layout())
    return false;
  throw BadInput{
      "this Matrix Market file lacks its first line, which says whether it is symmetric; pass "
      "--format matrix-market, with --undirected if it is"};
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
  file.begin("Matrix Market", "row -> column", says("symmetric") || says("hermitian"));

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
    file.sink().add_edge(row, column,
                         file.keeps_weights() ? std::optional(words.weight()) : std::nullopt);
    if (!words.done()) file.report().ignored_columns = true;
  });
  if (!size) throw BadInput{"the Matrix Market file has no size line; is it truncated?"};
  check_count(entries, size->entries, "entries");
}

}  // namespace

constinit const FormatReader kMatrixMarket{GraphFormat::matrix_market, is_matrix_market,
                                           read_matrix_market};

}  // namespace gspdb::io
