#include "db/query/stages.hpp"

#include <cassert>

namespace gspdb {

std::vector<StageCount> StageCounts::empty_report() {
  std::vector<StageCount> report{{"unknown or same node"}, {"end without edges"}};
  for (const std::size_t position : consulting_order()) {
    report.push_back({std::string(index_types()[position].stage)});
  }
  report.insert(report.end(), {{"pruned search"}, {"search"}});
  return report;
}

void StageCounts::add_to(std::span<StageCount> report) const {
  auto line = report.begin();
  const auto add = [&](Stage stage) { (line++)->queries += counts_[static_cast<unsigned>(stage)]; };
  add(Stage::trivial);
  add(Stage::no_edges);
  for (unsigned rank = 0; rank < index_types().size(); ++rank) add(stage_of_index(rank));
  add(Stage::pruned_search);
  add(Stage::search);
  assert(line == report.end());
}

}  // namespace gspdb
