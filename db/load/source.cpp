#include "db/load/source.hpp"

#include <fmt/format.h>

#include "db/load/lookalikes.hpp"
#include "db/support/message.hpp"

namespace gspdb::io {
namespace {

void add_warning(FileReport& report, std::string_view doubt) {
  report.warnings.push_back(without_marks(doubt));
  report.warning_parts.push_back(parts_of(doubt));
}

}  // namespace

Load::Load(const LoadOptions& given, Features kept, std::optional<IdKind> kind, Team& team)
    : options(given), features(kept), sink(kind, team) {
  if (!options.read.time_column.empty())
    sink.keep_times(options.read.time_format, !options.read.end_column.empty());
}

void Load::adopt(Features exported) {
  if (!is_for_new_database || reports.size() != 1) return;
  features.weighted |= exported.weighted;
  features.typed |= exported.typed;
  features.keyed |= exported.keyed;
  (exported.named_keys ? has_named_key : has_integer_key) = true;
}

EdgeList Load::finish() {
  if (is_for_new_database)
    features.named_keys = features.keyed && has_named_key && !has_integer_key;
  sink.settle_two_way_rows();
  for (const std::optional<std::string>& doubt :
       {sink.settle_times(), doubt_lookalikes(sink.ids())}) {
    if (doubt) add_warning(reports.front(), *doubt);
  }
  return std::move(sink).finish();
}

Source::Source(Load& load, Origin origin) : load_(load), origin_(std::move(origin)) {
  load.reports.push_back({origin_.name});
  if (keeps_times()) sink().times().begin_source(origin_);
}

void Source::begin(std::string format, bool is_symmetric) {
  report().format = std::move(format);
  report().undirected = is_symmetric || load_.options.undirected;
  sink().set_undirected(report().undirected);
}

void Source::warn(std::string_view doubt) const { add_warning(report(), doubt); }

void Source::warn(const RowTally& tally, std::string_view what, std::string_view advice) const {
  if (tally.rows == 0) return;
  warn(fmt::format("{} {}(s) {}, the first being {} with {}; {}", tally.rows,
                   origin_.is_file ? "line" : "row", what, origin_.describe(tally.first_place),
                   tally.first_text, advice));
}

}  // namespace gspdb::io
