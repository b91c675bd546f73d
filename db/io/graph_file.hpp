// What the reader of each graph format works with.
#pragma once

#include <string_view>
#include <vector>

#include <gspdb/load.hpp>

#include "db/io/edge_sink.hpp"
#include "db/io/text_source.hpp"

namespace gspdb::io {

// The first lines of a file, from which its format is decided.
struct Sample {
  std::vector<std::string> lines;  // Without line ends, and without a closing `S`.
  bool is_whole_graph = false;
};

class GraphFile {
 public:
  GraphFile(TextSource& text, const LoadOptions& options, EdgeSink& sink);

  [[nodiscard]] const ReadOptions& options() const { return options_.read; }
  [[nodiscard]] const Sample& sample() const { return sample_; }
  TextSource& text() { return text_; }
  EdgeSink& sink() { return sink_; }
  FileReport& report() { return report_; }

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
  Sample sample_;
  FileReport report_;
};

bool ends_graph(std::string_view line);

// Reads one graph file of any format. Throws Error.
FileReport read_graph(TextSource& text, const LoadOptions& options, EdgeSink& sink);

}  // namespace gspdb::io
