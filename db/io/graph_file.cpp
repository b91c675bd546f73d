#include "db/io/graph_file.hpp"

#include <fmt/format.h>

#include "db/io/fields.hpp"
#include "db/io/formats/foreign.hpp"
#include "db/io/formats/formats.hpp"
#include "db/io/part_files.hpp"
#include "db/support/hooks.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kSampleRows = 1000;
constexpr std::size_t kMostSampleBytes = std::size_t{8} << 20;

// In the order in which they are asked. What none of them recognises is an edge list.
constexpr std::array kFormats{&kMatrixMarket, &kDimacs, &kMetis, &kAdjacencyList, &kEdgeList};

const FormatReader& format_of(GraphFile& file) {
  const std::optional<GraphFormat> told = file.options().format;
  if (!told) {
    refuse_text_format(file.text().lines());
    refuse_unread_graph(file.sample());
  }
  for (const FormatReader* reader : kFormats) {
    if (told ? reader->format == told : reader->recognises(file)) return *reader;
  }
  throw Error(ErrorCode::invalid_argument, "there is no such format");
}

}  // namespace

bool ends_graph(std::string_view line) { return trim(line) == "S" || trim(line) == "s"; }

GraphFile::GraphFile(TextSource& text, const LoadOptions& options, EdgeSink& sink,
                     std::optional<TableLayout>& first_table)
    : text_(text),
      options_(options),
      sink_(sink),
      first_table_(first_table),
      sample_{.extension = lower_case(without_compression(text.info().name).extension().native())},
      report_{text.info().name} {
  take_sample();
}

bool GraphFile::is_told_layout() const {
  const ReadOptions& read = options_.read;
  return read.delimiter || read.header || !read.source_column.empty() ||
         !read.target_column.empty();
}

void GraphFile::refuse_weights(std::string_view format) const {
  if (keeps_weights()) throw BadInput{fmt::format("weights are wanted, and {} has none", format)};
}

void GraphFile::warn(const LineTally& tally, std::string_view what, std::string_view advice) {
  if (tally.lines == 0) return;
  warn(fmt::format("{} line(s) {}, the first being line {} with {}; {}", tally.lines, what,
                   tally.first_line, tally.first_text, advice));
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

FileReport read_graph(TextSource& text, const LoadOptions& options, EdgeSink& sink,
                      std::optional<TableLayout>* first_table) {
  const WaitingScope waiting(text, [&] { stop_if_interrupted(options.hooks); });
  text.set_encoding(options.read.encoding);
  std::optional<TableLayout> own_table;
  GraphFile file(text, options, sink, first_table != nullptr ? *first_table : own_table);
  try {
    const FormatReader& reader = format_of(file);
    if (&reader != &kEdgeList && !options.read.weight_column.empty()) {
      throw BadInput{"this format has no columns to choose from; --weighted keeps its own weights"};
    }
    if (&reader != &kEdgeList && file.keeps_times())
      throw BadInput{"this format has no column of times"};
    reader.read(file);
  } catch (const BadInput& problem) {
    throw text.error(0, problem);
  }
  text.verify_rest();
  if (text.info().has_trailing_bytes)
    file.warn("what follows the compressed data was ignored, as its own tool would ignore it");
  return file.report();
}

}  // namespace gspdb::io
