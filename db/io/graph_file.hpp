// What the reader of each graph format works with.
#pragma once

#include <string_view>
#include <vector>

#include <gspdb/load.hpp>

#include "db/io/edge_sink.hpp"
#include "db/io/table/layout.hpp"
#include "db/io/text_source.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {

// Counts the lines that share one doubt, so that it takes one warning.
struct LineTally {
  void count(std::uint64_t line, std::string_view text) {
    if (lines++ != 0) return;
    first_line = line;
    first_text = excerpt(text);
  }

  std::uint64_t lines = 0;
  std::uint64_t first_line = 0;
  std::string first_text;
};

class GraphFile {
 public:
  GraphFile(TextSource& text, const LoadOptions& options, EdgeSink& sink,
            std::optional<TableLayout>& first_table);

  [[nodiscard]] const ReadOptions& options() const { return options_.read; }
  [[nodiscard]] const Sample& sample() const { return sample_; }
  TextSource& text() { return text_; }
  EdgeSink& sink() { return sink_; }
  FileReport& report() { return report_; }
  [[nodiscard]] bool appends() const { return options_.mode == LoadMode::append; }
  [[nodiscard]] bool keeps_weights() const { return options_.weighted; }
  [[nodiscard]] bool keeps_times() const { return !options_.read.time_column.empty(); }
  // Throws BadInput if weights are to be kept, since `format` has none.
  void refuse_weights(std::string_view format) const;
  // Of the same load; nothing until a file has been read as a table.
  std::optional<TableLayout>& first_table() { return first_table_; }
  // Whether the user has said how the rows are laid out.
  [[nodiscard]] bool is_told_layout() const;

  void warn(std::string doubt) { report_.warnings.push_back(std::move(doubt)); }
  // Does nothing if no line was counted. `what` completes "3 line(s) ...".
  void warn(const LineTally& tally, std::string_view what, std::string_view advice);

  // Says what the file is. Must come before its first edge.
  void begin(std::string format, std::string columns, bool symmetric);

  // TextSource::read_more(), with progress.
  bool read_more();

  // Calls `visit(line)` for each line. A BadInput from it becomes an Error with the line's number.
  template <class Visit>
  void for_each_line(const Visit& visit) {
    while (!text_.lines().empty() || read_more()) {
      std::string_view rest = text_.lines();
      const std::string_view line = take_line(rest);
      try {
        visit(line);
      } catch (const BadInput& problem) {
        throw text_.error(text_.line_number(), problem);
      }
      text_.consume(text_.lines().size() - rest.size(), 1);
    }
  }

 private:
  void take_sample();

  TextSource& text_;
  const LoadOptions& options_;
  EdgeSink& sink_;
  std::optional<TableLayout>& first_table_;
  Sample sample_;
  FileReport report_;
};

bool ends_graph(std::string_view line);

// Reads one graph file of any format. Throws Error. The files of one load share a `first_table`.
FileReport read_graph(TextSource& text, const LoadOptions& options, EdgeSink& sink,
                      std::optional<TableLayout>* first_table = nullptr);

}  // namespace gspdb::io
