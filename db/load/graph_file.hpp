// What the reader of each graph format works with.
#pragma once

#include <optional>
#include <string_view>

#include "db/io/byte_scanner.hpp"
#include "db/io/text_source.hpp"
#include "db/load/source.hpp"
#include "db/load/text_table/layout.hpp"

namespace gspdb::io {

class GraphFile : public Source {
 public:
  GraphFile(TextSource& text, Load& load, std::optional<TableLayout>& first_table);

  TextSource& text() { return text_; }
  // Its first bytes, which may end within a line. Valid until more is read.
  std::string_view start();
  // Its first lines. This and start() must come before any is consumed.
  const Sample& sample();
  // Of the same load; nothing until a file has been read as a table.
  std::optional<TableLayout>& first_table() { return first_table_; }

  // Whether the user has said how the rows are laid out.
  [[nodiscard]] bool is_told_layout() const;
  // Throws BadInput if weights are to be kept, since `format` has none.
  void refuse_weights(std::string_view format) const;
  // Source::begin(), with the file's compression and encoding.
  void begin_file(const std::string& format, bool is_symmetric);
  // Warns, once, if a comment calls the graph undirected and it is not stored so.
  void note_comment(std::string_view comment, std::uint64_t line);

  // TextSource::read_more(), with progress.
  bool read_more();
  // For a format in which line ends mean nothing, instead.
  NextPiece pieces();

  // Calls `visit(line)` for each line, and gives its number to a BadInput from that.
  template <class Visit>
  void for_each_line(const Visit& visit) {
    while (!text_.lines().empty() || read_more()) {
      std::string_view rest = text_.lines();
      const std::string_view current = take_line(rest);
      with_line([&] { return line(); }, [&] { visit(current); });
      text_.consume(text_.lines().size() - rest.size(), 1);
    }
  }
  // The number of the first line that has not been consumed.
  [[nodiscard]] std::uint64_t line() const { return text_.line_number(); }

 private:
  void take_sample();
  void show_progress() const;

  TextSource& text_;
  std::optional<TableLayout>& first_table_;
  std::optional<Sample> sample_;
  bool has_start_ = false;
  bool has_doubted_direction_ = false;
};

bool ends_graph(std::string_view line);

// Reads one graph file of any format. Throws Error. The files of one load share a `first_table`.
void read_graph(TextSource& text, Load& load, std::optional<TableLayout>& first_table);

}  // namespace gspdb::io
