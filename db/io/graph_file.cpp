#include "db/io/graph_file.hpp"

#include "db/io/edge_list_reader.hpp"
#include "db/io/fields.hpp"
#include "db/io/foreign_formats.hpp"
#include "db/io/numbered_formats.hpp"
#include "db/support/hooks.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kSampleRows = 200;
constexpr std::size_t kMostSampleBytes = std::size_t{8} << 20;

}  // namespace

bool ends_graph(std::string_view line) { return trim(line) == "S" || trim(line) == "s"; }

GraphFile::GraphFile(TextSource& text, const LoadOptions& options, EdgeSink& sink)
    : text_(text), options_(options), sink_(sink), report_{text.info().name} {
  take_sample();
}

// The sample depends only on the text, not on the pieces in which it arrives. Nothing past an `S`
// is awaited, since the sender may be waiting for an answer.
void GraphFile::take_sample() {
  std::size_t taken = 0;
  for (std::size_t rows = 0; rows < kSampleRows && taken < kMostSampleBytes;) {
    if (taken == text_.lines().size()) {
      sample_.is_whole_graph = !read_more();
      if (sample_.is_whole_graph) return;
      if (taken != 0 && text_.lines().substr(taken - 1).starts_with("\r\n")) ++taken;
      continue;
    }
    std::string_view rest = text_.lines().substr(taken);
    const std::string_view line = take_line(rest);
    taken = text_.lines().size() - rest.size();
    sample_.is_whole_graph = ends_graph(line);
    if (sample_.is_whole_graph) return;
    sample_.lines.emplace_back(line);
    rows += trim(line).empty() || line.starts_with('#') || line.starts_with('%') ? 0 : 1;
  }
}

void GraphFile::begin(std::string format, std::string columns, bool symmetric) {
  report_.format = std::move(format) + text_.wrapping();
  report_.columns = std::move(columns);
  report_.undirected = symmetric || options_.undirected;
  sink_.set_undirected(report_.undirected);
}

bool GraphFile::read_more() {
  const SourceInfo& info = text_.info();
  report_progress(options_.hooks, {"reading", "bytes", info.bytes_read, info.size});
  return text_.read_more();
}

FileReport read_graph(TextSource& text, const LoadOptions& options, EdgeSink& sink) {
  const WaitingScope waiting(text, [&] { stop_if_interrupted(options.hooks); });
  GraphFile file(text, options, sink);
  try {
    refuse_text_format(text.lines());
    if (!read_matrix_market(file) && !read_dimacs(file) && !read_metis(file)) read_edge_list(file);
  } catch (const BadInput& problem) {
    throw text.error(0, problem);
  }
  text.verify_rest();
  return file.report();
}

}  // namespace gspdb::io
