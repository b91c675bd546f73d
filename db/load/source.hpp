// One load, and one of the files or tables that it reads.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include <gspdb/load.hpp>

#include "db/load/edge_sink.hpp"
#include "db/load/origin.hpp"
#include "db/support/utf8.hpp"

namespace gspdb::io {

// What the sources of one load share.
class Load {
 public:
  // `kept` says what the database is to have, whatever has implied that. `kind` is the kind of id,
  // unless the input is to decide it.
  Load(const LoadOptions& given, Features kept, std::optional<IdKind> kind, Team& team);

  // Keeps all that an export has, too. That is only for the first source of a new database.
  void adopt(Features exported);
  // Must follow the last source. Throws Error for a time that turns out to be wrong.
  EdgeList finish();

  const LoadOptions& options;
  Features features;
  EdgeSink sink;
  std::vector<FileReport> reports;
  bool is_for_new_database = true;
  // The columns that the database has been loaded from so far, and those of this load.
  storage::LoadHints stored_hints;
  storage::LoadHints hints;
  // What the keys have been like. Those of a new database are names if some are, and none is known
  // to be an integer.
  bool has_named_key = false;
  bool has_integer_key = false;
};

// Counts the rows that share one doubt, so that it takes one warning.
struct RowTally {
  void count(std::uint64_t place, std::string_view text) {
    if (rows++ != 0) return;
    first_place = place;
    first_text = excerpt(text);
  }

  std::uint64_t rows = 0;
  std::uint64_t first_place = 0;
  std::string first_text;
};

class Source {
 public:
  // It adds its report to the load's. Only the latest source of a load may be used.
  Source(Load& load, Origin origin);

  [[nodiscard]] Load& load() const { return load_; }
  [[nodiscard]] const ReadOptions& options() const { return load_.options.read; }
  [[nodiscard]] const Origin& origin() const { return origin_; }
  [[nodiscard]] EdgeSink& sink() const { return load_.sink; }
  [[nodiscard]] FileReport& report() const { return load_.reports.back(); }

  [[nodiscard]] bool appends() const { return load_.options.mode == LoadMode::append; }
  [[nodiscard]] bool keeps_weights() const { return load_.features.weighted; }
  [[nodiscard]] bool keeps_types() const { return load_.features.typed; }
  [[nodiscard]] bool keeps_keys() const { return load_.features.keyed; }
  // The options that give columns a role other than that of an end. Each may be empty.
  [[nodiscard]] std::array<std::string, 5> told_columns() const {
    return {options().weight_column, options().time_column, options().end_column,
            options().type_column, options().key_column};
  }
  [[nodiscard]] bool keeps_times() const { return !options().time_column.empty(); }
  [[nodiscard]] bool keeps_isolated() const { return load_.options.keep_isolated; }
  [[nodiscard]] bool is_told_ends() const {
    return !options().source_column.empty() || !options().target_column.empty();
  }
  // Whether the user wants each row to be one edge, whatever else it says.
  [[nodiscard]] bool takes_rows_as_written() const {
    return options().format == GraphFormat::edge_list;
  }

  // Says what it is, and whether all its edges run both ways. Must come before its first edge.
  void begin(std::string format, bool is_symmetric);

  void warn(std::string_view doubt) const;
  // Does nothing if no row was counted. `what` completes "3 line(s) ...".
  void warn(const RowTally& tally, std::string_view what, std::string_view advice) const;

 private:
  Load& load_;
  Origin origin_;
};

}  // namespace gspdb::io
