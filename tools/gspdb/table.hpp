// Rows of results, printed as they come.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "tools/gspdb/command.hpp"

namespace gspdb::tool {

enum class Format { plain, csv, json };

// The flags --csv and --json. Giving both is wrong usage.
Argument csv_flag(Format& format);
Argument json_flag(Format& format);

// The source, the target, and each of type, key and weight that the database has.
std::vector<std::string> edge_columns(const View& view);

// Plain rows are separated by tabs. In JSON the table is an array, with an object for each row.
class Table {
 public:
  // Whether the plain format has a header. CSV always has one.
  enum class Header { shown, hidden };

  // With no `columns`, the caller prints any header as a row; that is not for JSON.
  Table(Console& console, Format format, std::vector<std::string> columns = {},
        Header header = Header::hidden);

  Table& node(const NodeId& id);
  // The cells for edge_columns().
  Table& edge(const EdgeInfo& edge);
  Table& number(std::uint64_t value) { return cell(std::to_string(value)); }
  Table& cost(Cost value);  // Infinity is -1, or null in JSON.
  // Unlike a sum, a weight has no noise to be rounded off.
  Table& weight(Cost value);
  Table& unknown() { return cell(format_ == Format::json ? "null" : "-"); }
  // It must hold nothing that needs escaping.
  Table& word(std::string_view text) {
    return format_ == Format::json ? cell('"' + std::string(text) + '"') : cell(text);
  }
  void end_row();
  // Must come after the last row.
  void end();

 private:
  Table& cell(std::string_view text);

  Console& console_;
  Format format_;
  std::vector<std::string> columns_;
  std::size_t column_ = 0;
  bool has_rows_ = false;
  std::string row_;
};

}  // namespace gspdb::tool
