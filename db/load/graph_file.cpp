#include "db/load/graph_file.hpp"

#include <fmt/format.h>

#include "db/io/fields.hpp"
#include "db/io/foreign.hpp"
#include "db/load/formats/formats.hpp"
#include "db/load/part_files.hpp"
#include "db/support/hooks.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

constexpr std::size_t kStartBytes = std::size_t{64} << 10;
constexpr std::size_t kMostSampleBytes = std::size_t{8} << 20;

#define GSPDB_READER_OF(name) name##_reader(),
FormatReader format_of(GraphFile& file) {
  const std::array readers{GSPDB_GRAPH_FORMATS(GSPDB_READER_OF)};
  if (const std::optional<GraphFormat> told = file.options().format) {
    const auto index = static_cast<std::size_t>(*told);
    if (index >= readers.size())
      throw Error(ErrorCode::invalid_argument, "there is no such format");
    return readers[index];
  }
  for (const Sign sign : {Sign::opening, Sign::lines, Sign::name}) {
    if (sign == Sign::lines) {
      refuse_text_format(file.start());
      refuse_unread_graph(file.sample());
    }
    for (const FormatReader& reader : readers) {
      if (reader.sign == sign && reader.recognises(file)) return reader;
    }
  }
  return edge_list_reader();
}
#undef GSPDB_READER_OF

void refuse_useless_options(const FormatReader& reader, const GraphFile& file) {
  const ReadOptions& options = file.options();
  if (!reader.has_columns && !options.weight_column.empty())
    throw BadInput{"this format has no columns to choose from; " OPTION(
        "--weighted") " keeps its own weights"};
  if (!reader.has_columns && (file.keeps_keys() || !options.type_column.empty()))
    throw BadInput{"this format has no columns to take types or keys from"};
  if (!reader.has_columns && file.keeps_times())
    throw BadInput{"this format has no column of times"};
  if (reader.sign != Sign::opening && !options.node_name.empty())
    throw BadInput{
        "this format has no attributes of nodes, so there is no use for " OPTION("--node-name")};
  if (reader.sign == Sign::opening && (options.delimiter || options.header))
    file.warn("it is no table, so " OPTION("--delimiter") " and " OPTION(
        "--header") " have no effect on it");
}

bool calls_graph_undirected(std::string_view comment) {
  const std::string text = lower_case(comment.substr(0, 1000));
  const auto says = [&](std::string_view words) { return text.find(words) != std::string::npos; };
  std::string letters = text;
  std::erase_if(letters, [](char byte) { return byte < '0' || (byte > '9' && byte < 'a'); });
  const auto spells = [&](std::string_view words) {
    return letters.find(words) != std::string::npos;
  };
  return spells("undirected") || spells("nondirected") || spells("notdirected") ||
         spells("directedfalse") || spells("bidirectional") || says("both directions") ||
         (says("symmetric") && !says("asymmetric"));
}

}  // namespace

bool ends_graph(std::string_view line) { return trim(line) == "S" || trim(line) == "s"; }

GraphFile::GraphFile(TextSource& text, Load& load, std::optional<TableLayout>& first_table)
    : Source(load, {text.info().name}), text_(text), first_table_(first_table) {}

bool GraphFile::is_told_layout() const {
  return options().delimiter || options().header || is_told_ends();
}

void GraphFile::refuse_weights(std::string_view format) const {
  if (keeps_weights()) throw BadInput{fmt::format("weights are wanted, and {} has none", format)};
}

// Nothing past an `S` is awaited, since the sender may be waiting for an answer.
std::string_view GraphFile::start() {
  for (std::size_t seen = 0; !has_start_;) {
    for (std::string_view rest = text_.lines().substr(seen); !rest.empty() && !has_start_;)
      has_start_ = ends_graph(take_line(rest));
    seen = text_.lines().size();
    show_progress();
    has_start_ = has_start_ || text_.bytes().size() >= kStartBytes || !text_.read_some();
  }
  return text_.bytes().substr(0, kStartBytes);
}

const Sample& GraphFile::sample() {
  if (!sample_) take_sample();
  return sample_.value();
}

// The sample depends only on the text, not on the pieces in which it arrives.
void GraphFile::take_sample() {
  Sample& sample = sample_.emplace();
  sample.extension = lower_case(without_compression(origin().name).extension().native());
  std::size_t taken = 0;
  for (std::size_t rows = 0; rows < kSampleRows && taken < kMostSampleBytes;) {
    if (taken == text_.lines().size()) {
      sample.is_whole_graph = !read_more();
      if (sample.is_whole_graph) return;
      if (taken != 0 && text_.lines().substr(taken - 1).starts_with("\r\n")) ++taken;
      continue;
    }
    std::string_view rest = text_.lines().substr(taken);
    const std::string_view line = take_line(rest);
    taken = text_.lines().size() - rest.size();
    sample.is_whole_graph = ends_graph(line);
    if (sample.is_whole_graph) return;
    sample.lines.emplace_back(line);
    rows += trim(line).empty() || line.starts_with('#') || line.starts_with('%') ? 0 : 1;
  }
}

void GraphFile::begin_file(const std::string& format, bool is_symmetric) {
  begin(format + text_.wrapping(), is_symmetric);
}

void GraphFile::note_comment(std::string_view comment, std::uint64_t line) {
  if (has_doubted_direction_ || report().undirected || takes_rows_as_written() ||
      !calls_graph_undirected(comment))
    return;
  has_doubted_direction_ = true;
  warn(
      fmt::format("line {} says {}, and each edge was stored only as it is written; unless the "
                  "file lists both directions, pass " OPTION("--undirected"),
                  line, excerpt(comment)));
}

void GraphFile::show_progress() const {
  const SourceInfo& info = text_.info();
  report_progress(load().options.hooks, {"reading", "bytes", info.bytes_read, info.size});
}

bool GraphFile::read_more() {
  show_progress();
  return text_.read_more();
}

NextPiece GraphFile::pieces() {
  return [this] {
    show_progress();
    return text_.take_bytes();
  };
}

void read_graph(TextSource& text, Load& load, std::optional<TableLayout>& first_table) {
  const WaitingScope waiting(text, [&] { stop_if_interrupted(load.options.hooks); });
  text.set_encoding(load.options.read.encoding);
  GraphFile file(text, load, first_table);
  try {
    const FormatReader reader = format_of(file);
    refuse_useless_options(reader, file);
    reader.read(file);
  } catch (const BadInput& problem) {
    throw text.error(problem.line, problem);
  }
  text.verify_rest();
  if (text.info().has_trailing_bytes)
    file.warn("what follows the compressed data was ignored, as its own tool would ignore it");
}

}  // namespace gspdb::io
